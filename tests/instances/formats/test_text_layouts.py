"""One instance in the many ways in which people write it down, and texts that must be refused."""

import logging
import random

import pytest

from shopbench.instances import InputError, from_arrays, generate, load, load_all, save
from shopbench.instances.model.objectives import OBJECTIVES

TIMES = [[14, 8, 16], [9, 19, 7], [22, 5, 12], [6, 13, 20]]
DUES, WEIGHTS = [40, 35, 70, 55], [2, 3, 1, 4]
BY_ORDER = "14 8 16\n9 19 7\n22 5 12\n6 13 20\n"
BY_MACHINE = "14 9 22 6\n8 19 5 13\n16 7 12 20\n"
PAIRS = "0 14 1 8 2 16\n0 9 1 19 2 7\n0 22 1 5 2 12\n0 6 1 13 2 20\n"
SETUPS = [[[(3 * a + b + k) * (a != b) for b in range(4)] for a in range(4)] for k in range(3)]
RULE = " +++++++++++++\n"


def lines(rows, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def named(text, name):
    return "".join(f"{name.format(k)} {row}\n" for k, row in enumerate(text.splitlines(), 1))


@pytest.fixture
def read(tmp_path):
    def read(text, name="shop.txt", every=False, **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return (load_all if every else load)(tmp_path / name, **options)

    return read


FLOW_SHOPS = [
    f"4\n3\n{BY_ORDER}".replace(" ", "\t"),
    f"4\n3\n{BY_MACHINE}",
    f"4 3\n{BY_ORDER}",
    f"4 3 873654221 90\n{BY_MACHINE}",
    f"4 3 873654221\n{BY_ORDER}",
    f"4 3 873654221 90 81\n{BY_ORDER}",
    f"4 3\n{BY_MACHINE}\n90 81\n",
    f"4 3\n{BY_ORDER}90\n",
    f"4\n3\n{BY_ORDER}90\n81\n",
    f"4 3\n90 81\n{BY_MACHINE}",
    f"4\n3\n873654221\n{BY_MACHINE}",
    f"4 3\n{PAIRS}90\n",
    f"4 3\n{BY_MACHINE}Upper bound: 90\nLower bound\n81\nBest sequence: 2 4 1 3\nEOF\n",
    f"4\n3\n{PAIRS}",
    f"4 3 12345\n{PAIRS}",
    f"4 3\n{PAIRS.replace(chr(10), ' ')}",
    "4 3\n" + "".join(" ".join(f"({k},{t})" for k, t in enumerate(row)) + "\n" for row in TIMES),
    f"Instance 7, with loose due dates\n2019 edition of the set\n4 3\n{PAIRS}",
    f"4 3   # jobs, machines\n// times\n{BY_MACHINE}% end\n",
    f"# processing times\n4 3\n{BY_MACHINE}",
    f"4 jobs, 3 machines\n{BY_ORDER}",
    f"3 machines x 4 jobs\n{BY_MACHINE}",
    f"4 jobs x 3 machines\n4 3\n{PAIRS}",
    f"4 jobs, 3 machines\n4 3 12345\n{BY_MACHINE}",
    f"n = 4, m = 3\n{BY_MACHINE}",
    f"Machines: 3\nJobs: 4\nProcessing times (min):\n{BY_ORDER}",
    f"Number of jobs\n4\nNumber of machines\n3\n{BY_ORDER}",
    f"machines jobs\n3 4\n{BY_MACHINE}",
    f"4,3\n{BY_ORDER.replace(' ', ',')}",
    f"4;3;;\n{BY_MACHINE.replace(' ', ';')}",
    f"n = 4;\nm = 3;\np = {TIMES};\n",
    f"4 3\n{named(BY_ORDER, '{}')}",
    f"4 3\n{named(BY_MACHINE, '{}')}",
    f"4 3\n{named(BY_ORDER, 'J{}')}",
    f"4 3\n{named(BY_ORDER, 'Job {}:')}",
    named(BY_MACHINE, "Machine {}:"),
    f"4 3\n{named(BY_MACHINE, 'M{}' + chr(10))}",
]


@pytest.mark.parametrize("text", FLOW_SHOPS)
@pytest.mark.parametrize("name", ["shop.txt", "shop"])
def test_copies_of_a_flow_shop_read_alike(read, text, name):
    assert read(text, name).fingerprint == from_arrays(TIMES, objective="makespan").fingerprint


ONE_MACHINE = [
    "4\nProcessing time\n14 9 22 6\nWeights\n2 3 1 4\nDue time\n40 35 70 55\n",
    "Due dates:\n40\n35\n70\n55\nWeights:\n2\n3\n1\n4\nTimes:\n14\n9\n22\n6\n",
    "n = 4\np = [14, 9, 22, 6]\nd = [40, 35, 70, 55]\nw = [2, 3, 1, 4]\n",
    "Job 1 2 3 4\nTime 14 9 22 6\nWeight 2 3 1 4\nDue date 40 35 70 55\n",
    "Jobs\n0 1 2 3\nTimes\n14 9 22 6\nWeights\n2 3 1 4\nDue dates\n40 35 70 55\n",
    "p_j: 14 9 22 6\nw_j: 2 3 1 4\nd_j: 40 35 70 55\n",
    "4 1\n14 9 22 6\nDeadlines\n40 35 70 55\nTardiness penalties\n2 3 1 4\n",
    "# jobs\n4\n# processing times\n14 9 22 6\n# weights\n2 3 1 4\n# due dates\n40 35 70 55\n",
    "Aufträge: 4\nBearbeitungszeiten\n14 9 22 6\nGewichte\n2 3 1 4\nLiefertermine\n40 35 70 55\n",
    "Tiempos de proceso\n14 9\n22 6\nFechas de entrega\n40 35 70 55\nPesos\n2 3 1 4\n",
    "[durées]\n14 9 22 6\n[poids]\n2 3 1 4\n[échéances]\n40 35 70 55\n",
]
ALONE = from_arrays([row[:1] for row in TIMES], due=DUES, weight=WEIGHTS)


@pytest.mark.parametrize("text", ONE_MACHINE)
def test_labels_say_what_the_numbers_are(read, text):
    assert read(text).fingerprint == ALONE.fingerprint


MATRICES = lines(row for matrix in SETUPS for row in matrix)
WITH_MORE = [
    (f"4\n3\n40 35 70 55\n{BY_ORDER}", {"due": DUES}),
    (f"4 3\n40 35 70 55\n{BY_ORDER}", {"due": DUES}),
    (f"4\n3\n{BY_ORDER}{MATRICES}", {"changeovers": SETUPS, "objective": "makespan"}),
    (f"4\n3\n40 35 70 55\n{BY_ORDER}{MATRICES}", {"due": DUES, "changeovers": SETUPS}),
    (f"4 3\n{BY_MACHINE}Due dates\n40 35 70 55\n", {"due": DUES}),
    (f"Times\n{BY_ORDER}Due dates\n40 35 70 55\nRelease dates\n0 5 0 9\n",
     {"due": DUES, "release": [0, 5, 0, 9]}),
    (f"4 3\n{BY_ORDER}Setup times\n"
     + "".join(f"Machine {k}\n{lines(matrix)}" for k, matrix in enumerate(SETUPS, 1)),
     {"changeovers": SETUPS, "objective": "makespan"}),
]  # fmt: skip


@pytest.mark.parametrize(("text", "given"), WITH_MORE)
def test_due_dates_and_changeovers(read, text, given):
    assert read(text).fingerprint == from_arrays(TIMES, **given).fingerprint


@pytest.mark.parametrize("seed", range(40))
def test_every_size_reads_back_in_every_counted_layout(read, seed):
    rng = random.Random(seed)
    orders, machines = rng.randint(2, 7), rng.randint(1, 7)
    times = [[rng.randint(3, 99) for _ in range(machines)] for _ in range(orders)]
    dues = [rng.randint(0, 300) for _ in times]
    setups = [[[rng.randint(0, 9) for _ in times] for _ in times] for _ in range(machines)]
    pairs = lines([x for pair in enumerate(row) for x in pair] for row in times)
    split, plain = f"{orders}\n{machines}\n", {"objective": "makespan"}
    for text, given in [
        (f"{orders} {machines}\n{lines(zip(*times, strict=True))}", plain),
        (f"{orders} {machines}\n{pairs}", plain),
        (split + lines(times), plain),
        (split + lines([dues, *times]), {"due": dues}),
        (split + lines(times) + "".join(map(lines, setups)), plain | {"changeovers": setups}),
    ]:
        assert read(text).fingerprint == from_arrays(times, **given).fingerprint, text


@pytest.mark.parametrize(
    "text",
    [
        f"This file holds 2 instances.\no shed1 is from Workshop Notes 12, 333-351.\n22, 5-13 (sic)"
        f" and later.\n{RULE}instance shed1\n{RULE}Workshop 4x3 instance\n4 3\n{PAIRS}"
        f"{RULE}instance shed2\n{RULE}Workshop 2x1\n2 1\n0 5\n0 6\n+++ END OF DATA +++\n",
        f"4 3\n{BY_MACHINE}90 81\n\n2 1\n5 6\n",
    ],
)
def test_a_file_may_hold_several_instances(read, text):
    sizes = [(one.name, len(one.orders), len(one.operations)) for one in read(text, every=True)]
    assert sizes == [("shop#1", 4, 3), ("shop#2", 2, 1)]


COLUMNS = [[row[0], weight, due] for row, weight, due in zip(TIMES, WEIGHTS, DUES, strict=True)]


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (f"4\n{lines(COLUMNS)}", "time-weight-due"),
        (lines(COLUMNS), "time-weight-due"),
        (f"4\n{named(lines(COLUMNS), '{}')}", "time-weight-due"),
        (lines(zip(*COLUMNS, strict=True)), "time-weight-due"),
        (lines((time, due, weight) for time, weight, due in COLUMNS), "time-due-weight"),
    ],
)
def test_bare_numbers_need_the_format_that_the_refusal_names(read, text, format):
    with pytest.raises(InputError, match=rf"--format: .*{format} .*order-rows|machine-rows"):
        read(text)
    assert read(text, format=format).fingerprint == ALONE.fingerprint


