"""Published values whose instances we have not seen, and so ship by name, without a fingerprint.

Once their files are fetched, with the right hashes, the values are stored under the fingerprints.
"""

from msgspec.structs import replace

from shopbench.instances import load
from shopbench.instances.catalogue.public_sets import LISTS, PublicSet
from shopbench.instances.catalogue.references import (
    fetched_file,
    problem_key,
    read_entries,
    write_entries,
)
from shopbench.instances.errors import notes_about


def match_named_values(chosen: PublicSet) -> None:
    """Make the values of a fetched set references like any other."""
    named = read_entries(LISTS / f"{chosen.name}-by-name.jsonl")
    if not named:
        return
    target = fetched_file(chosen.name)
    fingerprints = {entry.instance: entry.fingerprint for entry in read_entries(target)}
    for name in {entry.instance for entry in named} - fingerprints.keys():
        path = chosen.folder / f"{name}.txt"
        with notes_about(path) as notes:
            instance = load(path)
            notes.clear()
        fingerprints[name] = problem_key(instance)[0]
    write_entries(target, [replace(one, fingerprint=fingerprints[one.instance]) for one in named])
