"""Ramp documents for tests and benchmarks."""

import datetime as dt
import random

from planloop._plant.periods import week_id
from planloop_capacity_plan.engine.checks import checked
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.tables import Selection, table

MONDAY = dt.date(2026, 10, 5)


def on(days):
    """The date so many days after the Monday on which the plans start."""
    return (MONDAY + dt.timedelta(days)).isoformat()


def unit(unit_id="U", site_id="S", uph=100, speed=(1,), yields=(1,), start=0, **fields):
    return {
        "unit_id": unit_id,
        "site_id": site_id,
        "base_uph": uph,
        "ramp_start_date": on(start),
        "uph_ramp_curve": {"length_workdays": len(speed), "factors": list(speed)},
        "yield_ramp_curve": {"length_workdays": len(yields), "factors": list(yields)},
    } | fields


def ctb(*quantities, site_id="S", start=0):
    """A row for each day in turn; None leaves a day without one."""
    return [
        {"date": on(day), "site_id": site_id, "ctb_qty": quantity}
        for day, quantity in enumerate(quantities, start)
        if quantity is not None
    ]


def actual(day, started, made, shipped, site_id="S"):
    figures = {"actual_input": started, "actual_output": made, "actual_shipment": shipped}
    return {"date": on(day), "site_id": site_id, **figures}


def demand(*quantities, start=0):
    return [
        {"week_id": week_id(MONDAY.toordinal() + start + 7 * week), "demand_qty": quantity}
        for week, quantity in enumerate(quantities)
    ]


def document(*units, days=13, program=None, **parts):
    """By default one unit that takes 1,000 a day, Monday to Saturday, with no loss."""
    units = list(units) or [unit()]
    return {
        "startDate": on(0),
        "endDate": on(days - 1),
        "mode": "constrained" if "ctbDaily" in parts else "unconstrained",
        "programConfig": {"program_id": "P", "default_shift_hours": {"DAY": 10, "NIGHT": 10}}
        | (program or {}),
        "sites": [
            {"site_id": site_id, "country": "CN"}
            for site_id in dict.fromkeys(each["site_id"] for each in units)
        ],
        "capacityUnits": units,
        "weeklyDemand": demand(0),
    } | parts


def plan_of(given):
    return Plan(checked(given)[0])


def rows_of(plan, name="daily", level=None, **selection):
    found = table(plan, name, Selection(levels=level and (level,), **selection))
    return [dict(zip(found.columns, row, strict=True)) for row in found.rows()]


def column(given, name, table="daily", level="site", **selection):
    return [row[name] for row in rows_of(plan_of(given), table, level, **selection)]


def many_lines(sites, units_per_site, days, seed=1):
    """Staggered day and night shifts with typed-out curves, short of CTB now and then."""
    chance = random.Random(seed)
    site_ids = [f"S{number:02}" for number in range(sites)]
    units = [
        unit(
            f"{site_id}_{number}",
            site_id,
            uph=chance.randint(60, 140),
            speed=[round(0.5 + day / 58, 3) for day in range(30)],
            yields=[round(0.7 + day * 0.28 / 29, 3) for day in range(30)],
            start=chance.randrange(days // 3),
            line_id=f"L{number // 2}",
            shift_type=("DAY", "NIGHT")[number % 2],
        )
        for site_id in site_ids
        for number in range(units_per_site)
    ]
    supply = [
        row
        for site_id in site_ids
        for row in ctb(
            *(units_per_site * chance.randint(300, 1000) for _ in range(days)), site_id=site_id
        )
    ]
    return document(
        *units,
        days=days,
        program={"target_yield": 0.98},
        mode="combined",
        ctbDaily=supply,
        weeklyDemand=demand(*[5000 * len(units)] * (days // 7)),
        actuals=[actual(day, 0, 0, 0, site_id) for site_id in site_ids for day in range(3)],
        countryHolidays={"CN": [{"name": "Break", "start": on(9), "end": on(10)}]},
    )
