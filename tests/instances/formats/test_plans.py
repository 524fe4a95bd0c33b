"""Operations and changeovers, from a workbook and from a folder of CSV files."""

import pytest

from shopbench.instances import InputError
from shopbench.instances.schedule.schedule import changeover

ORDERS = "order,due,family,cut,sew\n007,1,red,1,1\nB,2,blue,1,1\nC,3,Red,1,1\n"
MATRIX = ",007,B,C\n007,0,1,2\nB,3,0,4\nC,5,6,0\n"
BY_FAMILY = "from \\ to,blue,RED\nred,7,1\nblue,0,8\n"
ROUTING = "operation,after,machine,changeover\ncut,,,blades\nsew,cut,,\n"
EXPECTED = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
NONE = [[0] * 3] * 3


def matrix(instance, operation=0, previous=range(3)):
    ticks = [[changeover(instance, operation, i, j) for j in range(3)] for i in previous]
    return [list(map(instance.to_time, row)) for row in ticks]


SPELLINGS = {
    "clean": MATRIX,
    "rows and columns shuffled": "from/to,B,C,007\nC,6,0,5\n007,1,2,0\nB,0,4,3\n",
    "titles and margins": "Changeovers\n\n,,To\n,From,007,b,c\n,007,-,1,2\n,B ,3,,4\n,C,5,6,x\n",
    "zeros dropped from a name": MATRIX.replace("007", "7"),
    "transposed": "to \\ from,007,B,C\n007,0,3,5\nB,1,0,6\nC,2,4,0\n",
    "totals": ",007,B,C,Total\n007,0,1,2,3\nB,3,0,4,7\nC,5,6,0,11\nTotal,8,7,6,21\n",
    "remarks": ",007,B,C,Remarks\n007,0,1,2,wash\nB,3,0,4,\nC,5,6,0,\nSource:,the foreman\n",
    "an order that is gone": ",007,B,C,D\n007,0,1,2,9\nB,3,0,4,9\nC,5,6,0,9\nD,9,9,9,0\n",
    "a list": "From,To,Time\n007,B,1\n007,C,2\nB,007,3\nB,C,4\nC,007,5\nC,B,6\n",
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_a_matrix_goes_by_its_labels(plan, text):
    instance = plan(ORDERS, Operations=ROUTING, Blades=text)
    assert (matrix(instance), matrix(instance, 1)) == (EXPECTED, NONE)


@pytest.mark.parametrize("heading", ["family", "Colour"])
def test_a_matrix_by_family_stays_small_and_has_a_diagonal(plan, heading):
    instance = plan(ORDERS.replace("family", heading), cut=BY_FAMILY, sew=BY_FAMILY.lower())
    assert matrix(instance) == matrix(instance, 1) == [[0, 7, 1], [8, 0, 8], [1, 7, 0]]
    assert instance.changeovers["cut"].matrix.shape == (2, 2)


@pytest.mark.parametrize(
    "text", [MATRIX + "Initial,7,8,9\n", ",start,007,B,C\n007,7,0,1,2\nB,8,3,0,4\nC,9,5,6,0\n"]
)
def test_initial_changeovers_are_a_row_or_a_column(plan, text):
    assert matrix(plan(ORDERS, cut=text), previous=[0, 1, 2, None]) == [*EXPECTED, [7, 8, 9]]


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("SEW", [NONE, EXPECTED]),
        ("Setup times - cut", [EXPECTED, NONE]),
        ("changeovers", [EXPECTED] * 2),
    ],
)
def test_a_sheets_name_tells_its_operation(plan, title, expected):
    instance = plan(ORDERS, notes="Ask the office,1\n", **{title: MATRIX})
    assert [matrix(instance, 0), matrix(instance, 1)] == expected


@pytest.mark.parametrize(
    "sheets",
    [
        {"changeovers": "cut" + MATRIX},
        {"blades": MATRIX, "operations": "name,setup\ncut,blades.csv\nsew,-\n"},
        {"blades": MATRIX, "operations": "name,setup\ncut,Yes\nsew,No\n"},
    ],
)
def test_other_ways_to_say_which_operation_has_the_matrix(plan, sheets):
    instance = plan(ORDERS, **sheets)
    assert [matrix(instance, 0), matrix(instance, 1)] == [EXPECTED, NONE]


