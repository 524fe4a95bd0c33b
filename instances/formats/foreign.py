"""Name the files of other tools and other problems for what they are."""

import math
import re

from ..notation.labels import words_of
from .base import Source
from .native import FOREIGN_JSON

_ADVICE = "shopbench reads tables, its own JSON and the researchers' text layouts"
#: What shows near the top of each kind.
_KINDS = {
    r"\A%PDF": "a PDF",
    r"(?i)\A\s*<(?:!doctype html|html|table)": "a web page",
    r"\A\s*<[?\w]": "XML",
    r"(?m)^ *(?:param|set)\b[^;=]{0,200}:=": "a data file for AMPL or GLPK",
    r"(?m)^ *\w+ *= *(?:\[\||array[12]d\()": "a data file for MiniZinc",
    r"(?m)^ *\w+ *= *(?:\[\s*\[|\{\s*<)[^;]{0,4000};": "a data file for OPL",
    r"(?im)^(?:parameter|table) \w+\(": "a model for GAMS",
    r"(?im)^(?:subject to|s\.t\.) *$|^ROWS *\n *N ": "a linear program",
    r"PRECEDENCE RELATIONS": "a project of PSPLIB, which is no flow shop",
    r"(?:NODE_COORD|EDGE_WEIGHT)_SECTION": "a routing problem of TSPLIB, which is no flow shop",
}
FACTORIES = "factories, as in a distributed flow shop, which shopbench does not solve"
#: By their labels, the numbers that make another problem unless they have a neutral value.
_OTHER_PROBLEMS = {
    r"factories|factory count|\bplants\b|^f$": (1, FACTORIES),
    r"buffer|storage": (math.inf, "buffers, of which shopbench knows only blocking"),
    r"workers|operators|servers|robots|vehicles": (0, "a second resource, which shopbench lacks"),
    r"parallel|per stage": (1, "parallel machines, which JSON or a sheet 'machines' can state"),
    r"sublots|scenarios|re ?entr|passes": (1, "another problem than the flow shop"),
}


def other_problem(label: str, number: float) -> str | None:
    """What a labelled number such as `Factories: 2` stands for, if that changes the problem."""
    words = " ".join(words_of(label))
    for spelling, (neutral, what) in _OTHER_PROBLEMS.items():
        if re.search(spelling, words) and number != neutral:
            return what
    return None


def foreign_kind(source: Source) -> str | None:
    """The message for a file of another tool, once no reader has made sense of it."""
    top = source.head[:10_000]
    if re.match(r'\s*(?:\[\s*)?\{\s*"', top):
        return FOREIGN_JSON
    kinds = (kind for sign, kind in _KINDS.items() if re.search(sign, top))
    return next((f"this is {kind}; {_ADVICE}" for kind in kinds), None)
