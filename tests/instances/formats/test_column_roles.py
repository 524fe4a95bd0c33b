"""What each column is, by its heading, its unit, its values and its neighbours."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopbench.instances import InputError, load
from shopbench.instances.model.draft import draft_of
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.instances.notation.time_units import SECONDS
from shopbench.instances.schedule.schedule import changeover

GOOD = {"Order": "ABCD", "Cut": [2, 3, 1, 4], "Sew": [4, 2, 5, 3], "Due": [6, 9, 12, 14]}
START = "2027-03-01 06:00"


def table(columns):
    rows = [columns.keys(), *zip(*columns.values(), strict=True)]
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def minutes(instance):
    """Each order's due date and times."""
    factor = SECONDS[instance.time_unit] / 60
    orders = draft_of(instance).orders
    return [[t and round(t * factor, 6) for t in (o.due, *o.times)] for o in orders]


@pytest.mark.parametrize(
    "heading",
    [
        *("Late fee", "Cost per day late", "Penalty (EUR)", "Tardiness cost ($/h)", "w_j", "Wi"),
        *("w", "Verzugskosten", "Pénalité de retard", "Penalización", "Priority (5 = highest)"),
        *("Priority (1 = lowest)", "Penalty per hour", "Fine per day", "Late $/h", "Job weight wj"),
        *("Weight factor (€/h)", "w(j)"),
    ],
)
def test_a_weight_by_another_name(plan, heading):
    instance = plan(table(GOOD | {heading: [3, 1, 5, 1]}))
    assert [order.weight for order in instance.orders] == [3, 1, 5, 1]
    assert len(instance.operations) == 2


@pytest.mark.parametrize("heading", ["rj", "r_i", "r", "Ready (r)"])
def test_a_release_by_its_letter(plan, heading):
    instance = plan(table({"Job": "AB", heading: [0, 3], "pj": [2, 2], "Deadline": [5, 6]}))
    assert [(order.release, order.due) for order in instance.orders] == [(0, 5), (3, 6)]


@pytest.mark.parametrize(
    ("heading", "cells", "message"),
    [
        ("Priority (1 = highest)", [1, 3, 2, 1], "rank.*weight"),
        ("Prio (1=dringend)", [1, 3, 2, 1], "rank.*weight"),
        ("Priority (lower is more urgent)", [1, 3, 2, 1], "rank.*weight"),
        ("Urgency (1 = top)", [1, 3, 2, 1], "rank.*weight"),
        ("Rank", [1, 3, 2, 4], "rank.*weight"),
        ("Priority rank", [1, 3, 2, 4], "rank.*weight"),
        ("Deadline", [9, 9, 20, 20], "hard deadline"),
        ("Hard deadline (h)", [9, 9, 20, 20], "hard deadline"),
        ("Latest finish", [9, 9, 20, 20], "hard deadline"),
        ("Must ship by", [9, 9, 20, 20], "hard deadline"),
        ("Horizon", [9, 9, 20, 20], "like a deadline"),
        ("Pack (pcs/shift)", [9, 9, 20, 20], "its unit is none"),
        ("Frist", [9, 9, 20, 20], "hard deadline"),
        ("Earliness penalty", [1, 1, 2, 1], "cost of being early"),
        ("Depends on", ["", "A", "", ""], "one order after another"),
        ("Sleeve", [1, 0, 1, 1], "only 0 and 1"),
        ("Gusset", ["", 58213, "", ""], "far above"),
        ("Mould", [4711, 4712, 5120, 4711], "far above"),
        ("Vintage", [2019, 2021, 2021, 2024], "years"),
        ("Booked", [46034, 46037, 46041, 46042], "dates"),
        ("Retail", [4.99, 2.49, 9.95, 4.99], "prices"),
        ("Preis netto ab Werk", [5, 2, 7, 3], "its heading says 'preis'"),
        ("Fabric (m)", [5, 2, 7, 3], "metres"),
        ("Setup", [1, 2, 1, 1], "which operation"),
    ],
)
def test_a_column_in_doubt_is_refused_by_name_until_it_is_ignored(plan, heading, cells, message):
    text = table(GOOD | {heading: cells})
    with pytest.raises(InputError, match=message) as caught:
        plan(text)
    assert f'--column "{heading}=ignore"' in str(caught.value)
    assert plan(text, options={"columns": [f"{heading}=ignore"]}) == plan(table(GOOD))