def test_a_matrix_without_a_unit_takes_that_of_the_work_and_says_so(plan, caplog):
    assert matrix(plan(ORDERS.replace("1,1\n", "1:00,1:00\n"), cut=MATRIX)) == EXPECTED
    assert "read in h, like the processing times: the matrix 'cut'" in caplog.text


def test_a_matrix_may_have_its_own_unit(plan):
    instance = plan(ORDERS.replace("due", "due (min)"), cut="(h)" + MATRIX)
    assert matrix(instance) == [[60 * value for value in row] for row in EXPECTED]


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        ("Hours to clean", 60),
        ("Changeover hours", 60),
        ("Setup times: hrs.", 60),
        ("Changeovers for the next 24 hours", 1),
        ("Setup hours are listed elsewhere", 1),
    ],
)
def test_a_title_may_give_a_matrix_its_unit_without_brackets(plan, title, factor):
    instance = plan(ORDERS.replace("due", "due (min)"), cut=f"{title}\n{MATRIX}")
    assert matrix(instance) == [[factor * value for value in row] for row in EXPECTED]


def test_operations_give_the_graph_the_machines_and_which_columns_count(plan):
    routing = "Step,Operation,Predecessors,Resource\n1,left,-,M\n2,Right,,m\n3,count,LEFT; right,\n"
    instance = plan("order,due,count,Right time (h),left,other\nA,9,3,2,1,7\n", routing=routing)
    assert [(op.name, op.after, op.machine) for op in instance.operations] == [
        ("left", (), "M"),
        ("Right", (), "M"),
        ("count", (0, 1), None),
    ]
    assert instance.orders[0].times == (1, 2, 3)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"cut": MATRIX.replace("4", "-4")}, r"cell D3 \(from 'B' to 'C'\): -4 is negative"),
        ({"cut": MATRIX.replace("C,5,6,0\n", "")}, "no row for 'C'"),
        ({"cut": MATRIX.replace("C,5", "Cc,5")}, "no row for 'C', but one for 'Cc'"),
        ({"cut": MATRIX + "initial,l,l,l\n"}, "cell B5 .*'l' is not a number"),
        ({"cut": MATRIX.replace("C", "D")}, "no row for order 'C'"),
        ({"cut": MATRIX + "B,1,1,1\n"}, "row 5: duplicate label 'B'"),
        ({"cut": ",007,B,C\n007,0,1,2\nB,,0,4\nC,,,0\n"}, "half of the matrix is empty"),
        ({"cut": BY_FAMILY.replace("blue", "bleu")}, "family 'blue' of order 'B' .*'bleu'"),
        ({"changeovers": "0,1,2\n3,0,4\n5,6,0\n"}, "matrix"),
        ({"cut": "From,To,Time\n"}, "expected a matrix"),
        ({"one": MATRIX, "two": MATRIX}, "which operations have the changeovers 'one'"),
        ({"operations": ROUTING}, "no sheet of changeovers named 'blades'"),
        ({"operations": "operation,after\ncut,\nsew,cat\n"}, "cell B3: .*did you mean 'cut'"),
        ({"operations": "operation,after\ncut,sew\nsew,cut\n"}, "precedence cycle"),
        ({"operations": "operation,afer\ncut,\nsew,\n"}, "did you mean 'after'"),
        ({"operations": "operation\ncut\npack\n"}, "no column for operation 'pack'"),
        ({"settings": "format,shopbench/2\n"}, "expected the format 'shopbench/1'"),
    ],
)
def test_a_fault_is_named(plan, sheets, message):
    with pytest.raises(InputError, match=message):
        plan(ORDERS, **sheets)


def test_labels_that_fit_orders_and_families_alike_need_a_word_in_the_corner(plan):
    orders, square = "order,due,family,cut\n1,1,2,1\n2,1,1,1\n", ",1,2\n1,0,5\n2,6,0\n"
    with pytest.raises(InputError, match="cell A1: the labels fit both"):
        plan(orders, cut=square)
    read = [plan(orders, cut=corner + square) for corner in ("order", "family")]
    assert [changeover(instance, 0, 0, 1) for instance in read] == [5, 6]


