"""The command line. It parses, calls the library and prints.

Commands import the library inside their functions, so that `--help` stays quick.
"""

import importlib
import logging
import pkgutil
import sys

import typer

from . import commands


def make_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback(help="Solve and benchmark flow shops with changeovers.")(lambda: None)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f".{found.name}", commands.__name__)
        if hasattr(module, "app"):
            app.add_typer(module.app, name=found.name)
        else:
            app.command(found.name)(module.command)
    return app


def main() -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("shopbench").setLevel(logging.INFO)
    try:
        make_app()()
    except Exception as error:
        from shopbench.instances import InputError
        from shopbench.solvers import SolverError

        if not isinstance(error, InputError | SolverError):
            raise
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
