"""Tables as textbooks and exports have them, and data that is split over sheets."""

import pytest

from shopbench.instances import InputError, load, load_all

TIMES = [(6, 3), (2, 8), (9, 5)]
PLAIN = "Job,Due,Weight,Cut,Sew\nA,10,1,6,3\nB,12,3,2,8\nC,20,2,9,5\n"
DUES = "Job,Due,Weight\nA,10,1\nB,12,3\nC,20,2\n"


def times(instance):
    return [order.times for order in instance.orders]


@pytest.mark.parametrize(
    "text",
    [
        ",Machine 1,Machine 2\nJob 1,6,3\nJob 2,2,8\nJob 3,9,5",
        "Example 6.1\n\nj \\ i,M1,M2\n1,6,3\n2,2,8\n3,9,5",
        ",1,2\n1,6,3\n2,2,8\n3,9,5",
        "M1,M2\n6,3\n2,8\n9,5",
        "Machine,M1,M2\nJ1,6,3\nJ2,2,8\nJ3,9,5",
        "Job,Cut,Sew\nM1,6,3\nM2,2,8\nM3,9,5",
        "6,3\n2,8\n9,5",
        "A,6,3\nB,2,8\nC,9,5",
        "Job,A,B,C\nMachine 1,6,2,9\nMachine 2,3,8,5",
        "Machine,1,2,3\nLeft,6,2,9\nRight,3,8,5",
        ",J1,J2,J3\nAlpha,6,2,9\nBeta,3,8,5",
        "Jobs,1,2,3\nCutting,6,2,9\nSewing,3,8,5\nTotal,9,10,14",
        "Auftrag,X,Y,Z\nMaschine A,6,2,9\nMaschine B,3,8,5",
        "Job,1,2,3\np1j,6,2,9\np2j,3,8,5",
        "Job j,1,2,3\nTime on M1,6,2,9\nTime on M2,3,8,5",
        "Item,X,Y,Z\nFirst machine,6,2,9\nSecond machine,3,8,5",
        "M1,6,2,9\nM2,3,8,5",
    ],
)
def test_times_alone_either_way_round(plan, text):
    assert times(plan(text, objective="makespan")) == TIMES


@pytest.mark.parametrize(
    "text",
    [
        "Job,A,B,C\nCut,6,2,9\nSew,3,8,5\nDue date,10,12,20\nWeight,1,3,2",
        ",A,B,C\ndj,10,12,20\nwj,1,3,2\nAlpha,6,2,9\nBeta,3,8,5",
        "Order,Step,Time,Due,Weight\nA,cut,6,10,1\nA,sew,3,10,1\nB,cut,2,12,3\nB,sew,8,12,3\n"
        "C,cut,9,20,2\nC,sew,5,20,2",
        "Due,Weight,Job,Machine,Duration\n10,1,A,M1,6\n,,,M2,3\n12,3,B,M1,2\n,,,M2,8\n"
        "20,2,C,M1,9\n,,,M2,5\n,,Total,,33",
        "Auftrag,Vorgang,Arbeitsplatz,Dauer,Termin,Gewicht,Menge\nA,20,Y,3,10,1,7\nB,20,Y,8,12,3,7\n"
        "C,20,Y,5,20,2,7\nA,10,X,6,10,1,7\nB,10,X,2,12,3,7\nC,10,X,9,20,2,7",
    ],
)
def test_another_shape_gives_the_same_problem(plan, text):
    assert plan(text).fingerprint == plan(PLAIN).fingerprint


def test_rows_of_operations_may_skip_share_machines_and_have_changeovers(plan):
    instance = plan(
        "Job,Due (min),Qty,Operation,Machine,Setup (min),Run (min/pc)\n"
        "A,90,10,rough,lathe,5,2\nA,90,10,finish,lathe,0,1\n"
        "B,90,20,rough,lathe,7,1\nB,90,20,drill,press,3,2\nB,90,20,finish,lathe,1,3"
    )
    assert times(instance) == [(20, None, 10), (20, 40, 60)]
    assert instance.machines == ("lathe", "press")
    assert instance.changeovers["rough"].initial.tolist() == [5, 7]


