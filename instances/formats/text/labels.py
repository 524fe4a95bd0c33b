"""What a line of text says about the numbers after it."""

import re
import unicodedata
from enum import Enum
from typing import NamedTuple


class Role(Enum):
    """The value is its name in messages."""

    ORDERS = "the number of orders"
    MACHINES = "the number of machines"
    MACHINES_FIRST = "the numbers of machines and orders"
    TITLE = "Taillard's title"
    NOTE = "a bound, a seed or a solution"
    TIMES = "processing times"
    DUE = "due dates"
    WEIGHT = "weights"
    RELEASE = "releases"
    CHANGEOVERS = "changeovers"
    RELDUE = "`release due deadline weight`"
    ONE_ORDER = "an order's row"
    ONE_MACHINE = "a machine's row"


#: The roles of what an instance has besides its processing times.
BEYOND_TIMES = frozenset({Role.DUE, Role.WEIGHT, Role.RELEASE, Role.CHANGEOVERS, Role.RELDUE})
ROW_NAMES = frozenset({Role.ONE_ORDER, Role.ONE_MACHINE})
CONTENTS = BEYOND_TIMES | ROW_NAMES | {Role.TIMES}


class Label(NamedTuple):
    text: str
    role: Role | None
    line: int
    row: int  # the first row of numbers at or after it


_COUNT = "(?:(?:number|num|nb|no|nr|n|total|anzahl|nombre|numero) ?(?:of |de |der )?)?"
ORDERS = f"(?:{_COUNT}(?:jobs|orders|tasks|auftrage|taches|trabajos|tareas|tarefas)|n)"
MACHINES = f"(?:{_COUNT}(?:machines|stages|maschinen|maquinas|macchine)|m)"
_ORDER = "job|order|task|auftrag|tache|trabajo"
_MACHINE = "machine|stage|maschine|maquina"
_INDEX = "(?: ?[ijk]{1,3})?"  # as in p_ij

_STEMS = {
    Role.TIMES: rf"proc\w*|ptimes?|durations?|bearbeitung\w*|dauer\w*|durees?|traitement|"
    rf"durac\w+|p{_INDEX}|pt",
    Role.DUE: r"due(?:dates?|times?)?|deadlines?|delivery|(?:liefer)?termine?|fallig\w*|"
    rf"echeances?|entregas?|vencimientos?|prazos?|scadenz[ae]|d{_INDEX}|dd",
    Role.WEIGHT: rf"weights?|penalt\w+|gewicht\w*|poids|pesos?|pesi|w{_INDEX}",
    Role.RELEASE: rf"releases?(?:dates?|times?)?|ready|arrivals?|freigabe\w*|liberac\w+|r{_INDEX}",
    Role.CHANGEOVERS: rf"set ?ups?(?:times?)?|change ?overs?|ssd|sdst|rust\w*|reglages?|s{_INDEX}",
}
_TIME = "times?|zeiten|zeit|temps|tiempos?|tempos?|tempi"
_FILLER = (
    f"(?:{_TIME}) (?:de|di|of)|dates?|fechas?|datas?|jobs?|orders?|the|of|for|each|per|de|di|der|"
    "matrix|vector|tardiness|sequence|dependent|in|minutes|hours|seconds|days"
)
_PHRASES = {
    Role.ORDERS: f"{ORDERS}(?: n)?|(?:problem )?size",
    Role.MACHINES: f"{MACHINES}(?: m)?",
    Role.MACHINES_FIRST: f"{MACHINES} (?:and |x )?{ORDERS}",
    Role.RELDUE: r"reldue\b.*",
    Role.ONE_ORDER: rf"(?:{_ORDER}|j) ?\d+",
    Role.ONE_MACHINE: rf"(?:(?:{_MACHINE}) ?|m)\d+",
    Role.NOTE: r"(?:\w+ ){0,3}(?:bounds?|seeds?|optim\w+|best|makespan|cmax|ub|lb|solution)"
    r"(?: \w+){0,3}|(?:job )?(?:sequence|permutation)|answer|result",
    **{
        role: f"(?:(?:{_FILLER}) )*(?:{stems})(?: (?:{_TIME}|{_FILLER}|{stems}))*"
        for role, stems in _STEMS.items()
    },
}
_PHRASES[Role.TIMES] += f"|(?:(?:jobs?|operation) )?(?:{_TIME})(?: matrix)?"
_ROLES = re.compile("|".join(f"(?P<{role.name}>{phrase})" for role, phrase in _PHRASES.items()))
_NUMBERED = re.compile(f"{_ORDER}|{_MACHINE}")
_MENTION = re.compile(
    "|".join(_STEMS[role] for role in (Role.DUE, Role.WEIGHT, Role.RELEASE, Role.CHANGEOVERS))
)
_TITLE = re.compile("(number|nb) of jobs (number|nb) of machines")
_LONGEST = 120
_MOST_WORDS = 8


def plain(text: str) -> str:
    """Words in lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text[:_LONGEST].casefold())
    unmarked = "".join(char for char in letters if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", unmarked))


def role_of(text: str) -> Role | None:
    """Only a whole phrase counts, so a title that speaks of due dates has no role."""
    words = plain(text)
    if _TITLE.match(words):
        return Role.TITLE
    found = _ROLES.fullmatch(words) if words.count(" ") < _MOST_WORDS else None
    return Role[found.lastgroup] if found and found.lastgroup else None


def takes_a_number(text: str) -> bool:
    """Whether the next number belongs to the label, as in `Machine 2`."""
    return bool(_NUMBERED.fullmatch(plain(text)))


def mentions_more_than_times(label: Label) -> bool:
    return label.role in BEYOND_TIMES or (
        label.role is None and any(map(_MENTION.fullmatch, plain(label.text).split()))
    )
