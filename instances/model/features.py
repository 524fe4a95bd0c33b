"""What an instance may have beyond a plain line of machines.

Each method names those that it handles, so a new one is refused until a method says so.
`Instance.features` finds them.
"""

from enum import Enum


class Feature(Enum):
    """The value is its name in messages."""

    GRAPH = "operations that are not in one line"
    SHARED_MACHINES = "machines that do several operations"
    SKIPS = "skipped operations"
    RELEASES = "releases"
    CHANGEOVERS = "changeovers"
    CALENDARS = "shifts or closures (shifts, closed)"
    UNITS = "several units of a machine (units)"
    WAITS = "waits (unlimited units)"
    READY = "machines that are not free at first (ready)"
    FIXED = "fixed leading orders (fixed)"
    CHOICE_OF_UNITS = "a choice among units"
    UNEQUAL_UNITS = "units that differ"
    SET_UP = "machines that are set up for a family (set_up_for)"
    RUNNING = "orders that are on a machine now (running)"
    UNBROKEN = "work that may not pause (pausable)"
    LONGEST_WAITS = "longest waits (max_wait)"
    BLOCKING = "blocking"
    FREE_SEQUENCING = "orders that may overtake (free sequencing)"
