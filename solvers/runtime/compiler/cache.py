"""Compiled kernels on disk. Whatever is wrong with the cache costs time, and nothing else.

Numba's own cache trusts its files, and two processes that add to one index can give a signature
the other's code. Here each signature has its own file, which is written whole and has a checksum.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba import types

from shopbench.instances.output import scratch_beside

from . import folders
from .progress import progress

#: Numba's settings that change the compiled code.
_SETTINGS = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")


class KernelCache:
    """Stands in for the cache of one of Numba's dispatchers, which fixes its methods' names."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function, self._folder = function, folder
        self.cache_path = str(folder)
        self._claims = ExitStack()

    @staticmethod
    def is_supported(dispatcher: Any) -> bool:
        """Whether this Numba has the private parts that this class relies on."""
        try:
            from numba.core.compiler import CompileResult
            from numba.core.compiler_lock import global_compiler_lock  # noqa: F401
            from numba.core.serialize import dumps  # noqa: F401

            _ = CompileResult._reduce, CompileResult._rebuild, dispatcher._cache.load_overload
            _ = dispatcher.targetctx.codegen().magic_tuple
        except (ImportError, AttributeError):
            return False
        return True

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Around the dispatcher's `compile`. A claim ends with it, even if compiling fails."""
        with numba.core.compiler_lock.global_compiler_lock:
            outer = self._claims
            try:
                with ExitStack() as self._claims:
                    yield
            finally:
                self._claims = outer

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None makes the dispatcher compile it."""
        if (path := self._path(signature, context.codegen())) is None:
            return None
        folders.note_use(self._folder)
        if (found := _read(path, context)) is not None:
            return found
        from .claims import claimed  # a warm start need not import psutil

        self._claims.enter_context(progress.of(self._function))
        self._claims.enter_context(claimed(path.with_suffix(".claim"), progress.tell))
        return _read(path, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            path = self._path(signature, compiled.codegen)
            if path and not compiled.library.has_dynamic_globals:  # addresses of this process
                folders.prune_once(self._folder.parent)
                _write(path, numba.core.serialize.dumps(compiled._reduce()))
        except Exception as error:
            progress.not_saved(self._folder.parent, getattr(error, "strerror", None) or repr(error))

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._function.__name__}-*.kernel"):
            path.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        """None if the kernel depends on an object that another process cannot recognise."""
        function = self._function
        facts = (
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            [cell.cell_contents for cell in function.__closure__ or ()],
            _described(signature),
            codegen.magic_tuple(),  # the processor and its features
            [getattr(numba.config, name, None) for name in _SETTINGS],
        )
        if " at 0x" in (text := repr(facts)):
            return None
        key = hashlib.sha256(text.encode()).hexdigest()[:20]
        return self._folder / f"{function.__name__.strip('<>')}-{key}.kernel"


def _described(kind: Any) -> object:
    """A type's name leaves out the fields of a named tuple, and code depends on their order."""
    if isinstance(kind, types.BaseNamedTuple):
        return kind.instance_class.__module__, kind.name, kind.fields, _described(kind.types)
    return list(map(_described, kind)) if isinstance(kind, tuple | types.BaseTuple) else str(kind)


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + content).digest()


def _read(path: Path, context: Any) -> Any:
    with suppress(Exception):  # then it is compiled instead
        data = path.read_bytes()
        if data[:32] == _checksum(path, data[32:]):
            _prepare(context)
            return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(data[32:]))
    return None


def _prepare(context: Any) -> None:
    """Loading needs only the runtime. `refresh` imports all that compiling needs, too."""
    try:
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
    except (ImportError, AttributeError, TypeError):
        context.refresh()


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = scratch_beside(path)
    try:
        scratch.write_bytes(_checksum(path, content) + content)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
