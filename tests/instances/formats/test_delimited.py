"""Encodings, separators and decimal marks of CSV files."""

import pytest

from shopbench.instances import InputError, load

CLEAN = "order,due,cut,sew\n007,1240,1.5,4\nÁo 01,12.125,1200.25,5\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def from_content(content):
        (tmp_path / "plan.csv").write_bytes(content.encode() if type(content) is str else content)
        return load(tmp_path / "plan.csv")

    return from_content


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n")),
        *(CLEAN.replace(",", separator) for separator in ("\t", "|", ";", ", ")),
        CLEAN.replace(",", "\t").encode("utf-16"),
        EUROPEAN,
        "Plan, week 12, by hand\n" + EUROPEAN,
        "\ufeffsep=;\r\n" + EUROPEAN,
        "sep=~\n" + CLEAN.replace(",", "~"),
        EUROPEAN.replace("1240", "1.240").replace("1200,25", "1.200,25"),
        EUROPEAN.replace("1240", "1\xa0240").replace("1200,25", "1 200,25"),
        CLEAN.replace("1240", '"1,240"').replace("1200.25", '"1,200.25"'),
        CLEAN.replace("1240", "1’240").replace("4\n", "４\n"),
        CLEAN.replace("007", '="007"').replace("Áo 01", ' "Áo\xa001" '),
    ],
)
def test_a_way_of_saving_gives_the_clean_files_instance(read, content):
    assert read(content) == read(CLEAN)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Größe", "Été", "Ø 12", "Nº 3"]),
        ("cp1250", ["Łódź", "Dvořák"]),
        ("cp850", ["Müller", "Größe"]),
        ("mac_roman", ["Müller", "Café"]),
        ("cp1251", ["Заказ 1", "Юбка"]),
        ("cp1253", ["Παραγγελία", "Πουκάμισο"]),
        ("cp932", ["シャツ", "注文"]),
        ("cp949", ["셔츠", "바지"]),
        ("gbk", ["衬衫", "裤子"]),
    ],
)
def test_a_code_page_is_inferred_and_named(read, page, names, caplog):
    instance = read(("order,due,cut\n" + "".join(f"{n},1,2\n" for n in names)).encode(page))
    assert [order.name for order in instance.orders] == names
    assert f"not UTF-8, so read as {page}" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("order;due;cut\nA;1.234;2\n", "cell B2 .*'1.234' is ambiguous"),
        ("order;due;cut\nA;1,234;2\n", "cell B2 .*'1,234' is ambiguous"),
        ("order;due;cut\nA;1.234;2,5\n", "cell B2 .*'1.234' is ambiguous"),
        ("order;due;cut\nA;1,23,4;2\n", "cell B2 .*not a number"),
        ('order,due,cut\nA,1,2\n"B,1,2\nC,1,2\n', "line 3: a quotation mark is not closed"),
        ('order,due,cut\n"A,1,2\n"B,1,2\n', "line 2: a quotation mark is not closed"),
    ],
)
def test_what_could_be_misread_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
