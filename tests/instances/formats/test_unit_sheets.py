"""Units that differ, their state and the rules between operations, as planners type them."""

import pytest
from plants import with_features

from shopbench.instances import InputError, load, save
from shopbench.instances.model.draft import MachineDraft, UnitDraft, draft_of
from shopbench.instances.model.features import Feature
from support import DATA

START = "2027-03-01 06:00"
ORDERS = """Job,Due (h),Ink,Width (mm),Print (h),Slit (h)
A,9,red,600,4,1
B,9,blue,1200,8,1
C,9,red,900,-,1"""
INKS = "from \\ to (h),red,blue\nred,0,1\nblue,2,0"
PRESSES = "Operation,Machine\nPrint,Press 1 or Press 2\nSlit,"


def typed(name):
    return draft_of(load(DATA / "typed" / f"{name}.xlsx"))


def printing(instance):
    return [order.times[0] for order in draft_of(instance).orders]


def test_garment_lines_have_their_speeds_and_styles():
    draft = typed("garments-lines")
    assert [unit.name for unit in draft.machines["Sew"].units] == ["Line 1", "Line 2", "Line 3"]
    shirts, jackets, polos = (order.times[3] for order in draft.orders[:3])
    assert shirts == pytest.approx({"Line 1": 48 * 3.4 / 1.15, "Line 2": 48 * 3.4})
    assert jackets == pytest.approx({"Line 1": 96 * 6 / 1.15})
    assert polos["Line 3"] == pytest.approx(24 * 2.4 / 0.7)


def test_presses_in_one_cell_are_units():
    assert typed("printer-presses").machines["Print"].units == [
        UnitDraft("Press 1"),
        UnitDraft("Press 2"),
    ]


def test_each_matrix_finds_its_own_column():
    draft = typed("printer-ink-and-width")
    assert [table.by for table in draft.changeovers.values()] == [None, "Width (mm)"]
    assert (draft.orders[0].family, draft.orders[0].attributes) == (
        "CMYK+white",
        {"Width (mm)": "1100"},
    )


def test_one_mill_of_two_is_down_for_two_days():
    first, second = typed("shop-one-mill-down").machines["Mill"].units
    assert (first.closed, second.closed) == ((), [[18 * 60, 66 * 60]])


def test_machines_are_set_up_and_work_overtime():
    assert typed("shop-set-up-for").machines == {
        "Turn": MachineDraft(set_up_for="steel"),
        "Mill": MachineDraft(set_up_for="alu"),
    }
    assert typed("shop-overtime").machines == {"Mill": MachineDraft(overtime=[[7200, 7680]])}


def test_the_sauces_have_their_rules():
    rules = [(op.max_wait, op.pausable, op.blocking) for op in typed("sauces-rules").operations]
    assert rules == [
        (None, False, False),
        (None, False, True),
        (120, True, False),
        (None, True, False),
    ]


def test_a_running_status_fixes_an_order_only_in_one_common_sequence():
    path = DATA / "typed" / "shop-wednesday.xlsx"
    assert (load(path).sequencing, len(load(path).fixed)) == ("common", 31)
    assert load(path, sequencing="free").fixed == ()


@pytest.mark.parametrize("setting", ["Sequencing,Free", "Overtaking,yes"])
def test_sequencing_is_a_setting(plan, setting):
    instance = plan("Job,Status,Due,Cut\nA,open,1,2\nB,running,1,2", settings=setting)
    assert (instance.sequencing, instance.fixed) == ("free", ())


ON_2_ALONE = [4, {"Press 2": 8}, None]
SLOWER = [{"Press 1": 4, "Press 2": 8}, {"Press 1": 8, "Press 2": 16}, None]