def test_the_only_column_without_a_unit_is_in_doubt_unless_it_names_work(plan):
    timed = {"Order": "AB", "Due": [5, 6], "Cut (h)": [1, 2], "Sew (h)": [3, 1]}
    assert len(plan(table(timed | {"Packing": [2, 1]})).operations) == 3
    with pytest.raises(InputError, match=r"'Sleeves'.*no unit"):
        plan(table(timed | {"Sleeves": [2, 1]}))


def test_the_options_settle_roles_and_operations(plan):
    text = table({"Ref": "AB", "Kg": [1, 2], "Beta": [3, 4], "Due": [5, 6], "Delta": [7, 8]})
    options = {"columns": {"delta": "due:min", "Due": "weight"}, "operations": "Beta, Kg"}
    instance = plan(text, options=options)
    assert [(o.times, o.due, o.weight) for o in instance.orders] == [((3, 1), 7, 5), ((4, 2), 8, 6)]
    assert instance.time_unit == "min"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["Cutt=ignore"]}, "no column is headed 'Cutt'; did you mean 'Cut'"),
        ({"columns": ["Cut=ignor"]}, "unknown role 'ignor'; did you mean 'ignore'"),
        ({"columns": ["Cut"]}, "expected HEADING=ROLE"),
        ({"columns": ["Cut=due", "Sew=due"]}, "both 'Cut' and 'Sew' are the due"),
        ({"columns": ["Due=due:soon"]}, "'soon' is no unit"),
        ({"operations": ["Cut", "Saw"]}, "no column for operation 'Saw'"),
        ({"due_at": "25:00"}, "--due-at: '25:00' is not a time of day"),
    ],
)
def test_a_faulty_option_is_named(plan, options, message):
    with pytest.raises(InputError, match=message):
        plan(table(GOOD), options=options)


@pytest.mark.parametrize(
    ("quantity", "heading", "cells"),
    [
        ("Qty", "Sew (min/pc)", [1.5, 0.6]),
        ("Pieces", "Sew SAM", [1.5, 0.6]),
        ("Order qty", "SMV", [1.5, 0.6]),
        ("Units", "sew_sec_per_unit", [90, 36]),
        ("Stückzahl", "Nähen [min/Stk]", [1.5, 0.6]),
        ("Cantidad", "Costura (seg/pieza)", [90, 36]),
        ("Quantity", "Time per piece (min)", [1.5, 0.6]),
        ("Quantity", "Minutes per 100 pcs", [150, 60]),
        ("Qty", "Sew (sec each)", [90, 36]),
        ("Qty", "Sew (minutes a piece)", [1.5, 0.6]),
        ("Qty", "Sew (pcs/h)", [40, 100]),
        ("Qty", "Sew units per hour", [40, 100]),
        ("Bottles", "Fill (bottles/h)", [40, 100]),
        ("Weight (kg)", "Extrude (kg/h)", [40, 100]),
        ("Volume", "Fill rate (l/h)", [40, 100]),
        ("Length (m)", "Speed (m/min)", [40 / 60, 100 / 60]),
    ],
)
def test_a_quantity_makes_times_of_a_pace(plan, quantity, heading, cells):
    columns = {
        "Order": "AB",
        heading: cells,
        "Price": [9, 8],
        quantity: [40, 200],
        "Due (h)": [1, 2],
    }
    assert minutes(plan(table(columns))) == [[60, 60], [120, 120]]


@pytest.mark.parametrize(
    "text",
    [
        "Minutes per piece\nOrder,Qty,Due (h),Cut,Sew\nA,40,1,1.5,2",
        "Order,Qty,Due (h),SAM,\n,,,Cut,Sew\nA,40,1,1.5,2",
        "Order,Qty,Due,Cut,Sew\n,pcs,h,min/pc,pcs/h\nA,40 pcs,1,1.5,30",
        'Order,Qty,Due (h),Cut (min/pc),Sew (pcs/h)\n,,h,-,-\nA,"1,200",1,0.05,900',
        "Order,Qty,Due (h),Cut (h/order),Sew (pcs/h),Sew (min)\nA,40,1,1,999,80",
    ],
)
def test_a_pace_may_stand_above_or_below_the_headings(plan, text):
    assert minutes(plan(text)) == [[60, 60, 80]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Order,Due,Qty (t),Mix (kg/h)\nA,1,2,3", "no column has the quantity in kg"),
        ("Order,Due,Qty A,Qty B,Cut (min/pc)\nA,1,2,3,4", "both 'Qty A' and 'Qty B'"),
        ("Order,Due,Qty,Cut (min/pc)\nA,1,2,3\nB,1,,3", "cell C3 .*needs a quantity"),
        ("Order,Due,Qty,Cut (pcs/h)\nA,1,2,0", "cell D2 .*rate of 0"),
        ("Order,Due,Qty,Cycle time (s)\nA,1,2,3", "one piece or of all 'Qty'"),
        ("Order,Due,Qty,Cut (h),Fill rate\nA,1,2,3,4", "'Fill rate' may be a rate"),
        ("Order,Due,Qty,Cut (h),SAM\nA,1,2,3,4", "'SAM' .*names no operation"),
    ],
)
def test_a_pace_that_cannot_be_used_is_refused(plan, text, message):
    with pytest.raises(InputError, match=message):
        plan(text)