@pytest.mark.parametrize(
    "sheets",
    [
        {"orders": DUES, "Sheet2": "Job,Cut,Sew\nC,9,5\nA,6,3\nB,2,8\nTotal,17,16"},
        {"orders": DUES, "Times": "Machine,A,B,C\nCut,6,2,9\nSew,3,8,5"},
        {"orders": "Job,Cut,Sew\nA,6,3\nB,2,8\nC,9,5", "Promises": DUES},
        {
            "orders": "Job,Cut,Sew\nA,6,3\nB,2,8\nC,9,5",
            "Dates": "Order,Due\nA,10\nB,12\nC,20",
            "Weights": "Order,Weight\nb,3\nc,2",
        },
        {
            "orders": "Job,Due,Weight,Style,Qty\nA,10,1,x,3\nB,12,3,y,2\nC,20,2,z,1",
            "routing": "Style,Cut (min/pc),Sew (min/pc)\nx,2,1\nY,1,4\nz,9,5\nspare,1,1",
        },
        {
            "orders": "Job,Due,Weight,Item\nA,10,1,x\nB,12,3,y\nC,20,2,z",
            "routing": "Product,Operation,Time\nx,cut,6\nx,sew,3\n"
            "y,cut,2\ny,sew,8\nz,cut,9\nz,sew,5",
        },
        {
            "orders": DUES,
            "Sew": "Job,Time\nA,3\nB,8\nC,5",
            "Cut": "Job,Time\nA,6\nB,2\nC,9",
            "operations": "operation\nCut\nSew",
        },
        {"orders": PLAIN, "Last week": "Job,Cut,Sew\nA,1,1\nB,1,1\nC,1,1"},
    ],
)
def test_data_may_be_split_over_sheets(plan, sheets):
    assert plan(**sheets).fingerprint == plan(PLAIN).fingerprint


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"orders": "Job,Due,Machine,Time\nA,9,X,1\nA,9,Y,1\nB,9,Y,1\nB,9,X,1"}, "job shop"),
        ({"orders": "Job,Due,Route,M1,M2\nA,9,M1-M2,1,2\nB,9,M2-M1,3,4"}, "job shop"),
        ({"orders": "Job,Due,M1,T1,M2,T2\nA,9,1,5,2,6\nB,9,2,7,1,8"}, "job shop"),
        ({"orders": PLAIN, "Machines": "Job,1st,2nd\nA,M1,M2\nB,M2,M1\nC,M1,M2"}, "job shop"),
        ({"orders": "Job,a,b\nA,1,2\nB,5,6", "Routes": "Job,a,b\nA,X,Y\nB,Y,X"}, "job shop"),
        (
            {"orders": "Job,Due,Step,Time\nA,8,cut,1\nA,9,sew,1"},
            "cell B3 .*differ here.*Due=ignore",
        ),
        ({"orders": "Job,Due,Step,Time\nA,9,cut,1\nA,9,sew,x\nB,9,cut,1"}, "cell D3 .*'x' is not"),
        ({"orders": "Job,A,B\nCut,1,x\nDue,5,6"}, r"cell C2 \(order 'B', 'Cut'\)"),
        ({"orders": DUES, "Times": "Job,Cut\nA,1\nB,2"}, "order 'C'.*'Times' has no row for 'C'"),
        ({"orders": DUES, "Times": "Job,Cut\nA,1\nB,-2\nC,1"}, "cell Times!B3 .*negative"),
        ({"orders": DUES, "a": "Job,Cut\nA,1\nB,2", "b": "Job,Sew\nA,1\nB,2"}, "both the sheets"),
        (
            {"orders": "Job,Due,Style,Qty\nA,9,x,30", "routing": "Style,Cut (min)\nx,2"},
            "one piece or of all 'Qty'",
        ),
    ],
)
def test_what_does_not_fit_is_refused_by_its_cause(plan, sheets, message):
    with pytest.raises(InputError, match=message):
        plan(**sheets)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", " "),
        "Week 9, as planned\n" + PLAIN.replace(",", " ").replace("Due", "Due date"),
        "Job no.   Due date   Weight   Cut it   Sew\n-----\n"
        + PLAIN.partition("\n")[2].replace(",", "    "),
    ],
)
def test_columns_may_be_separated_by_spaces(tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    (tmp_path / "b.csv").write_text(PLAIN)
    spaced, plain = load_all(tmp_path)
    assert spaced.orders == plain.orders == load(tmp_path / "a.txt").orders


def test_times_that_happen_to_look_like_routes_are_times(plan):
    routing = "Style,Cut,Sew\nx,1,2\ny,2,1"
    assert times(plan("Job,Due,Style\nA,9,x\nB,9,y", routing=routing)) == [(1, 2), (2, 1)]
