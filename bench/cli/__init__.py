"""The command line. It parses, calls the library and prints.

Commands import the library inside their functions, so that `--help` stays quick.
"""

import gc
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from . import commands
from .failures import BAD_INPUT, FAILED, INTERRUPTED, explain
from .groups import with_groups_expanded
from .terminal import messages_on_stderr, prepare_streams, say

#: From one instance to whole experiments. A command that is not named here comes last.
_ORDER = (
    *("solve", "evaluate", "run", "race", "report", "merge", "tune", "check"),
    *("archive", "verify"),
    *("generate", "template", "inspect", "convert", "fetch", "list", "library", "compile"),
)


def _app(arguments: Sequence[str]) -> typer.Typer:
    """With only the command that the arguments name, if any, since each takes time to set up."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    app.callback()(_shopbench)
    found = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    named = [name for name in arguments[:1] if name in found]
    for name in named or sorted(found, key=[*_ORDER, *found].index):
        module = importlib.import_module(f".{name}", commands.__name__)
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(with_groups_expanded(module.command))
    return app


def invoke(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status. Any failure is one line on standard error."""
    try:
        with messages_on_stderr():
            shell = typer.main.get_command(_app(arguments))
            status = shell.main(list(arguments) or ["--help"], "shopbench", standalone_mode=False)
            sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # the reader has seen enough
        return FAILED
    except Exception as error:
        if os.environ.get("SHOPBENCH_TRACEBACK"):
            raise
        message, status = explain(error)
        say(f"error: {message}")
    return (status if isinstance(status, int) else 0) if arguments else BAD_INPUT


def main() -> None:
    # Collecting among the many objects that imports make is a fifth of a short command's time.
    gc.set_threshold(100_000)
    prepare_streams()
    status = invoke(sys.argv[1:])
    gc.freeze()
    try:
        sys.stdout.flush()
    except OSError:  # it has been dealt with, but Python would try again at exit and complain
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"shopbench {version('shopbench')}")
        raise typer.Exit


def _shopbench(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Solve and benchmark flow shops with sequence-dependent changeovers.

    Exit status: 0 done, 1 a gate or a solver failed, 2 bad input or usage, 130 interrupted.
    """
