"""A wrong guess is seen, and is mended by a mapping or by the advice that comes with it."""

import json
import logging
import random
import re
import tomllib

import pytest
from brought import EXPECTED, FILES, keywords_of
from openpyxl import load_workbook

from shopbench.bench.cli import invoke
from shopbench.instances import InputError, load
from shopbench.instances.notation.headings import heading_of
from shopbench.instances.options import TIME_ROLES, ReadingOptions
from shopbench.instances.reader import Reader
from support import DATA

EXAMPLES = DATA.parents[1] / "examples" / "plants"
BOOKS = [*sorted((DATA / "typed").iterdir()), *sorted(EXAMPLES.glob("*.xlsx"))]
TABLES = [(path, "") for path in (*BOOKS, *sorted((DATA / "workbooks").glob("paint.*")))]
TABLES += [
    (FILES / row["file"], row["flags"])
    for row in EXPECTED
    if not row["file"].endswith((".txt", ".dat", ".json")) or row["file"].startswith("spaced")
]
WEEK = "Job,Due (h),Cut (h),Sew (h),Note\nA,9,1,2,x\nB,9,3,4,y\n"


def inspected(path, **keywords):
    return Reader(ReadingOptions(**keywords)).mapping_text(str(path))


def outcome(path, **keywords):
    try:
        return load(path, **keywords)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize(("path", "flags"), TABLES, ids=[path.name for path, _ in TABLES])
def test_the_printed_mapping_gives_the_same_instance(path, flags, tmp_path):
    keywords = keywords_of(flags)
    guessed = outcome(path, **keywords)
    try:
        text = inspected(path, **keywords)
    except InputError as error:
        assert str(error) == guessed
        return
    (tmp_path / "mapping.toml").write_text(text, encoding="utf-8")
    plain = {key: value for key, value in keywords.items() if key not in ("columns", "operations")}
    mapped = outcome(path, mapping=tmp_path / "mapping.toml", **plain)
    assert mapped == guessed or (isinstance(guessed, str) and "DOUBT" in text)


def test_the_command_prints_a_mapping_that_other_commands_take(tmp_path, capsys):
    (week := tmp_path / "week.csv").write_text(WEEK)
    assert invoke(["inspect", str(week)]) == 0
    text = capsys.readouterr().out
    assert re.search(r'Note = "ignore" +# x \| y', text)
    mapping = tmp_path / "week.toml"
    mapping.write_text(
        text.replace('role = "operation", unit = "h"', 'role = "operation", unit = "d"', 1)
    )
    assert (
        invoke(["evaluate", str(week), "--mapping", str(mapping), "--sequence", "A,B", "--json"])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["objective"] == (26 - 9) + (100 - 9)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"orders": WEEK.replace("Sew", "Hem")},
            r"lacks the column 'Sew \(h\)'.*new column 'Hem \(h\)'",
        ),
        ({"Holidays": "Date\n2027-03-02"}, "new sheet 'Holidays'"),
        ({"machines": None}, "lacks the sheet 'machines'"),
        ({"settings": "objective,makespan\nshifts,24/7"}, "new setting 'shifts'"),
    ],
)
def test_a_mapping_that_no_longer_fits_says_what_changed(workbook, tmp_path, sheets, message):
    first = {"orders": WEEK, "machines": "Machine,Units\nCut,2", "settings": "objective,makespan"}
    (tmp_path / "mapping.toml").write_text(inspected(workbook(**first)))
    path = workbook(**{title: text for title, text in (first | sheets).items() if text})
    with pytest.raises(InputError, match=f"no longer fits.*{message}"):
        load(path, mapping=tmp_path / "mapping.toml")


def test_a_mapping_serves_next_weeks_export(tmp_path):
    (tmp_path / "week 1.csv").write_text(WEEK)
    (tmp_path / "mapping.toml").write_text(inspected(tmp_path / "week 1.csv"))
    (tmp_path / "week 2.csv").write_text("Week 2\n\nJob,Cut (h),Due (h),Sew (h)\nC,5,9,6\n")
    (order,) = load(tmp_path / "week 2.csv", mapping=tmp_path / "mapping.toml").orders
    assert (order.name, order.due, order.times) == ("C", 9, (5, 6))


