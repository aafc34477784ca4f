"""`planloop schedule`: the plan's make orders on single machines, to the minute."""

import gc
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from planloop import _limits
from planloop_cli import flags, output
from planloop_cli.solving import Seconds, check_out, headline, solving, write_outcome

if TYPE_CHECKING:
    from planloop_optimizer.engine.progress import Outcome

_NAMED = 10
_OBJECTIVES = {"changeovers": "minutes of changeover", "makespan": "minutes until all is done"}
_FIGURES = {
    "late_orders": "Late orders",
    "lateness_minutes": "Minutes late",
    "changeovers": "Changeovers",
    "changeover_minutes": "Minutes of changeover",
    "makespan_minutes": "Minutes until all is done",
}


class Objective(StrEnum):
    CHANGEOVERS = "changeovers"
    MAKESPAN = "makespan"


def register(app: typer.Typer) -> None:
    app.command()(schedule)


def schedule(
    path: flags.Files,
    out: flags.Out,
    today: flags.Today = None,
    objective: Annotated[
        Objective,
        typer.Option(
            help="changeovers: least lateness, weighted by priority, then least changeover time. "
            "makespan: end the last step soonest.",
        ),
    ] = Objective.CHANGEOVERS,
    days: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=_limits.HORIZON_DAYS,
            help="Only the orders released within N days, counting today.",
        ),
    ] = None,
    seconds: Seconds = 60,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    as_json: flags.AsJson = False,
) -> None:
    """Put the plan's make orders on single machines, to the minute."""
    # The plan's records all live to the end, so collecting would only cost time.
    gc.disable()
    with solving("Scheduling", seconds) as budget:
        from planloop._intake import read_whole_plant
        from planloop_cli.schedule_files import schedule_plant

        date = flags.parse_date(today, "--today")
        files = read_whole_plant(path, flags.read_options(date_order, decimal, encoding), date)
        output.warn(files.warnings)
        check_out(out)
        outcome = schedule_plant(files.rows, date, budget, objective.value, days)
    write_outcome(out, outcome)
    gc.freeze()

    if as_json:
        output.print_json(outcome.summary)
    else:
        _summarise(outcome)
        output.say(f"Tables written to {out}")


def _summarise(outcome: "Outcome") -> None:
    summary = outcome.summary
    if not summary["operations"]:
        output.say("Nothing to schedule: no make order with a routing is released in these days")
        return
    output.say(f"{summary['operations']:,} steps of {summary['orders']:,} orders")
    output.say(headline(summary, _OBJECTIVES[summary["minimised"]]))
    output.print_table(
        ("", "This schedule", "Due-date order"),
        [
            (label, summary["schedule"][key], summary["due_date_order"][key])
            for key, label in _FIGURES.items()
        ],
    )
    late = outcome.tables["late_orders"]
    if late.rows:
        output.say()
        output.say("Ending after their due date:")
        output.print_table(late.columns, late.rows[:_NAMED])
        if len(late.rows) > _NAMED:
            output.say(f"and {len(late.rows) - _NAMED:,} more in late_orders.csv")
    short = summary["short_of_material"]
    warnings = [
        *(f"{name} is left out: {reason}" for name, reason in summary["unplanned"].items()),
        *(
            f"the plan has too little {', '.join(items)} for {name}"
            for name, items in short.items()
        ),
    ]
    output.warn(warnings[:_NAMED])
    if len(warnings) > _NAMED:
        output.warn([f"and {len(warnings) - _NAMED:,} more in summary.json"])