FILLED = ",007,B,C\n007,7,1,2\nB,3,8,4\nC,5,6,9\n"


@pytest.mark.parametrize(
    ("text", "initial"),
    [
        ("Diagonal = setup if the order runs first\n" + FILLED, [7, 8, 9]),
        (FILLED + "Die Diagonale gilt für den ersten Auftrag\n", [7, 8, 9]),
        ("The diagonal is not used\n" + FILLED, [0, 0, 0]),
        (FILLED + "initial,1,1,2\n", [1, 1, 2]),
        (",007,B,C\n007,999,1,2\nB,3,999,4\nC,5,6,999\n", [0, 0, 0]),
        (MATRIX.removeprefix(","), [0, 0, 0]),
    ],
)
def test_a_diagonal_is_the_first_changeover_only_where_the_sheet_says_so(plan, text, initial):
    assert matrix(plan(ORDERS, cut=text), previous=[0, 1, 2, None]) == [*EXPECTED, initial]


@pytest.mark.parametrize(
    ("title", "text", "message"),
    [
        ("cut", FILLED, "the diagonal is filled"),
        ("cut", ",007,B,C\n007,1,2\nB,3,4\nC,5,6\n", "row 2 is a cell short.*diagonal"),
        ("cut", MATRIX.replace("3,0,4", "3,4"), "row 3 is a cell short.*diagonal"),
        ("cut", ",red,blue\nred,7\nblue,8\n", "row 2 is a cell short.*diagonal"),
        ("cut", MATRIX.replace("B,3", "B,,3"), "cell E3: row 3 goes on past the labels"),
        ("cut", "0,1,2\n3,0,4\n5,6,0\n", "without labels"),
        ("Sheet2", "0,1,2\n3,0,4\n5,6,0\n", "without labels"),
        ("Setups", ",1,2\n1,,4\n2,4,\n", "without labels"),
        ("Setups", "0,7\n8,0\n", "without labels"),
        ("Setups", "007,B,C\n0,1,2\n3,0,4\n5,6,0\n", "labels down and across"),
        ("cut", "from,to,time\nred,*,1\n*,blue,2\n", "row 2 and row 3 both fit from 'red' to"),
    ],
)
def test_a_matrix_that_would_be_misread_is_refused_by_its_cause(plan, title, text, message):
    with pytest.raises(InputError, match=message):
        plan(ORDERS, **{title: text})


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("red,*,4", [[0, 4, 4], [0, 0, 0], [0, 0, 0]]),
        ("Any,red,4\nblue,red,1", [[0, 0, 0], [1, 0, 0], [4, 0, 0]]),
        ("green,blue,1\n*,*,2\ngreen,any,3", [[0, 2, 2], [2, 0, 2], [3, 1, 0]]),
        ("*,*,2", [[0, 2, 2], [2, 0, 2], [2, 2, 0]]),
        ("red,*,1\n*,blue,2\nred,blue,3", [[0, 3, 1], [0, 0, 0], [0, 2, 0]]),
    ],
)
@pytest.mark.parametrize("heading", ["family", "Colour"])
def test_in_a_list_the_more_specific_rule_wins(plan, heading, rules, expected):
    orders = ORDERS.replace("Red", "green").replace("family", heading)
    assert matrix(plan(orders, changeovers=f"From,To,Time\n{rules}")) == expected


def test_every_other_family_is_neither_the_same_one_nor_the_start(plan):
    instance = plan(ORDERS, cut="Von,Nach,Dauer\n*,*,5", sew="De,A,Tiempo\ninitial,*,2\n*,red,1")
    assert matrix(instance, 0, [0, None]) == [[0, 5, 0], [0, 0, 0]]
    assert matrix(instance, 1, [1, None]) == [[1, 0, 1], [2, 2, 2]]


def test_one_list_may_serve_several_machines(plan):
    instance = plan(ORDERS, setups="Machine,From,To,Time\ncut,red,blue,1\nsew,blue,red,2")
    assert [changeover(instance, k, *pair) for k in (0, 1) for pair in [(0, 1), (1, 0)]] == [
        1,
        0,
        0,
        2,
    ]
