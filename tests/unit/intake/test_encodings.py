import json

import pytest

from planloop._intake import ReadOptions, is_json, read_json
from tests.support.table_files import read, refusal


def items(*names):
    rows = "".join(f"A{n},buy,{name}\n" for n, name in enumerate(names))
    return f"item_id,procurement_type,name\n{rows}"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Müller"),
        ("cp1252", "Größe 5 µm"),
        ("cp1252", "São João 12°"),
        ("cp1252", "Prix en €"),
        ("gbk", "碗"),
        ("gbk", "PLATE白色"),
        ("gbk", "华为技术有限公司"),
        ("gb18030", "密胺餐盘㐀"),
        ("cp950", "美耐皿餐盤"),
        ("cp932", "メラミン食器"),
        ("cp949", "멜라민 식기 주식회사 서울 공장 흰색 접시"),
        ("cp1250", "Łódź śruba"),
        ("cp1251", "Тарелка белая"),
    ],
)
def test_a_code_page_is_told_from_one_name_and_the_user_hears_of_it(encoding, name):
    files = read(items=items(name).encode(encoding))
    assert files.rows.items[0].name == name
    assert ["--encoding" in warning.message for warning in files.warnings] == [True]


def test_the_option_names_the_code_page_and_leaves_unicode_files_alone():
    stock = "item_id,on_hand\nGyőr,1"
    files = read({"encoding": "cp1250"}, items=items("Győr").encode("cp1250"), stock=stock)
    assert (files.rows.items[0].name, files.rows.stock[0].item_id) == ("Győr", "Győr")
    assert files.warnings == []


def test_files_that_come_together_help_to_tell_the_code_page():
    stock = "item_id,on_hand\n螺絲,1".encode("cp950")
    files = read(items=items("美耐皿餐盤", "台灣電子").encode("cp950"), stock=stock)
    assert files.rows.stock[0].item_id == "螺絲"


def test_a_stray_byte_in_unicode_is_refused_at_its_line():
    content = items("Zürich", "Genève", "K?ln").encode().replace(b"?", b"\xf6")
    assert refusal(read, items=content).problems[0].row == 4


def test_accents_stored_apart_are_the_same_letters():
    assert read(items=items("Cafe\u0301")).rows.items[0].name == "Café"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "gbk"])
def test_a_json_document_is_read_in_any_encoding(encoding):
    document = {"site_name": "泉州工厂", "site_id": "00123"}
    content = json.dumps(document, ensure_ascii=False).encode(encoding)
    assert is_json(content)
    assert read_json(content) == document


def test_the_dates_of_a_document_are_read_as_one_column():
    document = {"startDate": "01/02/2027", "days": [{"date": "13/02/2027", "update": "1/2/2027"}]}
    assert read_json(json.dumps(document).encode()) == {
        "startDate": "2027-02-01",
        "days": [{"date": "2027-02-13", "update": "1/2/2027"}],
    }


def test_ambiguous_dates_in_a_document_name_their_field_and_the_option():
    content = b'{"days": [{"end": "01/02/2027"}]}'
    [problem] = refusal(read_json, content).problems
    assert (problem.field, "--date-order" in problem.message) == ("days[0].end", True)
    assert read_json(content, ReadOptions(date_order="mdy")) == {"days": [{"end": "2027-01-02"}]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b'{"a": 1,\n}', "at line"),
        (b'{"a": 1, "a": 2}', "'a' twice"),
        (b"[" * 200_000, "nested too deeply"),
    ],
    ids=["empty", "syntax", "repeat", "depth"],
)
def test_a_broken_document_is_refused_with_its_cause(content, cause):
    assert cause in str(refusal(read_json, content))
