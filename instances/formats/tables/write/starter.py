"""A small week to type over. It has every sheet that a plan may have, and notes on each."""

from datetime import date, datetime, timedelta

from shopbench.instances.formats.sheet import Tables, Value

_NOTES = (
    "Type over the examples, and delete any sheet or column that you do not need.",
    "Orders: a row for each. The status done or on hold leaves one out.",
    "Orders: a larger weight is more urgent. A due date without a time allows that whole day.",
    "Routing: a row for each product and a column for each operation, in the order of the work.",
    "Routing: (min/pc) is multiplied by the quantity, (pcs/h) divides it, and a dash is a skip.",
    "Setup Sew: the changeover on Sew, from the row's colour to the column's. Copy it for others.",
    "Machines: those with several units, or busy at the start. A wait has unlimited units.",
    "Machines: units that differ have a row each, with their operation, speed and products.",
    "Machines: an order that is running has no times before that one, and there what is left.",
    "Shifts, Closed and Overtime: a row without a machine holds for the whole plant.",
    "Shifts: a machine's rows replace the plant's. Overtime adds to them.",
    "Settings: free sequencing lets orders overtake. With common, all machines keep one turn.",
    "Then run: shopbench solve THIS_FILE --schedule week.xlsx --gantt week.html",
)


def starter_tables(today: date) -> Tables:
    """For the week that begins on the next Monday."""
    monday = today + timedelta(days=7 - today.weekday())

    def day(number: int) -> date:
        return monday + timedelta(days=number)

    def at(number: int, hour: int) -> datetime:
        return datetime(monday.year, monday.month, monday.day, hour) + timedelta(days=number)

    notes: list[list[Value]] = [[note] for note in _NOTES]
    return {
        "Orders": [
            ["Order", "Status", "Product", "Colour", "Qty", "Due date", "Weight"],
            ["A-101", "running", "Shirt", "white", 300, day(1), 1],
            ["A-102", "open", "Apron", "navy", 400, day(1), 3],
            ["A-103", "open", "Shirt", "navy", 240, at(2, 12), 2],
            ["A-104", "open", "Apron", "white", 500, day(3), 1],
            ["A-105", "on hold", "Shirt", "white", 200, day(4), 1],
        ],
        "Routing": [
            ["Product", "Cut (min/pc)", "Print (pcs/h)", "Dry (h)", "Sew (min/pc)"],
            ["Shirt", 0.5, 120, 4, 2],
            ["Apron", 0.3, "-", "-", 1.2],
        ],
        "Setup Sew": [["from \\ to (min)", "white", "navy"], ["white", 0, 15], ["navy", 45, 0]],
        "Machines": [
            [
                "Machine",
                "Operation",
                "Units",
                "Efficiency",
                "Products allowed",
                "Ready",
                "Set up for",
                "Running",
            ],
            ["Cut", None, 1, None, None, None, None, "A-101"],
            ["Print", None, 1, None, None, at(0, 9)],
            ["Dry", None, "unlimited"],
            ["Line 1", "Sew", 1, 1, None, None, "white"],
            ["Line 2", "Sew", 1, 0.8, "Apron", None, "navy"],
        ],
        "Shifts": [
            ["Machine", "Days", "From", "To"],
            [None, "Mon-Fri", "06:00", "14:00"],
            ["Sew", "Mon-Sat", "06:00", "18:00"],
        ],
        "Closed": [
            ["Machine", "From", "To", "Reason"],
            ["Print", at(1, 10), at(1, 12), "maintenance"],
            [None, day(4), day(4), "holiday"],
        ],
        "Overtime": [["Machine", "Date", "From", "To"], ["Cut", day(0), "14:00", "16:00"]],
        "Settings": [["Setting", "Value"], ["start", at(0, 6)], ["sequencing", "free"]],
        "Notes": notes,
    }