@pytest.mark.parametrize(
    ("machines", "expected"),
    [
        ("Machine,Operation,Speed\nPress 1,Print,100%\nPress 2,Print,50%", SLOWER),
        ("Operation,Unit,Efficiency (%)\nPrint,Press 1,100\nPrint,Press 2,50", SLOWER),
        ("Machine,Line,OEE\nPrint,Press 1,\nPrint,Press 2,0.5", SLOWER),
        ("Machine,Belongs to,OEE\nPress 1,Print,1\nPress 2,Print,0.5\nLathe,Turn,0.5", SLOWER),
        ("Machine,Operation,Max width (mm)\nPress 1,Print,1000\nPress 2,Print,1300", ON_2_ALONE),
        ('Machine,Operation,Can run\nPress 1,Print,"red, gold"\nPress 2,Print,all', ON_2_ALONE),
        ("Machine,Operation,Inks\nPress 1,Print,red\nPress 2,Print,red; blue", ON_2_ALONE),
        ("Machine,Operation,Inks not allowed\nPress 1,Print,Blue\nPress 2,Print,", ON_2_ALONE),
        ("Machine,Operation,Jobs allowed\nPress 1,Print,A\nPress 2,Print,", ON_2_ALONE),
        ("Machine,Min width\nPrint 1,\nPrint 2,700", [{"Print 1": 4}, 8, None]),
        ("Machine,Units,Only\nPrint,2,\nPrint #1,,blue", [{"Print #2": 4}, 8, None]),
        (
            "Machine,Operation,Units,Only\nOld,Print,2,red\nNew,Print,1,blue",
            [{"Old #1": 4, "Old #2": 4}, {"New": 8}, None],
        ),
    ],
)
def test_a_row_of_machines_may_be_a_unit(plan, machines, expected):
    assert printing(plan(ORDERS, machines=machines)) == expected


@pytest.mark.parametrize(
    "orders",
    [
        "Job,Due,Press,Print,Slit\nA,9,,4,1\nB,9,Press 2,8,1\nC,9,any,-,1",
        "Job,Due,Press 1,Press 2,Slit\nA,9,4,4,1\nB,9,-,8,1\nC,9,-,-,1",
        "Job,Due,Print Press 1,Print Press 2,Slit\nA,9,4,4,1\nB,9,,8,1\nC,9,,,1",
    ],
)
@pytest.mark.parametrize(
    "sheets",
    [{"operations": PRESSES}, {"machines": "Machine,Operation\nPress 1,Print\nPress 2,Print"}],
)
def test_an_order_may_name_its_units_or_have_a_time_for_each(plan, orders, sheets):
    assert printing(plan(orders, **sheets)) == ON_2_ALONE


def test_a_unit_may_have_a_speed_of_its_own(plan):
    machines = "Machine,Operation,Speed (m/h),Only\nP1,Print,50,\nP2,Print,100,A"
    assert printing(plan("Job,Due,Qty (m)\nA,9,100\nB,9,200", machines=machines)) == [
        {"P1": 2, "P2": 1},
        {"P1": 4},
    ]
    orders = "Job,Due,Qty (m),Slit (h)\nA,9,100,3"
    with pytest.raises(InputError, match="where does 'Print' come"):
        plan(orders, machines=machines)
    instance = plan(orders, machines=machines, operations="Operation\nPrint\nSlit")
    assert draft_of(instance).orders[0].times == [{"P1": 2, "P2": 1}, 3]


def test_a_tick_under_running_names_no_order(plan, caplog):
    assert not plan(ORDERS, machines="Machine,Units,Running\nPrint,2,yes").running
    assert "'Running' is not used" in caplog.text


def test_rows_of_one_operation_on_several_machines_are_its_units(plan):
    rows = (
        "A,9,Print,Press 1,4\nA,9,Print,Press 2,4\nB,9,Print,Press 2,8\nB,9,Slit,S,1\nC,9,Slit,S,1"
    )
    assert printing(plan(f"Job,Due,Operation,Machine,Time\n{rows}")) == ON_2_ALONE


def test_operations_that_share_a_unit_share_its_time(plan):
    instance = plan(ORDERS, operations='Operation,Machine\nPrint,"P1, P2"\nSlit,P2')
    assert len(instance.machines) == 1
    assert draft_of(instance).orders[0].times == [4, {"P2": 1}]


def test_a_machine_whose_name_has_a_comma_stays_one(plan):
    operations = 'Operation,Machine\nPrint,"Press, big"\nSlit,'
    instance = plan(ORDERS, operations=operations, machines='Machine,Units\n"Press, big",1')
    assert instance.machines[0] == "Press, big"


@pytest.mark.parametrize(
    "closed",
    [
        "Machine,Date\nPrint 2,2027-03-02",
        "Machine,Unit,Date\nPrint,2,2027-03-02",
        "Machine,Date\nPrint B,2027-03-02",
    ],
)
def test_a_counted_unit_goes_by_its_number(plan, closed):
    draft = draft_of(plan(ORDERS, START, machines="Machine,Units\nPrint,2", closed=closed))
    assert [unit.closed for unit in draft.machines["Print"].units] == [(), [[18, 42]]]


