"""Name the files of other tools and other problems, once no reader has made sense of them."""

import re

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


def foreign_kind(source: Source) -> str | None:
    """The message for a file that is plainly of another kind."""
    top = source.head[:10_000]
    if re.match(r'\s*(?:\[\s*)?\{\s*"', top):
        return FOREIGN_JSON
    kinds = (kind for sign, kind in _KINDS.items() if re.search(sign, top))
    return next((f"this is {kind}; {_ADVICE}" for kind in kinds), None)
