"""The files that people bring, and the flags that go with each."""

import shlex

from support import DATA, rows_of

FILES = DATA / "files"
EXPECTED = rows_of("files/expected.csv")


def keywords_of(flags):
    words, keywords = shlex.split(flags), {"columns": []}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        if flag == "--column":
            keywords["columns"].append(value)
        else:
            keywords[flag.removeprefix("--")] = value
    return keywords
