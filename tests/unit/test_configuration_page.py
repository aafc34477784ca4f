"""docs/configuration.md keeps up with the code."""

import re
from pathlib import Path

from planloop._settings import PREFIX, Settings

ROOT = Path(__file__).parents[2]


def test_the_page_has_a_row_for_each_variable_that_the_code_reads_and_for_no_other():
    read = {PREFIX + name.upper() for name in Settings.model_fields}
    for source in (*ROOT.glob("shared/**/*.py"), *ROOT.glob("services/**/*.py")):
        read.update(re.findall(rf"{PREFIX}[A-Z_]+", source.read_text("utf-8")))
    page = (ROOT / "docs" / "configuration.md").read_text("utf-8")
    assert set(re.findall(rf"^\| `({PREFIX}\w+)`", page, re.MULTILINE)) == read
