"""What `solve` and `evaluate` tell a planner, and the flags for replanning."""

import csv
import shlex
from pathlib import Path

import pytest
from openpyxl import load_workbook
from plants import two_presses

from shopbench.instances import generate, load, save
from shopbench.instances.model.objectives import OBJECTIVES
from support import DATA

PLANTS = Path(__file__).parents[3] / "examples" / "plants"
GOOD = list(csv.DictReader((PLANTS / "sequences.csv").read_text(encoding="utf-8").splitlines()))


@pytest.fixture
def presses(shopbench, tmp_path):
    save(two_presses()[0], tmp_path / "presses.json")
    return shopbench


def test_the_summary_names_the_late_orders_the_bottleneck_and_the_gain(presses):
    assert {
        "B Mon 8 Mar 16:00 Fri 5 Mar 24:00 2 d 16 h",
        "late orders 1 of 3: B by 2 d 16 h",
        "last order done Mon 8 Mar 16:00",
        "changeovers 2 h in 1 changeover",
        "bottleneck Print, busy for 63% of its open time (7% changing over)",
        "in the order listed weighted tardiness 60 h, with 1 late; this plan is worse by 4 h",
    } <= set(presses("evaluate presses.json --sequence C,A,B"))


@pytest.mark.parametrize(
    ("objective", "value"),
    list(
        zip(
            [*OBJECTIVES, "changeover_time"],
            ("60 h", "79 h", "168 h", 1, "60 h", "2 h"),
            strict=True,
        )
    ),
)
def test_every_objective_is_shown_by_its_name(presses, objective, value):
    lines = presses(f"evaluate presses.json --sequence A,B,C --objective {objective}")
    assert f"{objective.replace('_', ' ')} {value}" in lines


def test_fix_puts_orders_first(presses, tmp_path):
    assert presses("solve presses.json --solver edd --fix C --json")["sequence"] == ["C", "A", "B"]
    presses("evaluate presses.json --sequence A,B,C --fix C", status=2)
    assert "must begin with the fixed orders: 'C'" in presses.errors
    presses("solve presses.json --fix D", status=2)
    assert "fixed: no order named 'D'" in presses.errors
    save(two_presses()[0].with_fixed(["B"]), tmp_path / "running.json")
    presses("evaluate running.json --sequence C,A,B --fix C")
    assert "--fix frees 'B'" in presses.errors


def test_a_result_is_never_worse_than_the_initial_sequence(shopbench):
    result = shopbench("solve case10 --solver edd --initial 3,2,1,4,5,10,8,7,9,6 --json")
    assert result["objective"] == 115.2935
    shopbench("solve case10 --solver edd --initial 3,2", status=2)
    assert "leaves out order '1'" in shopbench.errors


def test_another_start_moves_the_plan_against_its_shifts(presses):
    lines = presses("evaluate presses.json --sequence A,B,C --start", "2027-03-01 06:00")
    assert "B Tue 2 Mar 12:00 Mon 1 Mar 24:00 12 h" in lines


def test_both_gaps_are_shown(shopbench):
    line = "evaluate case10 --sequence 1,2,3,4,5,6,7,8,9,10"
    assert {
        "lower bound 115.2935, gap 87.51%: at most 100.897 could still be saved",
        "reference 115.2935 (optimal), gap 87.51%",
    } <= set(shopbench(line))
    result = shopbench(f"{line} --json")
    assert result["gap_to_bound"] == pytest.approx(216.1905 / 115.2935 - 1)
    assert not result["beats_reference"]


def test_a_record_is_announced_with_a_command_that_keeps_it(shopbench, tmp_path, monkeypatch):
    monkeypatch.setenv("SHOPBENCH_DATA", str(tmp_path / "data"))
    save(generate("line", orders=3, seed=77), tmp_path / "a plan.json")
    (tmp_path / "references.csv").write_text("instance,objective\na plan,99999\n")
    assert shopbench("evaluate --sequence 1,2,3 --json", "a plan.json")["beats_reference"]
    announcement, _, command = shopbench.errors.partition("run: shopbench ")
    assert "beats the best-known value 99999 (references.csv)" in announcement
    shopbench("", *shlex.split(command))
    assert shopbench("evaluate --sequence 1,2,3 --json", "a plan.json")["gap"] == 0


