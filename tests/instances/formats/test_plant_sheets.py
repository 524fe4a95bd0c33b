"""The sheets about the plant, as people type them and as `convert` writes them."""

import json
from datetime import date, datetime, time
from pathlib import Path

import pytest
from plants import random_plant

from shopbench.bench.cli import invoke
from shopbench.instances import InputError, load, save
from shopbench.instances.model.draft import MachineDraft, draft_of
from shopbench.instances.model.features import Feature

EXAMPLES = Path(__file__).parents[3] / "examples" / "plants"
ORDERS = "order,due,cut (h),sew (h)\nA,2027-03-02,1,2\nB,2027-03-03 10:00,3,4\n"
START = "2027-03-01 06:00"
WEEK = ["Mon-Fri 06:00-14:00"]


@pytest.fixture
def plant(plan):
    return lambda orders=ORDERS, **sheets: draft_of(plan(orders, start=START, **sheets))


@pytest.mark.parametrize("name", ["garments", "paint", "printing"])
def test_a_plants_workbook_is_its_twin_and_is_written_back(name, tmp_path):
    twin = load(EXAMPLES / f"{name}.json")
    assert load(EXAMPLES / f"{name}.xlsx") == twin
    save(twin, tmp_path / "plan.xlsx")
    assert load(tmp_path / "plan.xlsx") == twin
    later = {"start": "2027-03-03 09:00"}  # its dates stay where they are
    assert load(tmp_path / "plan.xlsx", **later) == load(EXAMPLES / f"{name}.xlsx", **later)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan"])
def test_any_plant_reads_back(tmp_path, name):
    for seed in range(25):
        instance = random_plant(seed)
        save(instance, tmp_path / str(seed) / name)
        assert load(tmp_path / str(seed) / name).fingerprint == instance.fingerprint, seed


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Days,From,To\nMon-Fri,06:00,14:00", WEEK),
        ("Our hours\n\nShift,Start,End,Weekdays,Note\nEarly,6,14,Monday to Friday,x", WEEK),
        ("Tage,Von,Bis\nMo–Fr,6.00,14.00\nSa,frei,\nSo,,", WEEK),
        ("Days,Hours\nweekdays,6am-2pm\nSat,closed", WEEK),
        ("Shifts\nMon-Fri 06:00-14:00", WEEK),
        ("Mon-Fri 06:00-14:00", WEEK),
        ("Mon-Fri,6:00,14:00", WEEK),
        ("Machine,Days,From,To\nall,Mon-Fri,0600,1400", WEEK),
        ("From,To,Mon,Tue,Wed,Thu,Fri,Sat\n6:00,14:00,x,x,x,x,x,", WEEK),
        ("Mon,Tue,Wed\n6-14,off,22-06", ["Mon 06:00-14:00", "Wed 22:00-06:00"]),
        ('Days,From,To\n"Sat, Sun",10 PM,6 AM', ["Sat,Sun 22:00-06:00"]),
        ("Days,From,To\nMon,0,24:00", ["Mon 00:00-24:00"]),
        ("Days,From,To,Break\nSun,22:00,06:00,02:00-02:30", ["Sun 22:00-02:00", "Mon 02:30-06:00"]),
    ],
)
def test_shifts_are_read_as_people_type_them(plant, text, expected):
    assert plant(shifts=text).shifts == expected