def test_a_bare_matrix_may_go_either_way(read):
    with pytest.raises(InputError, match=r"4 lines of 3 numbers.*order-rows.*machine-rows"):
        read(BY_ORDER)
    assert read(BY_ORDER, format="order-rows") == read(BY_MACHINE, format="machine-rows")


def test_counts_over_one_long_line_name_both_layouts(read):
    text = f"4 3\n{BY_MACHINE.replace(chr(10), ' ')}"
    with pytest.raises(InputError, match=r"naderi .*; taillard "):
        read(text)
    assert read(text, format="taillard").orders[0].times == (14, 8, 16)


@pytest.mark.parametrize(
    ("counts", "first", "other"), [("2 2", (4, 6), "naderi"), ("2\n2", (4, 5), "taillard")]
)
def test_a_square_follows_its_layout_and_names_the_other(read, caplog, counts, first, other):
    text = f"{counts}\n4 5\n6 7\n"
    assert read(text).orders[0].times == first
    assert f"--format {other}" in caplog.text
    assert read(text, format=other).orders[0].times != first


def test_counts_that_may_be_swapped_are_mentioned(read, caplog):
    assert len(read(f"3 4\n{BY_MACHINE}").orders) == 3
    assert "write `machines jobs` above them" in caplog.text


def test_bounds_that_are_passed_over_are_mentioned(read, caplog):
    caplog.set_level(logging.INFO, "shopbench")
    read(f"4 3\n{BY_MACHINE}90 81\n")
    assert "line 5: 90, 81 taken for bounds" in caplog.text


