import re
from pathlib import Path

import pytest

from planloop._intake.columns import columns_of
from planloop._plant.tables import INPUT_TABLES

PAGE = (Path(__file__).parents[3] / "docs" / "files.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("table", INPUT_TABLES)
def test_the_page_names_every_column_and_choice_and_marks_the_required_ones(table):
    section = re.search(rf"^### {table}\n[^#]*|^\| {table} \|.*", PAGE, re.MULTILINE)[0]
    columns = columns_of(INPUT_TABLES[table])
    names = {name for column in columns for name in (column.name, *column.choices)}
    assert names <= set(re.findall(r"\w+", section))
    assert set(re.findall(r"\*\*(\w+)\*\*", section)) == {c.name for c in columns if c.required}
