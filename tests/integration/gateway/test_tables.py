"""Imports, and master data row by row."""

import pytest

from tests.support.front_desk import WORKSHOP, FrontDesk, body, problem


def test_a_refused_import_lists_table_row_and_column_and_changes_nothing(unchanged):
    files = {
        "items": "item_id,procurement_type\nCUP,make\n",
        "bom": "parent_id,component_id,quantity\nCUP,POWDER,1\nCUP,GLAZE,1\nPOWDER,PLATE,1\n",
    }
    found = body(unchanged.load(files), 422)["problems"]
    assert [(p["table"], p["row"], p["column"]) for p in found] == [
        ("bom", 3, "component_id"),
        ("bom", 4, "component_id"),
    ]
    assert "POWDER -> PLATE -> POWDER" in found[1]["message"]
    assert unchanged.rows("items", item_id="CUP") == []


def test_a_first_import_that_is_refused_or_only_tried_leaves_no_plant(system):
    with FrontDesk(system.url) as desk:
        problem(desk.load(WORKSHOP | {"stock": "item_id,on_hand\nFORK,1\n"}))
        assert body(desk.load(WORKSHOP, dry_run=True))["rows"]["items"] == 3
        problem(desk.get("/v1/tables/items"), 404)


def test_an_import_merges_by_key_unless_told_to_replace(desk):
    stock = {"stock": "item_id,on_hand\nPLATE,5\n"}
    body(desk.load(stock))
    assert [row["item_id"] for row in desk.rows("stock")] == ["PLATE", "POWDER", "SPOON"]
    assert body(desk.load(stock))["repeated"]
    seq = body(desk.load(WORKSHOP | {"stock": WORKSHOP["stock"] + "PLATE,6\n"}))["seq"]
    logged = body(desk.get(f"/v1/facts/{seq}"))["fact"]["put"]
    assert [row["on_hand"] for rows in logged.values() for row in rows] == [6]
    body(desk.load(stock, mode="replace"))
    assert [row["item_id"] for row in desk.rows("stock")] == ["PLATE"]
    assert len(desk.rows("items")) == 3


def test_files_come_under_any_field_name_with_options_and_get_warnings(desk):
    files = {
        "forecast": ("export (1).csv", "item_id;date;quantity\nPLATE;02/03/2027;5\n"),
        "other": ("Stock.csv", "item_id,on_hand,reservd\nPLATE,1,1\n"),
    }
    assert "ambiguous" in problem(desk.post("/v1/imports", files=files))["message"]
    taken = body(desk.post("/v1/imports", files=files, data={"date_order": "dmy"}))
    assert taken["rows"] == {"forecast": 1, "stock": 1}
    assert any("reservd" in str(warning) for warning in taken["warnings"])
    assert desk.rows("forecast")[0]["date"] == "2027-03-02"


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_downloaded_table_imports_as_no_change(unchanged, kind):
    for table in WORKSHOP:
        content = unchanged.get(f"/v1/tables/{table}", params={"format": kind}).content
        response = unchanged.post("/v1/imports", files={"file": (f"{table}.{kind}", content)})
        assert body(response)["repeated"]


def test_the_template_is_a_workbook_that_can_be_imported(unchanged):
    template = unchanged.get("/v1/template").content
    assert "items" in body(unchanged.post("/v1/imports", content=template))["rows"]


def test_a_put_keeps_the_columns_that_are_left_out_and_resets_the_empty_ones(desk):
    body(desk.put("/v1/tables/items", json={"item_id": "SPOON", "safety_stock": "4"}))
    (spoon,) = desk.rows("items", item_id="SPOON")
    assert (spoon["safety_stock"], spoon["lead_time_days"]) == (4, 20)
    body(desk.put("/v1/tables/items", json=[{"item_id": "SPOON", "lead_time_days": ""}]))
    (spoon,) = desk.rows("items", item_id="SPOON")
    assert (spoon["safety_stock"], spoon["lead_time_days"]) == (4, 0)


@pytest.mark.parametrize(
    ("table", "sent", "field"),
    [
        ("items", {"item_id": "CUP"}, "procurement_type"),
        ("items", {"lead_time_days": 1}, "item_id"),
        ("items", {"item_id": "SPOON", "lead_time": 1}, "lead_time"),
        ("stock", {"item_id": "SPOON", "on_hand": -1}, "on_hand"),
        ("stock", [{"item_id": "SPOON", "on_hand": 1}, {"item_id": "PLATE"}], "rows[1].on_hand"),
        ("stock", {"rows": [{"item_id": "SPOON", "on_hand": 1}] * 2}, "rows[1]"),
        ("bom", {"parent_id": "PLATE", "component_id": "PLATE", "quantity": 1}, "component_id"),
    ],
)
def test_a_bad_row_is_refused_by_its_field(unchanged, table, sent, field):
    assert problem(unchanged.put(f"/v1/tables/{table}", json=sent))["field"] == field


def test_what_is_in_use_cannot_be_deleted_until_its_user_is(desk):
    press = {"work_center_id": "PRESS"}
    refused = problem(desk.delete("/v1/tables/work_centers", params=press), 409)
    assert "routings (PLATE / 10 / PRESS)" in refused["message"]
    body(desk.request("DELETE", "/v1/tables/routings", json=desk.rows("routings")[0]))
    body(desk.delete("/v1/tables/work_centers", params=press))
    assert desk.rows("work_centers") == []
    problem(desk.delete("/v1/tables/work_centers", params=press), 404)


def test_a_delete_must_name_its_row_and_a_table_that_exists(unchanged):
    assert problem(unchanged.delete("/v1/tables/stock"))["field"] == "item_id"
    assert problem(unchanged.delete("/v1/tables/today"), 404)["field"] == "table"


def test_tables_are_paged(unchanged):
    page = body(unchanged.get("/v1/tables/items", params={"offset": 1, "limit": 1}))
    assert (page["items"][0]["item_id"], page["total"], page["next_offset"]) == ("POWDER", 3, 2)