def test_a_unit_has_its_own_state_and_hours(plan):
    machines = "Machine,Current ink,Running now,Ready\nPress 1,BLUE,,2\nPress 2,,B,"
    shifts = "Machine,Days,From,To\n,Mon-Fri,06:00,14:00\nPress 2,Mon-Fri,06:00,22:00"
    overtime = "Machine,Date,From,To\nPress 1,2027-03-01,14:00,16:00"
    instance = plan(
        ORDERS,
        START,
        operations=PRESSES,
        Print=INKS,
        machines=machines,
        shifts=shifts,
        overtime=overtime,
    )
    assert draft_of(instance).machines["Print"].units == [
        UnitDraft("Press 1", ready=2, overtime=[[8, 10]], set_up_for="blue"),
        UnitDraft("Press 2", shifts=["Mon-Fri 06:00-22:00"], running="B"),
    ]


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"operations": "Operation,Max wait (min)\nPrint,\nSlit,30"}, (0.5, True, False)),
        ({"operations": "Operation,Max wait after\nPrint,2 h\nSlit,"}, (2, True, False)),
        ({"operations": "Operation,No wait,Non-stop\nPrint,,\nSlit,x,yes"}, (0, False, False)),
        ({"machines": "Machine,Can pause,Blocking\nSlit,no,yes"}, (None, False, True)),
    ],
)
def test_rules_have_several_spellings(plan, sheets, expected):
    slit = draft_of(plan(ORDERS, **sheets)).operations[1]
    assert (slit.max_wait, slit.pausable, slit.blocking) == expected


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"machines": "Machine,Units\nPrint,2", "closed": "Machine,Date\nPrint #3,2027-03-02"},
            "cell A2: 'Print' has no unit '3'",
        ),
        ({"closed": "Machine,Date\nPrint 2,2027-03-02"}, "cell A2: 'Print' has no unit '2'"),
        (
            {"operations": PRESSES, "closed": "Machine,Date\nPress 3,2027-03-02"},
            "cell A2: no machine 'Press 3'",
        ),
        (
            {"operations": PRESSES, "machines": "Machine,Only\nPress 3,red"},
            "cell A2: no machine 'Press 3'",
        ),
        ({"operations": PRESSES, "machines": "Machine,Units\nPrint,3"}, "cell B2: 3 units, but 2"),
        ({"machines": "Machine,Operation\nP1,Print\nP2,Pirnt"}, "cell B3: no operation 'Pirnt'"),
        (
            {"machines": "Machine,Operation,Max width\nP1,Print,700\nP2,Print,1000"},
            "cell A3 .*order 'B'.*no unit can take it for 'Print'; see .*cell C2, .*cell C3",
        ),
        (
            {"Print": INKS, "machines": "Machine,Set up for\nPrint,rad"},
            "cell B2: .*no 'rad'.*'red'",
        ),
        ({"machines": "Machine,Running\nPrint,Z"}, "cell B2: no order to plan named 'Z'"),
        ({"operations": "Operation,Can pause\nPrint,maybe\nSlit,"}, "cell B2: expected yes or no"),
    ],
)
def test_a_fault_is_named_with_its_cell(plan, sheets, message):
    with pytest.raises(InputError, match=message):
        plan(ORDERS, START, **sheets)


@pytest.mark.parametrize(
    ("row", "warns"), [("Sat,06:00,14:00", True), ("Mon-Sat,06:00,12:00", False)]
)
def test_a_saturday_that_replaces_the_week_gets_a_warning(plan, caplog, row, warns):
    plan(ORDERS, START, shifts=f"Machine,Days,From,To\n,Mon-Fri,06:00,22:00\nPrint,{row}")
    assert ("'Print' works only" in caplog.text) == warns


@pytest.mark.parametrize("name", ["plan.xlsx", "plan"])
def test_a_shop_with_any_features_reads_back(tmp_path, name):
    typed = [load(path) for path in sorted((DATA / "typed").iterdir())]
    shops = [with_features(set(Feature), seed, huge=False) for seed in range(30)]
    for number, instance in enumerate([*typed, *shops]):
        save(instance, tmp_path / str(number) / name)
        copy = load(tmp_path / str(number) / name)
        assert (copy.fingerprint, copy.orders) == (instance.fingerprint, instance.orders), number