JOB_SHOPS = [
    "3 2\n0 4 1 7\n1 5 0 2\n0 6 1 3\n",
    "# three jobs\n3 3\n3 4 1 7 2 3\n1 5 3 2 2 8\n2 6 1 3 3 9\n",
    f"{RULE}instance js1\n{RULE}2 3\n0 4 1 7 2 3\n0 5 2 2 1 8\n{RULE}instance js2\n2 1\n0 3\n0 4\n",
    "3 3\n0 4 1 7\n2 5 1 2 0 8 2 1\n1 6 2 3 0 9\n",
    "2 3\n3 0 4 1 7 2 5\n2 2 5 0 2\n",
    "2 2\n0 4 1 7 -1 -1\n1 5 0 2 -1 -1\n",
    "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
    "2 3 840612802 398197754 31 20\nTimes\n9 6 10\n7 31 8\nMachines\n1 3 2\n2 1 3\n",
    "2 3\n9 6 10\n7 31 8\n0 2 1\n1 0 2\n",
    "2 3 1.5\n2 2 1 5 3 4 1 2 7\n1 1 3 9\n",
]


@pytest.mark.parametrize("text", JOB_SHOPS)
@pytest.mark.parametrize("options", [{}, {"name": "shop"}, {"format": "taillard"}])
def test_a_job_shop_is_called_a_job_shop(read, text, options):
    with pytest.raises(InputError, match="job shop"):
        read(text, every=True, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"4 3\n{BY_MACHINE[:-4]}", "2 of 4, then 1 of 3; the nearest is taillard"),
        (f"4\n3\n{BY_ORDER}5 5 5\n", "the nearest is naderi"),
        (f"4\n3\n40 35 70 55\n{BY_ORDER[:-4]}", "line 7: processing times: expected 4 × 3"),
        (f"4\n3\n{BY_ORDER}{MATRICES[:-8]}", "changeovers: expected 12 × 4 numbers"),
        (f"4 3\n{BY_ORDER}40 35 70 55\n", "if they are due dates, write `Due dates` above"),
        ("3 2\n4 6 8\n5 7 9\n30 40 50\n", "if they are due dates"),
        ("3 2\n7 4\n3 9\n8 6\n5 10\n", "if the first are counts: line 5: processing times"),
        ("4\n2\n7 4\n3 9\n8 6\n5 2\n6 6\n1 8\n", "expected 4 × 2 numbers, but there are 12"),
        ("4 2\n0 4 1 5\n0 6 1 7\n", "`machine time` pairs: expected 4 × 4"),
        (f"4 3\n{PAIRS.replace('2 7', '1 7')}", "line 3: expected each of 3 machines once"),
        (f"4 3\n{BY_MACHINE.replace('8 19', '8x 19')}", "line 3: '8x' is not a number"),
        (f"4 3\n{BY_MACHINE.replace('19', '1,9')}", "line 3: '1,9' is not a number"),
        ("p: 14 9 22 6\nw: 2 3 x 4\nd: 40 35 70 55\n", "line 2: 'x' is not a number"),
        ("p: 14 9 22 6\nw: 2 3 1\nd: 40 35 70 55\n", "line 2: weights: expected 1 × 4 numbers"),
        ("4\nTimes\n14 9 22 6\nDue dates\n40 35 70 55\nCosts\n1 2 3 4\n", "unexpected 'Costs'"),
        ("4\nTimes\n14 9 22 6\nCosts\n1 2 3 4\nDue dates\n40 35 70 55\n", "unexpected 'Costs'"),
        ("4\nCosts\n1 2 3 4\nDue dates\n40 35 70 55\n", "unexpected 'Costs'"),
        ("Times\n1:30 2:15\nDue dates\n8:00 9:30\n", "line 2: '1:30' is not a number"),
        ("Times\n1,5\n2,5\nDue dates\n3,5\n4,5\n", "line 5: expected one row or one column"),
        ("3 2\n0 145\n0 6 1 7\n", "nothing says what they are"),
        ("Times: 14 9 22 6\nDue dates: 40 none none none\n", "line 2: 'none' is not a number"),
        (f"4 3\n{BY_ORDER}Best before: 40 35 70 55\n", "if they are due dates"),
        ("Times\n1 2\nDue dates\n4 5\nDeadlines\n6 7\n", "line 5: unexpected 'Deadlines'"),
        ("4\nWeights\n2 3 1 4\nDue dates\n40 35 70 55\n", "which numbers are the processing times"),
        ("Times\n1 2\n3 4\nDue dates\n4 5\n", "the rows could be either"),
        ("Dear Sam,\nsee you on Monday.\n", "no layout accounts for no numbers"),
    ],
)
def test_a_refusal_says_what_it_saw(read, text, message):
    with pytest.raises(InputError) as caught:
        read(text)
    assert message in str(caught.value)