@pytest.mark.parametrize("good", GOOD, ids=lambda row: row["plan"])
def test_a_plants_workbook_is_solved_as_well_as_its_good_sequence(shopbench, good):
    workbook = PLANTS / f"{good['plan']}.xlsx"
    result = shopbench("solve --solver ig --iterations 1000 --json", workbook)
    assert result["fingerprint"] == load(workbook.with_suffix(".json")).fingerprint
    assert result["objective"] <= int(good["objective"])


def test_why_splits_the_time_in_the_shop(presses):
    assert {
        "C is in the shop for 79 h, from Fri 5 Mar 06:00 to Mon 8 Mar 13:00.",
        "It is on time, with a slack of 11 h.",
        "at work changeovers closed busy at first waiting behind",
        "Print #1 2 h 2 h 64 h 1 h 6 h A (6 h)",
    } <= set(presses("evaluate presses.json --sequence A,B,C --why C"))
    result = presses("solve presses.json --solver edd --why C --json")
    assert sum(part["time"] for part in result["why"]["parts"]) == 79
    assert result["changeover_time"] == 2
    presses("solve presses.json --why D", status=2)
    assert "--why: no order named 'D'" in presses.errors


def test_a_proof_for_one_sequence_says_so_where_overtaking_could_help(shopbench, tmp_path):
    [status] = [line for line in shopbench("solve case10") if line.startswith("status")]
    assert "optimal (proven) for one sequence" in status and "--sequencing free" in status
    save(generate("line", orders=4, machines=1), tmp_path / "one.json")
    assert "status optimal (proven)" in shopbench("solve one.json")


def test_wednesday_is_planned_from_mondays_workbook_without_a_list_of_orders(shopbench, tmp_path):
    monday = "B235,B233,B242,B230,B250,B249,B255,B245,B240,B246,B248,B243,B251,B252,B241,B231,"
    monday += "B247,B237,B238,B256,B253,B257,B244,B236,B254,B259,B234,B258"
    shopbench(f"evaluate --sequence {monday} --schedule monday.xlsx", PLANTS / "paint.xlsx")
    wednesday = PLANTS / "paint-wednesday.xlsx"
    line = "solve --from monday.xlsx --solver edd --iterations 60 --json --schedule new.json"
    result = shopbench(line, wednesday)
    assert result["sequence"][:4] == ["B246", "B248", "B251", "B243"]
    assert (result["changes"]["new"], len(result["changes"]["gone"])) == (["B260"], 9)
    again = shopbench("evaluate --from monday.xlsx --plan new.json --schedule new.xlsx", wednesday)
    assert any(line.startswith("new orders B260 ends") for line in again)
    book = load_workbook(tmp_path / "new.xlsx")
    assert list(book["changes"].values)[1][:2] == ("B260", "new")
    assert "Litres" in next(book["Mix"].values)


def test_an_order_that_is_done_is_passed_over_in_a_sequence(shopbench):
    names = shopbench("solve --solver edd --json", PLANTS / "paint.xlsx")["sequence"]
    result = shopbench(f"evaluate --json --sequence B232,{','.join(names)}", PLANTS / "paint.xlsx")
    assert result["sequence"] == names and "'B232' (done)" in shopbench.errors
    shopbench("solve --solver edd --why B232", PLANTS / "paint.xlsx", status=2)
    assert "order 'B232' is not planned, as it is done" in shopbench.errors


def test_only_auto_on_a_plan_with_a_start_seeks_few_changeovers_unasked(shopbench):
    def changeovers(flags):
        sauces = DATA / "typed" / "sauces.xlsx"
        return shopbench(f"solve --iterations 100 --json {flags}", sauces)["changeover_time"]

    assert changeovers("") < 1500 < changeovers("--then none") == changeovers("--solver edd")
