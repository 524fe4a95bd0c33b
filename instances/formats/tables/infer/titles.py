"""What the title of a sheet says that it is."""

from shopbench.instances.notation.headings import heading_of, joined_words
from shopbench.instances.notation.labels import key_of, words_of
from shopbench.instances.notation.vocabulary import known, meanings


def role_by_title(title: str) -> str | None:
    """As of `Orders`, `Holiday list` or `Setup cut`."""
    roles, name = meanings("sheets"), heading_of(title).name
    words = words_of(name)
    bare = "".join(w for w in words if w not in known("sheets.padding") and not w.isdecimal())
    # `Orders 2` may be a copy, so only the plant's sheets are known by a part of their title.
    for key, excluded in ((key_of(name), ()), (bare, ("orders", "operations", "settings"))):
        if roles.get(key, "padding") not in ("padding", *excluded):
            return roles[key]
    is_changeovers = (known("changeovers") | {"change"}).intersection(joined_words(title))
    return "changeovers" if is_changeovers and "log" not in words else None
