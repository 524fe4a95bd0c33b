"""Tables as planning systems and textbooks have them, and what is said of the parts left unused."""

import logging
import re

import pytest

from shopbench.instances import InputError
from shopbench.instances.model.draft import draft_of

START = "2027-03-01 06:00"
WEEK = "Job,Cut (h),Due\nA,3,4\nB,2,5"

NESTED_IN_BRACKETS = """\
ID,Status,Qty To Manufacture,Due date,ID (Operations),Operation (Operations),\
Workstation (Operations),Operation Time (Operations),Hour Rate (Operations),Status (Operations)
WO-1,Not Started,10,2027-03-04,a81x,Cutting,Saw,60,50,Pending
,,,,b7s2,Assembly,Bench,120,40,Pending
WO-2,Not Started,5,2027-03-05,c9d2,Cutting,Saw,45,50,Completed
,,,,d0s1,Assembly,Bench,200,40,Pending"""
NESTED_BY_SLASH = """\
Reference,Product,Deadline,Work Orders/Work Order,Work Orders/Work Center,\
Work Orders/Expected Duration,Work Orders/Real Duration
WO-1,Desk,2027-03-04,Cut,Saw,60,0
,,,Assemble,Bench,120,0
WO-2,Top,2027-03-05,Assemble,Bench,200,0"""
UNITS_BESIDE = """\
Order,Activity,Work Center,Operation Quantity,Base Quantity,Setup,Unit,Machine,Unit,Due date
WO-1,0010,Saw,100,10,15,MIN,6,MIN,2027-03-04
WO-1,0020,Bench,100,10,30,MIN,12,MIN,2027-03-04
WO-2,0020,Bench,50,1,1,H,4,MIN,2027-03-05"""


def times(instance):
    return {order.name: order.times for order in draft_of(instance).orders}


@pytest.mark.parametrize("text", [NESTED_IN_BRACKETS, NESTED_BY_SLASH, UNITS_BESIDE])
def test_an_export_has_a_row_for_each_operation(plan, text):
    assert times(plan(text, START)) == {"WO-1": [60, 120], "WO-2": [None, 200]}


def test_an_item_may_name_the_routing_that_has_its_times(plan):
    instance = plan(
        "order_id,item,qty,due\n1,P1,10,90\n2,P2,5,90",
        Routings="routing,step,machine,min/pc\nR1,1,M1,3\nR1,2,M2,4\nR2,1,M1,2\nR2,2,M2,5",
        items="item,routing\nP1,R1\nP2,R2",
    )
    assert times(instance) == {"1": [30, 40], "2": [10, 25]}


def test_the_letters_of_textbooks_give_arrivals_and_due_dates(plan):
    orders = plan("Job,AT,PT,DD\n1,0,5,10\n2,3,4,12").orders
    assert [(o.release, o.times, o.due) for o in orders] == [(0, (5,), 10), (3, (4,), 12)]


def test_a_setup_belongs_to_the_speed_of_its_operation(plan):
    instance = plan("Job,Due,Qty (m),Setup Print (min),Print speed (m/min)\nA,90,3000,30,150")
    assert times(instance) == {"A": [20]}
    assert [table.initial.tolist() for table in instance.changeovers.values()] == [[30]]
    with pytest.raises(InputError, match="'Print speed' may be a rate"):
        plan("Job,Due,Length,Setup Print,Print speed\nA,90,3000,30,150")


def test_a_repeated_operation_may_be_a_choice_of_machines(plan):
    text = "Job,Due,Operation,Machine,Time\nA,9,1,M1,3\nA,9,1,M2,4\nA,9,2,M3,5"
    with pytest.raises(InputError, match="the same 'Operation' on several machines"):
        plan(text)
    assert times(plan(text, options={"columns": ["Operation=step"]})) == {
        "A": [{"M1": 3, "M2": 4}, 5]
    }


@pytest.mark.parametrize(
    "sheets", [{"Stages": "Stage,Machines\nCut,3"}, {"Operations": "Operation,Units\nCut,3"}]
)
def test_units_may_be_counted_beside_their_operation(plan, sheets):
    assert plan(WEEK, **sheets).resources[0].units == 3


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        ({"orders": f"Number of jobs,3\n{WEEK}"}, "'Number of jobs' is 3, but 2 orders"),
        ({"orders": WEEK, "Info": "Factories,2"}, "'Factories' is not used"),
        ({"orders": WEEK, "Rush": "Job,Cut (h),Due\nC,1,2"}, "seems to list more orders"),
        ({"orders": WEEK, "Staff": "Name,Skill\nP1,Cut"}, "names the machines 'Cut'"),
        ({"orders": "Job,Due,Foo\nA,30,4\nB,20,5"}, "'Foo' holds times.*the only work"),
        ({"orders": "Job,Due,Qty,Step,Run time\nA,9,5,a,1\nA,9,5,b,2"}, "the time of all 'Qty'"),
    ],
)
def test_what_speaks_of_the_plan_gets_a_warning(plan, caplog, sheets, warning):
    plan(**sheets)
    assert any(
        re.search(warning, r.message) for r in caplog.records if r.levelno == logging.WARNING
    )


def test_routine_notes_are_no_warnings(plan, caplog):
    plan(
        "Job,Status,Due (h),Qty,Cut (min),Sew (h)\nA,open,9,5,-,1\nB,done,9,5,30,1", Notes="Week 9"
    )
    assert {record.levelno for record in caplog.records} == {logging.INFO}


def test_a_second_table_beside_the_first_is_refused(plan):
    with pytest.raises(InputError, match="begins a second table"):
        plan("Job,Cut (h),Due,,Job,Cut (h),Due\nA,3,4,,C,1,5\nB,2,5,,D,1,6")


def test_rows_for_each_component_may_spell_their_order_and_operation_differently(plan):
    rows = "a1,9,Cut,2,glue\nA1,9,CUT.,2,foil\nA1,9,Sew,3,yarn"
    assert times(plan(f"Order,Due,Operation,Time,Component\n{rows}")) == {"a1": [2, 3]}


def test_a_rate_may_be_spelt_without_its_slash(plan):
    assert times(plan("Job,Due,Quantity Kg,Fill Rate Kg Hr\nA,9,1200,600")) == {"A": [2]}


def test_a_total_under_spelt_durations_is_no_order(plan):
    text = "Job,Cut,Due (min)\nA,1h 5m,100\nB,45m 30s,90\nTotal,,190"
    assert times(plan(text)) == {"A": [65], "B": [45.5]}