@pytest.mark.parametrize(
    ("title", "text", "expected"),
    [
        ("closed", "From,To\n2027-03-02 14:00,2027-03-03 06:00", [[32, 48]]),
        ("Holidays", "Date,Name\n2027-03-02,Founders' day", [[18, 42]]),
        ("Holidays", "2027-03-02\n4 March 2027", [[18, 42], [66, 90]]),
        ("Feiertage", "Von,Bis,Grund\n02.03.2027,03.03.2027,Inventur", [[18, 66]]),
        ("Maintenance", "Date,From,To\n2027-03-02,22:00,02:00", [[40, 44]]),
        ("Maintenance", "Date,From,To\n2027-03-02,9,13", [[27, 31]]),
        ("Downtime", "Start,Duration (min)\n2027-03-02 09:00,90", [[27, 28.5]]),
        ("closed", "Start date,Start time,End date,End time\n2.3.27,9:00,3.3.27,7:00", [[27, 49]]),
        ("closed", "from (h),to (h)\n5,8", [[5, 8]]),
        ("closed", "From,To\n2027-01-01,2027-01-02\n2027-02-28,2027-03-01", [[0, 18]]),
        ("closed", "Machine,From,To", ()),
    ],
)
def test_closures_are_read_as_people_type_them(plant, title, text, expected):
    assert plant(**{title: text}).closed == expected


def test_a_workbook_shows_whether_midnight_is_a_day_or_a_moment(workbook):
    def closing(end):
        def edit(book):
            book["closed"].append([datetime(2027, 3, 2), end])
            book["shifts"].append(["Mon", time(16), time(0)])

        path = workbook(edit, orders=ORDERS, closed="From,To", shifts="Days,From,To")
        return draft_of(load(path, start=START))

    assert closing(datetime(2027, 3, 3)).closed == [[18, 42]]
    assert closing(date(2027, 3, 3)).closed == [[18, 66]]
    assert closing(date(2027, 3, 3)).shifts == ["Mon 16:00-24:00"]


def test_machines_have_their_own_units_hours_and_closures(plant):
    draft = plant(
        operations="operation,machine\ncut,Laser\nsew,",
        Resources="Resource,How many,Busy until\nLASER,2,2027-03-01 09:00\nsew,∞,\nspare,1,",
        shifts="Machine,Days,From,To\n,Mon-Fri,6:00,14:00\ncut,Sat,8:00,12:00",
        maintenance='Machine,Date\n"Laser, sew",2027-03-02',
    )
    assert draft.shifts == WEEK
    assert draft.machines == {
        "Laser": MachineDraft(2, 3, ["Sat 08:00-12:00"], [[18, 42]]),
        "sew": MachineDraft("unlimited", 0, None, [[18, 42]]),
    }


@pytest.mark.parametrize(
    "text",
    [
        'start,2027-03-01 06:00\nfixed,"B, A"',
        "Setting,Value\nStart date,1 March 2027\nStart time,6:00\nFixed,B,A",
        "Start,Fixed\n2027-03-01T06:00,B; A",
    ],
)
def test_settings_give_the_start_and_the_fixed_orders(plan, text):
    instance = plan(ORDERS, Settings=text)
    assert (instance.start, instance.fixed) == (datetime(2027, 3, 1, 6), (1, 0))


@pytest.mark.parametrize(
    ("options", "hours", "warns"),
    [
        ({}, 18, True),
        ({"shifts": WEEK}, 42, False),
        ({"shifts": WEEK, "due_at": "17:00"}, 35, False),
        ({"due_at": "00:00"}, 18, False),
        ({"due_at": "24:00"}, 42, False),
    ],
)
def test_a_due_date_without_a_time(plant, options, hours, warns, caplog):
    assert [order.due for order in plant(options=options).orders] == [hours, 52]
    assert ("for its end give --due-at 24:00" in caplog.text) == warns


