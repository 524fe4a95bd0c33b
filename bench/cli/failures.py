"""Exit statuses, and the one line that each kind of failure gets."""

import typer

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def explain(error: Exception) -> tuple[str, int]:
    """The message and the exit status."""
    if isinstance(error, typer.TyperException):
        return _usage(error), BAD_INPUT
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}", BAD_INPUT
    if isinstance(error, MemoryError):
        return "out of memory", FAILED

    from shopbench.instances import CheckError, InputError
    from shopbench.solvers import SolverError

    if isinstance(error, InputError):
        return str(error), BAD_INPUT
    if isinstance(error, SolverError | CheckError):
        return str(error), FAILED
    hint = "SHOPBENCH_TRACEBACK=1 shows where"
    return f"unexpected {type(error).__name__}: {error} ({hint})", FAILED


def _usage(error: typer.TyperException) -> str:
    message = " ".join(error.format_message().split()).removesuffix(".")
    context = getattr(error, "ctx", None)
    command = context.command_path if context else "shopbench"
    return f"{message[:1].lower()}{message[1:]} (see '{command} --help')"