@pytest.mark.parametrize("name", ["ruiz", "vallada", "minella", "ruiz-sdst"])
def test_the_names_of_ruizs_layout(read, name):
    assert read(f"4 3\n{PAIRS}", format=name).orders[0].times == (14, 8, 16)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_objective_is_written_and_read_back(tmp_path, read, objective):
    save(generate("line", orders=4, machines=2), tmp_path / "line.txt")
    instance = load(tmp_path / "line.txt", objective=objective)
    save(instance, tmp_path / "again.txt")
    assert load(tmp_path / "again.txt").fingerprint == instance.fingerprint
    assert {read(text, objective=objective).objective for text in ONE_MACHINE} == {objective}


def test_weights_that_do_not_count_are_mentioned(read, caplog):
    assert read("Times\n14 9 22 6\nWeights\n2 3 1 4\n").objective == "makespan"
    assert "--objective weighted_flow_time" in caplog.text


def test_weights_without_due_dates_are_written(tmp_path):
    instance = from_arrays(TIMES, weight=WEIGHTS, objective="weighted_flow_time")
    save(instance, tmp_path / "flow.txt")
    assert load(tmp_path / "flow.txt").fingerprint == instance.fingerprint


@pytest.mark.parametrize(
    ("more", "message"),
    [({"fixed": ["a"]}, "fixed"), ({"machines": {"cut": {"units": 2}}}, "units")],
)
def test_the_writer_refuses_what_the_layout_cannot_hold(tmp_path, more, message):
    orders = [{"name": name, "times": [3], "due": 2} for name in "ab"]
    instance = load({"operations": [{"name": "cut"}], "orders": orders, **more})
    with pytest.raises(InputError, match=f"cannot hold .*{message}"):
        save(instance, tmp_path / "plant.txt")


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.dzn", "n = 2;\ndur = [| 1, 2 | 3 |];\nwho = [| a |];", "MiniZinc"),
        ("a.xml", "<?xml version='1.0'?><shop/>", "XML"),
        ("a.txt", "NAME: a\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF", "TSPLIB"),
        ("a.json", '{"solver": "other"}', "another tool's JSON"),
        ("a.txt", "Buffer size = 0\n3 2\n4 6 8\n5 7 9", "buffers"),
    ],
)
def test_other_tools_files_and_other_problems_are_named(tmp_path, name, text, kind):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=kind):
        load(tmp_path / name)


def test_a_labelled_number_that_is_not_used_gets_a_warning(tmp_path, caplog):
    (tmp_path / "a.txt").write_text("Instance: 7\nHorizon: 99\nFactories: 1\n3 2\n4 6 8\n5 7 9")
    assert len(load(tmp_path / "a.txt").orders) == 3
    assert "'Horizon: 99' is not used" in caplog.text and "Instance" not in caplog.text
