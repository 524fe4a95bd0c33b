"""What shopbench raises and says about input."""

import difflib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

#: Notes (INFO) and warnings for the user. The command line sends them to standard error.
log = logging.getLogger("shopbench")


class InputError(ValueError):
    """Bad input or usage. The message is one line: the file, the place and the cause."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or a short list."""
    choices = list(known)
    by_lower = {choice.lower(): choice for choice in choices}
    if nearest := difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.55):
        return f"; did you mean {by_lower[nearest[0]]!r}?"
    return f"; expected one of {', '.join(choices)}" if 0 < len(choices) <= 20 else ""