@pytest.mark.parametrize(
    "header",
    [
        "Cut (h),Print make-ready (min),Print (h)",
        "Cut (h),Set-up print (min),Printing (h)",
        "Schnitt (h),Rüstzeit Druck (min),Druck (h)",
        "Cut (h),Tool change mill (min),Mill (h)",
        "M1 (h),Setup 2 (min),M2 (h)",
        "Cut (h),Mix cleaning (min),Mix (h)",
    ],
)
def test_an_orders_own_changeover_holds_whatever_ran_before(plan, header):
    instance = plan(f"Job,Due (h),{header}\nA,9,1,60,2\nB,9,1,120,2\nC,9,1,,2\n")
    assert [op.changeover is None for op in instance.operations] == [True, False]
    pairs = [(None, 0), (2, 0), (0, 1), (2, 1), (0, 2)]
    assert [changeover(instance, 1, *pair) for pair in pairs] == [1, 1, 2, 2, 0]


def test_changeovers_without_a_name_go_by_their_place_or_by_the_option(plan):
    instance = plan("Job,Due,Setup,Cut,Setup,Sew\nA,9,1,5,2,5\n")
    assert [changeover(instance, k, None, 0) for k in (0, 1)] == [1, 2]
    instance = plan("Job,Due,Cut,Sew,X\nA,9,5,5,2\n", options={"columns": ["X=changeover:cut"]})
    assert [changeover(instance, k, None, 0) for k in (0, 1)] == [2, 0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Due date,Due time", "2027-03-02,14:30"),
        ("Due time,Due date", "2:30 PM,2 March 2027"),
        ("Ship date,Ship time", "2027-03-02,14:30:00"),
        ("Liefertermin,Uhrzeit", "02.03.2027,14:30"),
        ("Due date,By", "2027-03-02,14:30"),
        ("Due date,Due hour", "2027-03-02,14.30"),
        ("Deadline,Deadline time", "2027-03-02,14:30"),
        ("Due,Time,Order date,Order time", "2027-03-02,14:30,2027-01-01,09:15"),
    ],
)
def test_a_date_and_its_time_may_stand_in_two_columns(plan, header, cells):
    assert minutes(plan(f"Job,{header},Cut (h)\nA,{cells},1", start=START)) == [[1950, 60]]


def test_times_of_day_under_another_heading_are_not_taken_for_work(plan):
    with pytest.raises(InputError, match="is 'Truck' the time of day of 'Due'"):
        plan("Job,Cut (h),Due,Truck\nA,2,2027-03-02,16:00", start=START)


@pytest.mark.parametrize(
    ("heading", "days"), [("Due day", 2), ("Due week", 14), ("Due in days", 2), ("Liefertag", 2)]
)
def test_due_dates_may_count_days_or_weeks(plan, heading, days):
    assert minutes(plan(f"Job,{heading},Cut (h)\nA,2,1")) == [[days * 1440, 60]]


@pytest.mark.parametrize(("cell", "start"), [(23, None), (3, "2027-01-18")])
def test_a_week_of_the_calendar_is_not_taken_for_a_count(plan, cell, start):
    with pytest.raises(InputError, match="a week of the calendar"):
        plan(f"Job,Due week,Cut (h)\nA,{cell},1", start=start)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Status", ["open", "Done", "ON HOLD (fabric)", ""]),
        ("Zustand", ["offen", "erledigt", "storniert", "geplant"]),
        ("Order status", ["10 - New", "90 - Shipped", "Cancelled", "not started"]),
        ("Phase", ["open", "done", "parked", "new"]),
        ("Done", ["no", "yes", "x", ""]),
    ],
)
def test_orders_that_are_done_or_held_are_not_planned(plan, heading, cells, caplog):
    instance = plan(table(GOOD | {heading: cells}))
    assert ([order.name for order in instance.orders], instance.fixed) == (["A", "D"], ())
    assert "not planned, as they are done: 'B'" in caplog.text


