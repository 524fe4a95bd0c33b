"""HTML pages that hold everything they need."""

import re
from functools import cache

import jinja2
from markupsafe import Markup

from shopbench.instances.output import printable

from ..wording import amount, counted

_LONGEST_UNBROKEN = 32  # characters in a table's cell


def render(template: str, **values: object) -> str:
    """Fill a template. Every value is escaped unless it is Markup."""
    return _environment().get_template(template).render(values)


def _harmless(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _breakable(text: str) -> Markup:
    """A long spec breaks best after its commas and its colon, but a number must stay whole."""
    return Markup("<wbr>").join(re.split(r"(?<=[,:])(?=[^\s\d])", printable(text)))


@cache
def _environment() -> jinja2.Environment:
    packages = (f"shopbench.bench.{name}" for name in ("drawing", "gantt", "report"))
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(package) for package in packages]),
        autoescape=True,
        finalize=_harmless,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": amount, "counted": counted, "breakable": _breakable}
    environment.tests["long"] = lambda text: len(text) > _LONGEST_UNBROKEN
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
