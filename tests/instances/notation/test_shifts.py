"""Shifts as people type them."""

import pytest

from shopbench.instances import InputError
from shopbench.instances.notation.shifts import parse_shifts

SPELLINGS = {
    "Mon-Fri 06:00-14:00": [
        "mon–fri 6:00 – 14:00",
        "Monday to Friday, 6am to 2pm",
        "Mo.-Fr. 6.00-14.00 Uhr",
        "M-F 0600-1400",
        "weekdays 6-14",
        "06:00-14:00 Mon-Fri",
        "Mon, Tues, Weds, Thurs & Fri: 06:00:00-14:00:00",
        "du lundi au vendredi de 6h à 14h00",
        "Montag bis Freitag von 6 bis 14 Uhr",
        "Mon-Fri 6-2 p.m.",
    ],
    "Sat,Sun 22:00-06:00": ["weekends 22-6", "Sa/So 10pm-6am", "Sat-Sun 22:00-6:00"],
    "Sun-Thu 16:00-24:00": ["Sun-Thu 16:00-00:00", "Sunday through Thursday 4 pm - midnight"],
    "Mon,Wed,Fri 13:00-17:00": ["Mon-Wed-Fri 1-5pm", "Mon Wed Fri 13-17"],
    "Mon-Sun 00:00-24:00": ["24/7", "always", "daily 0-24", "00:00-00:00", "every day 24h"],
    "Tue 08:00-08:00": ["Tue 8:00-8:00"],
    "Mon-Fri 07:30-12:00; Mon-Fri 12:45-16:30; Sat 08:00-12:00": [
        "Mon-Fri 7:30-noon and 12:45-16:30, Sat 8-12",
        "7:30-12, 12:45-16:30 Mon-Fri; 8-12 Sat",
    ],
}


@pytest.mark.parametrize(
    ("text", "meaning"), [(text, key) for key, texts in SPELLINGS.items() for text in [key, *texts]]
)
def test_spellings(text, meaning):
    assert "; ".join(map(str, parse_shifts(text))) == meaning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Mon-Fri", "write its days and hours"),
        ("", "write its days and hours"),
        ("Mon-Fry 6-14", "'fry' is not a day"),
        ("Mon- 6-14", "lacks an end"),
        ("Mon-Fri 06:00-25:00", "25:00 is not a time of day"),
        ("Mon-Fri 06:70-14:00", "6:70 is not a time of day"),
        ("Mon-Fri 9-5", "at 17:00 or at 05:00 the next day"),
        ("Mon-Fri 6-14 except Wed", "'except' is not a day"),
        ("Mon 6-14, Tue", "its last days have no hours"),
        ("Mon 24:00-06:00", "00:00 of the next day"),
    ],
)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(InputError, match=f"cannot read the shift.*{cause}"):
        parse_shifts(text)