def test_the_options_go_over_any_file(plant):
    assert plant(options={"shifts": WEEK}, shifts="Days,From,To\nSun,1:00,2:00").shifts == WEEK
    document = json.loads((EXAMPLES / "paint.json").read_text())
    for source in (EXAMPLES / "paint.json", document):
        instance = load(source, shifts=WEEK, start="2027-03-02")
        assert (draft_of(instance).shifts, instance.start.day, instance.origin) == (WEEK, 2, None)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"shifts": "Days,From,To\nMon-Fry,6:00,14:00"}, "cell A2: 'fry' is not a day"),
        ({"shifts": "Days,From,To\nMon,early,14:00"}, "cell B2: 'early' is not a time of day"),
        ({"shifts": "Days,From,To\nMon,6:00,"}, "cell C2: .*not a time of day"),
        ({"shifts": "Days,From,To\nMon,9,5"}, "cell C2: .*does it end at 17:00"),
        ({"shifts": "Days,From,To\n,6:00,14:00"}, "cell A2: name the days"),
        ({"shifts": "Days,From,To,Break\nMon,6:00,14:00,30"}, "cell D2: a break needs its hours"),
        ({"shifts": "Shift\nmornings"}, "cell A2: cannot read the shift"),
        ({"shifts": "Machine,Days,From,To\nsew,Mon-Fri,off,"}, "cell A2: 'sew' is never open"),
        ({"shifts": "Machine,Days,From,To\nsow,Mon,6,14"}, "cell A2: no machine 'sow'.*'sew'"),
        ({"machines": "Machine,Units\nsew,0"}, "cell B2: .*'sew' is never open"),
        ({"machines": "Machine,Units\nsew,1.5"}, "cell B2: expected 1 to"),
        ({"machines": "Machine,Units\nsow,2"}, "cell A2: no machine 'sow'"),
        ({"machines": "Machine,Units\nsew,2\nSew,3"}, "cell A3: 'sew' is listed twice"),
        ({"machines": "Machine,Unitz\nsew,2"}, "did you mean 'units'"),
        ({"machines": "Machine,Ready\nsew,10:00"}, "cell B2: a time of day"),
        ({"closed": "From,To\n2027-03-03,2027-03-01"}, "cell B2: it ends before it begins"),
        ({"closed": "From,To\n2027-03-03 10:00,"}, "cell B2: say when it ends"),
        ({"closed": "From,To\nWednesday,Friday"}, "cell A2: 'Wednesday' is not a date"),
        ({"settings": "fixed,A,C"}, "cell C1: fixed: no order to plan named 'C'"),
        ({"settings": "start,soon"}, "cell B1: 'soon' is not a date"),
    ],
)
def test_a_fault_is_named_with_its_cell(plant, sheets, message):
    with pytest.raises(InputError, match=f"{next(iter(sheets))}.*{message}"):
        plant(**sheets)


@pytest.mark.parametrize("name", ["Drying", "Transport", "Abkühlen", "Cure time"])
def test_a_wait_that_is_not_declared_gets_a_warning(plant, name, caplog):
    orders = ORDERS.replace("sew", name)
    for declared in (
        {"options": {"columns": {name: "wait"}}},
        {"machines": f"Machine,Units\n{name},unlimited"},
    ):
        assert plant(orders, **declared).machines == {name: MachineDraft("unlimited")}
    plant(orders, machines=f"Machine,Units\n{name},1")
    plant(ORDERS.replace("sew", "Dryer"))
    assert "sounds like a wait" not in caplog.text
    assert not plant(orders).machines
    assert f"{name!r} sounds like a wait" in caplog.text


def test_the_template_is_a_whole_plan_and_replaces_no_file(tmp_path, caplog):
    command = ["template", str(tmp_path / "plan.xlsx")]
    assert (invoke(command), invoke(command)) == (0, 2)
    caplog.clear()
    caplog.set_level("WARNING", "shopbench")
    instance = load(tmp_path / "plan.xlsx")
    assert [order.times for order in instance.orders[:2]] == [
        (150, 150, 240, 600),
        (120, None, None, 480),
    ]
    assert instance.features >= {Feature.CALENDARS, Feature.UNITS, Feature.WAITS, Feature.READY}
    assert instance.features >= {Feature.FREE_SEQUENCING, Feature.UNEQUAL_UNITS, Feature.SET_UP}
    assert (instance.fixed, instance.running, instance.start.weekday()) == ((), {(0, 0): 0}, 0)
    assert not caplog.messages