def test_a_guess_that_fails_still_leaves_a_mapping_to_complete(workbook, tmp_path):
    path = workbook(orders=WEEK.replace("Sew", "Nähen"), operations="Operation\nCut\nSew")
    assert "no column for operation 'Sew'; if it is 'Nähen (h)'" in outcome(path)
    text = inspected(path).replace('"Due (h)" = "ignore"', '"Due (h)" = "due"')
    text = text.replace(
        '"Nähen (h)" = "ignore"', '"Nähen (h)" = { role = "operation", name = "Sew" }'
    )
    (tmp_path / "mapping.toml").write_text(text, encoding="utf-8")
    assert load(path, mapping=tmp_path / "mapping.toml").orders[1].times == (3, 4)


def renamings(path, rng):
    """Each sheet and each heading in turn: the workbook with nonsense there, and its mapping."""
    text = inspected(path)
    for title, spec in tomllib.loads(text)["sheets"].items():
        for heading in (None, *spec.get("columns", ())):
            word = "".join(rng.choice("bgkvxz") + rng.choice("aou") for _ in range(3)).title()
            book, sheets = load_workbook(path), tomllib.loads(text)["sheets"]
            if heading is None:
                book[title].title = word
                sheets[word] = sheets.pop(title) | ({} if "name" in spec else {"name": title})
            else:
                cell = next(c for c in book[title][spec["header"]] if c.value == heading)
                if not any(c.value for c in book[title][cell.column_letter][cell.row :]):
                    continue  # only its heading says that an empty column is an operation
                cell.value = word
                rename_column(sheets, title, heading, word)
            yield word, f"{title}!{heading}", book, sheets


def rename_column(sheets, title, heading, word):
    spec = sheets[title]
    spec["columns"] = {
        word if key == heading else key: {"role": column} if isinstance(column, str) else column
        for key, column in spec["columns"].items()
    }
    if spec["role"] not in ("orders", "details"):
        return
    if spec["columns"][word]["role"] in TIME_ROLES:
        spec["columns"][word].setdefault("name", heading_of(heading).name)
    if spec.get("key") == heading:
        spec["key"] = word
        return
    columns = [
        c for s in sheets.values() for c in s.get("columns", {}).values() if isinstance(c, dict)
    ]
    for holder in (*sheets.values(), *columns):
        holder |= {
            key: word for key in ("link", "by", "of", "quantity") if holder.get(key) == heading
        }


def toml(value):
    if isinstance(value, dict):
        return (
            "{" + ", ".join(f"{json.dumps(key)} = {toml(one)}" for key, one in value.items()) + "}"
        )
    return json.dumps(value)


RENAMED = [
    DATA / "typed" / f"{name}.xlsx"
    for name in ("garments-lines", "sauces-rules", "shop-one-mill-down")
]


@pytest.mark.parametrize("path", RENAMED, ids=lambda path: path.stem)
def test_nonsense_for_a_name_changes_nothing_or_is_named(path, tmp_path, caplog):
    caplog.set_level(logging.WARNING, "shopbench")
    good, changed, mapping = load(path).fingerprint, tmp_path / "plan.xlsx", tmp_path / "plan.toml"
    faults = []
    for word, place, book, sheets in renamings(path, random.Random(path.stem)):
        book.save(changed)
        caplog.clear()
        found = outcome(changed)
        if isinstance(found, str):
            faults += [] if word in found else [f"{place}: {found}"]
            faults += bad_advice(changed, {}, found)
        elif found.fingerprint != good and word not in caplog.text:
            faults.append(f"{place}: read as another problem without a word")
        mapping.write_text(f"sheets = {toml(sheets)}", encoding="utf-8")
        mended = outcome(changed, mapping=mapping)
        if isinstance(mended, str) or mended.fingerprint != good:
            faults.append(f"{place}, with the mapping: {mended}")
    assert not faults, "\n".join(faults)


ADVICE = re.compile(r'--(column|sheet|start) "([^"]+)"|give --(objective|format) (\w+)')


def faults_in(message):
    """Those of one message, without the file's name."""
    return [
        part.strip(". ") for part in re.split(r" \(\d+\) | `shopbench inspect`.*", message)[1:-1]
    ] or [message.partition(": ")[2]]


def bad_advice(path, keywords, message, depth=2):
    """The advice in a refusal that leads to the same refusal, or that is itself refused."""
    bad = []
    for fault in faults_in(message):
        for found in ADVICE.finditer(fault):
            flag, value = found[1] or found[3], found[2] or found[4]
            if flag in ("column", "sheet"):
                followed = keywords | {f"{flag}s": [*keywords.get(f"{flag}s", ()), value]}
            else:
                followed = keywords | {flag: value}
            after = outcome(path, **followed)
            if not isinstance(after, str):
                continue
            if fault in after or re.search(r": --(column|sheet)\b", after):
                bad.append(f"{followed}: {after}")
            elif depth > 1:
                bad += bad_advice(path, followed, after, depth - 1)
    return bad


