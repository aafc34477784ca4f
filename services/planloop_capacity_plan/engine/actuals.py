"""What each site reported, by day."""

import numpy as np

from planloop_capacity_plan.engine.arrays import Figures, Flags
from planloop_capacity_plan.engine.lines import Lines


class Actuals:
    """On a `known` day the site's figures are given; on any other they are calculated."""

    def __init__(self, lines: Lines) -> None:
        figures = np.zeros((3, *lines.is_open.shape))
        self.reported: Flags = np.zeros_like(lines.is_open)
        for row in lines.document.actuals:
            site, day = lines.site_at[row.site_id], row.date.toordinal() - lines.first
            figures[:, site, day] = row.actual_input, row.actual_output, row.actual_shipment
            self.reported[site, day] = True
        self.input: Figures = figures[0]
        self.output: Figures = figures[1]
        self.shipment: Figures = figures[2]

        columns = np.arange(lines.days)
        self.cut_off = np.where(self.reported, columns, -1).max(axis=1)
        """Each site's last reported column; -1 for a site with none."""
        behind: Flags = columns <= self.cut_off[:, None]
        given = behind if lines.document.program.missing_actuals == "zero" else self.reported
        idle, days = lines.around.idle_days, lines.first + columns
        self.known: Flags = given | ((idle.start <= days) & (days < idle.stop))
        self.is_actual: Flags = given | (behind & (lines.site_capacity == 0))
        self.unreported: Flags = behind & ~self.is_actual & ~self.known
        """Working days before the cut-off that have no row, and are taken as planned."""
