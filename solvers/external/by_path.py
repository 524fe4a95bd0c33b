"""A user's file as a module whose name spells its path.

Any process can import that name. So the children of a solver's `multiprocessing` pool find its
functions, whatever the file is called and however they were started.
"""

import logging
import os
import sys
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType

__path__: list[str] = []  # this makes it a package, with the users' files as its modules


def module_name(file: Path) -> str:
    return f"{__name__}.file_{os.fsencode(file).hex()}"


class _FromSource(SourceFileLoader):
    """Cached bytecode would miss an edit within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, spelt = name.partition(".file_")
        if package != __name__ or "." in spelt:
            return None
        file = os.fsdecode(bytes.fromhex(spelt))
        loader = _FromSource(name, file)
        return spec_from_file_location(name, file, loader=loader, submodule_search_locations=None)


sys.meta_path.append(_Finder)
logging.getLogger(__name__).parent = logging.root  # a user's own log is none of our notes