REFUSED = [
    {"orders": "Ref,Alpha,Beta,Gamma\n7,1,2,3\n9,4,5,6"},
    {"orders": "Job,Due,Cut (h),Drawing,Flag\nA,9,1,58213,0\nB,9,2,60111,1\nC,9,2,70111,1"},
    {"orders": "Job,Due,Line,Cut\nA,9,x,1\nA,9,y,1\nB,9,x,2"},
    {"orders": "Job,Due,Step,Plan (h),Norm (h)\nA,9,cut,1,2\nA,9,sew,3,4"},
    {"orders": "Job,Due,Step,Time\nA,8,cut,1\nA,9,sew,1"},
    {"orders": "Job,Due,Qty A,Qty B,Cut (min/pc)\nA,1,2,3,4"},
    {"orders": "Job,Due,Tally,Cut (min/pc),Sew (min)\nA,1,200,3,4"},
    {"orders": "Job,Due,Qty,Cycle time (s),Fill rate\nA,1,2,3,4"},
    {"orders": "Job,Due,Deadline,Rank,Cut\nA,1,2,1,4\nB,1,2,2,4"},
    {"orders": "Job,Due date,Delivery date,Ship date,Cut\nA,2027-03-02,2027-03-03,2027-03-04,4"},
    {"orders": "Job,Ship date,Delivery date,Cut\nA,2027-03-02,2027-03-03,4"},
    {"orders": "Job,Due week,Cut,Sew,Setup\nA,12,1,2,3\nB,13,1,2,3"},
    {"orders": "Job,Due,Cut,\nA,9,1,5\nB,9,1,"},
    {"orders": "Job,Status,Due,Cut\nA,done,9,1"},
    {"orders": "Job,Due,Cut,Cut setup\nA,9,1,1\nB,9,1,1", "Setup Cut": ",A,B\nA,0,1\nB,1,0"},
    {"orders": "Job,Due\nA,9\nB,9", "a": "Job,Cut\nA,1\nB,2", "b": "Job,Sew\nA,1\nB,2"},
    {"orders": "Job,Due,Style,Qty\nA,9,x,30", "routing": "Style,Cut (min)\nx,2"},
    {"orders": WEEK, "settings": "start,2027-03-01", "Free": "What,When\nFair,2027-03-02"},
    {"orders": "Job,Due,Style\nA,9,x", "catalogue": "Style,Fill (kg/h)\nx,2"},
    {"orders": "Job,Due,Operation,Machine,Time\nA,9,1,M1,3\nA,9,1,M2,4\nA,9,2,M3,5"},
    {"orders": WEEK, "machines": "Machine,Unitz,Lots,Only\nCut,2,3,gold"},
    {"orders": WEEK, "Setups": "a,b\n1,2\n3,4\n5,6", "routing": "x,y\n1,2"},
    {"orders": WEEK, "Setup Cut": "From,To,Soon,Late\nA,B,1,2\nB,A,1,2"},
]


@pytest.mark.parametrize("sheets", REFUSED, ids=range(len(REFUSED)))
def test_advice_works_when_it_is_followed(workbook, sheets):
    path = workbook(**sheets)
    message = outcome(path)
    assert ADVICE.search(message)
    assert not (bad := bad_advice(path, {}, message, depth=3)), "\n".join(bad)


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_the_advice_on_a_brought_file_works(row):
    for keywords in (keywords_of(row["flags"]), {}):
        if isinstance(message := outcome(FILES / row["file"], **keywords), str):
            assert not bad_advice(FILES / row["file"], keywords, message)


@pytest.mark.parametrize(
    ("name", "old", "new", "size"),
    [
        ("swapped-count-lines-a.txt", "2\n7\n", "machines jobs\n2\n7\n", (7, 2)),
        ("factories-line-a.txt", "Factories: 2\n", "", (4, 3)),
        (
            "bare-vectors-matrix-a.txt",
            r"(30 .*\n)(.*\n)(.*\n)",
            r"Processing times\n\1Due dates\n\2Weights\n\3Changeovers",
            (5, 1),
        ),
    ],
)
def test_advice_to_edit_a_text_works(tmp_path, name, old, new, size):
    (tmp_path / name).write_text(re.sub(old, new, (FILES / name).read_text(), count=1))
    instance = load(tmp_path / name)
    assert (len(instance.orders), len(instance.operations)) == size
