"""The end of `solve` and `evaluate`: print the result and write the files."""

import shlex

from shopbench.instances.errors import log
from shopbench.instances.output import to_json
from shopbench.solvers import SolverError

from ..assessment import Assessment
from ..planner.changes import Changes
from ..planner.delays import Delays
from ..planner.phrases import Calendar, Phrasing
from ..planner.summary import Summary
from .account import account
from .exports import Exports
from .sequences import format_sequence, order_asked
from .why import why_dict, why_text


def present(
    assessment: Assessment,
    exports: Exports,
    as_json: bool,
    solved: bool = True,
    why: str | None = None,
) -> None:
    """Neither a full disk nor a closed pipe costs the other kind of output."""
    result = assessment.result
    start = result.instance.start
    calendar = Calendar.of(result.instance, start) if start else None
    try:
        asked = order_asked(why, result.instance)
        text = _json(assessment, asked) if as_json else _text(assessment, calendar, solved, asked)
        print(text, flush=True)
    finally:
        exports.write(result, calendar)
    if assessment.contradiction:
        raise SolverError(f"{result.solver} on {result.instance.name}: {assessment.contradiction}")
    if assessment.reference and assessment.beats_reference:
        known = f"{assessment.reference.objective} ({assessment.reference.source})"
        advice = _how_to_keep(assessment, exports.source)
        log.info(f"{result.objective} beats the best-known value {known}. To keep it, {advice}")


def _json(assessment: Assessment, why: int | None) -> str:
    result, fields = assessment.result, assessment.to_dict()
    if result.schedule and result.earlier:
        summary = Summary(result.instance, result.schedule)
        fields["changes"] = Changes(summary, result.earlier).to_dict()
    if result.schedule and why is not None:
        fields["why"] = why_dict(Delays(Summary(result.instance, result.schedule)), why)
    return to_json(fields)


def _text(assessment: Assessment, calendar: Calendar | None, solved: bool, why: int | None) -> str:
    result, parts = assessment.result, [account(assessment, calendar, solved)]
    if result.schedule and why is not None:
        delays = Delays(Summary(result.instance, result.schedule))
        parts.append(why_text(delays, why, Phrasing(result.instance, calendar)))
    return "\n\n".join(parts)


def _how_to_keep(assessment: Assessment, source: str) -> str:
    result = assessment.result
    if result.instance.sequencing == "free" or result.sequence is None:
        return "write its times with --schedule FILE.json"
    words = [source, "--sequence", format_sequence(result.sequence)]
    words += ["--objective", result.instance.objective]
    return f"run: shopbench library keep {shlex.join(words)}"
