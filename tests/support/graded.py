"""Small allocation and material cases as CSV text, and their results as plain rows."""

import time

from planloop._intake import ReadOptions
from planloop_optimizer.cases.allocation import read_allocation
from planloop_optimizer.cases.materials import read_materials
from planloop_optimizer.engine.progress import Budget
from tests.support.table_files import uploads

HEADERS = {
    "products": "product,order_price,surplus_price,secondary_price,production_cost,"
    "shortfall_penalty,seconds_per_unit,setup_seconds",
    "grades": "product,grade,opening_stock,extra_supply_cost,zero_bright_dot_rate,production_cost",
    "conformance": "customer,product,grade,conformance_rate",
    "arrivals": "product,grade,day,quantity",
    "machines": "machine,day,available_seconds",
    "machine_products": "machine,product,seconds_per_unit,setup_seconds,approved",
    "orders": "order,customer,product,quantity,due_day,min_zero_bright_dot_rate,"
    "order_price,surplus_price,secondary_price,shortfall_penalty",
    "materials": "material,type,unit_price,holding_cost_per_day,lot_size,lead_time_days,"
    "opening_stock",
    "bill_of_materials": "product,type,units_per_product",
    "material_options": "product,material,role",
    "material_receipts": "material,day,quantity",
    "production": "product,day,quantity",
}

ONE_LINE = {
    "products": "A,100,80,30,40,50,1,10",
    "grades": "A,R1,100,20,1",
    "conformance": "C,A,R1,1",
    "machines": "M1,1,1000",
    "orders": "1,C,A,100,1,0.9",
}
"""100 perfect panels for an order of 100, with time to spare. Each unit earns 60."""

TWO_CHIPS = {
    "materials": "IC1,IC,10,1,100,0,0 IC2,IC,12,1,100,0,0",
    "bill_of_materials": "A,IC,2",
    "material_options": "A,IC1,main A,IC2,substitute",
    "production": "A,1,50",
}
"""One lot of the main chip covers the one day."""


def csv_tables(base, **changed):
    """Spaces part the rows, and cells left off the end of a row are empty. None drops a table."""
    tables = {}
    for name, text in (base | changed).items():
        if text is not None:
            commas = HEADERS[name].count(",")
            rows = [row + "," * (commas - row.count(",")) for row in text.split()]
            tables[name] = "\n".join([HEADERS[name], *rows, ""])
    return tables


def write_case(folder, base, **changed):
    folder.mkdir()
    for name, text in csv_tables(base, **changed).items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def allocation_case(**changed):
    return read_allocation(uploads(**csv_tables(ONE_LINE, **changed)), ReadOptions())[0]


def materials_case(**changed):
    return read_materials(uploads(**csv_tables(TWO_CHIPS, **changed)), ReadOptions())[0]


def budget(seconds=200, **callbacks):
    """By default far more than a small case needs: its search ends by itself."""
    began = time.monotonic()
    return Budget(seconds, lambda: time.monotonic() - began, **callbacks)


def rows(outcome, table):
    return [tuple(row) for row in outcome.tables[table].rows]


def records(outcome, table):
    columns = outcome.tables[table].columns
    return [dict(zip(columns, row, strict=True)) for row in rows(outcome, table)]