def test_running_orders_come_first_and_an_unknown_status_is_named(plan, caplog):
    columns = {"Status": ["QA", "open", "In progress", "open"], "Frozen": ["", 2, "", 1]}
    assert plan(table(GOOD | columns)).fixed == (2, 3, 1)
    assert "planned like open orders, for the unknown 'Status' 'QA'" in caplog.text


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Job,Due (h),Cut\nA,1,0:20", "min"),
        ("Job,Due (h),Cut (h)\nA,1,20 min", "min"),
        ("Job,Due (h),Cut (h)\nA,1,0.333333333333333", "min"),
        ("Job,Due,Cut (h)\nA,2027-03-01 06:20,1", "min"),
        ("Job,Due (h),Cut\nA,1,0:00:20", "s"),
        ("Job,Due (h),Cut\nA,1,0:45", "h"),
        ("Job,Due (h),Cut (h)\nA,1,0.3333", "h"),
    ],
)
def test_the_unit_is_one_that_keeps_whole_minutes_exact(plan, text, unit, caplog):
    assert plan(text, start=START).time_unit == unit
    assert "rounded" not in caplog.text


def test_an_overdue_order_keeps_a_negative_due_date(plan):
    assert minutes(plan("Job,Due (h),Cut (h)\nA,-1.5,1\nB,-0:20,1")) == [[-90, 60], [-20, 60]]


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)
def test_due_dates_are_needed_only_where_the_objective_uses_them(plan, objective):
    text = "Job,Weight,Cut\nA,3,1\nB,2,4"
    if objective.uses_due_dates:
        with pytest.raises(InputError, match="no column of due dates"):
            plan(text, objective=objective.name)
    else:
        instance = plan(text, objective=objective.name)
        assert (instance.objective, instance.orders[0].weight) == (objective.name, 3)


def four(values):
    return st.lists(values, min_size=4, max_size=4)


SMALL = four(st.integers(1, 9))
BY_HEADING = """Mass|Masse|Net weight|Gross kg|Kg|Tonnes|Litres|Pallets|Length m|Area m2|m2|Price|
Unit price|Stückpreis|Prix unitaire|Precio|Price EUR|Cost per unit|Order value|Code|Part no|
Drawing number|Zeichnungsnr|Tool ID|Código|Customer|ZIP|EAN|Year|Baujahr|Année|Model year|Qty|
Số lượng|单价|Width|Pages|Temperature|Revision|Discount %|Nettogewicht|Número de pieza"""
BY_UNIT = ["(kg)", "[t]", "(lbs)", "(€)", "($)", "(USD)", "(mm)", "(m²)", "(pcs)", "(l)", "(°C)"]
NAMES = st.sampled_from(["Alpha", "Sleeve", "Zeta", "Mould", "Load", "Stoff"])
OTHER_COLUMNS = st.one_of(
    st.tuples(st.sampled_from(BY_HEADING.replace("\n", "").split("|")), SMALL),
    st.tuples(st.builds("{} {}".format, NAMES, st.sampled_from(BY_UNIT)), SMALL),
    st.tuples(st.sampled_from(BY_UNIT[:3]).map("Weight {}".format), SMALL),  # money may be a weight
    st.tuples(NAMES, four(st.integers(1990, 2035))),
    st.tuples(NAMES, four(st.integers(10_000, 99_999_999))),
    st.tuples(NAMES, four(st.integers(0, 999).map("{:05}".format))),
    st.tuples(
        NAMES,
        four(st.builds(str.format, st.sampled_from(["{} kg", "${}", "{}%"]), st.integers(1, 9))),
    ),
)


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(OTHER_COLUMNS, st.integers(0, 4), st.sampled_from(["", " (h)"]), st.booleans())
def test_a_column_that_holds_no_times_changes_nothing_or_is_named(
    tmp_path_factory, other, position, unit, is_one_machine
):
    good = [(name + unit * (name != "Order"), cells) for name, cells in GOOD.items()]
    good = [column for column in good if not (is_one_machine and column[0].startswith("Sew"))]
    path = tmp_path_factory.getbasetemp() / "roles.csv"
    path.write_text(table(dict(good)), encoding="utf-8")
    expected = load(path)
    path.write_text(table(dict([*good[:position], other, *good[position:]])), encoding="utf-8")
    try:
        assert load(path) == expected
    except InputError as error:
        assert repr(other[0]) in str(error)
