"""The example's ramping program: printed trays, on new lines at two sites."""

import datetime as dt
from collections import Counter
from typing import Any

from planloop._plant.periods import week_id

_FIRST_DAY, _LAST_DAY = -10, 63
_SHORT_OF_FOIL = range(14, 24)
_ACTUALS = (
    *((60, 0, 0), (66, 20, 0), (70, 44, 0), (52, 62, 20)),
    *((74, 61, 44), (80, 66, 62), (81, 66, 61), (85, 77, 66)),
)


def ramp_document(today: dt.date) -> dict[str, Any]:
    """The plan began ten days ago, and a late delivery of foil starves one site in two weeks."""

    def date(days: int) -> str:
        return (today + dt.timedelta(days)).isoformat()

    def unit(site_id: str, shift: str, uph: int, start: int, workdays: int) -> dict[str, Any]:
        curve = {"preset": "s_curve", "length_workdays": workdays}
        return {
            "unit_id": f"{site_id}_T1_{shift}",
            "site_id": site_id,
            "line_id": "T1",
            "shift_type": shift,
            "base_uph": uph,
            "ramp_start_date": date(start),
            "uph_ramp_curve": curve | {"start": 0.6, "end": 1},
            "yield_ramp_curve": curve | {"preset": "linear", "start": 0.7, "end": 0.97},
        }

    days = range(_FIRST_DAY, _LAST_DAY + 1)
    workdays = [day for day in days if (today + dt.timedelta(day)).isoweekday() != 7]
    demand: Counter[str] = Counter()
    for day in days:
        demand[week_id(today.toordinal() + day)] += min(max(7 * (day + 7), 0), 300)
    columns = ("actual_input", "actual_output", "actual_shipment")
    return {
        "startDate": date(_FIRST_DAY),
        "endDate": date(_LAST_DAY),
        "mode": "combined",
        "programConfig": {
            "program_id": "trays",
            "program_name": "Printed trays",
            "item_id": "TRAY-35",
            "default_shift_hours": {"DAY": 8, "NIGHT": 8},
            "target_yield": 0.97,
        },
        "sites": [
            {"site_id": "QZ", "site_name": "Quanzhou works", "country": "CN"},
            {"site_id": "BD", "site_name": "Binh Duong works", "country": "VN"},
        ],
        "capacityUnits": [
            unit("QZ", "DAY", 14, _FIRST_DAY, 20),
            unit("QZ", "NIGHT", 14, 10, 15),
            unit("BD", "DAY", 12, 5, 25),
        ],
        "weeklyDemand": [
            {"week_id": week, "demand_qty": round(quantity, -1)}
            for week, quantity in demand.items()
        ],
        "ctbDaily": [
            *({"date": date(day), "site_id": "QZ", **_ctb_at_quanzhou(day)} for day in workdays),
            *({"date": date(day), "site_id": "BD", "ctb_qty": 96 * (day > 0)} for day in workdays),
        ],
        "actuals": [
            {"date": date(day), "site_id": "QZ", **dict(zip(columns, figures, strict=True))}
            for day, figures in zip(workdays, _ACTUALS, strict=False)
        ],
        "scenarios": [
            {
                "name": "Night shift at Binh Duong",
                "changes": [
                    {
                        "type": "add_shift",
                        "unit_id": "BD_T1_DAY",
                        "shift_type": "NIGHT",
                        "date": date(21),
                    }
                ],
            }
        ],
    }


def _ctb_at_quanzhou(day: int) -> dict[str, Any]:
    if day in _SHORT_OF_FOIL:
        return {"ctb_qty": 90, "short_component": "DECAL-TRAY"}
    return {"ctb_qty": 115 if day < _SHORT_OF_FOIL.start else 260}
