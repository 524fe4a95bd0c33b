"""The gate's result for a pull request, and for a CI's view of tests."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from shopbench.instances.errors import InputError, printable
from shopbench.instances.output import atomic_write, check_writable

from ..tables import markdown_text
from .result import GateResult
from .table import row_of, table


@dataclass(frozen=True)
class ResultFiles:
    """The files that are asked for. A wrong path is refused before any run is made."""

    suite: Path
    baseline: Path
    markdown: Path | None
    junit: Path | None

    def __post_init__(self) -> None:
        taken = [self.suite.resolve(), self.baseline.resolve()]
        for path in filter(None, (self.markdown, self.junit)):
            if path.resolve() in taken:
                raise InputError(f"{path}: the gate needs this file for something else")
            if path.is_dir() or not path.exists():  # a device is written to in place
                check_writable(path)
            taken.append(path.resolve())

    def write(self, result: GateResult) -> None:
        if self.markdown:
            atomic_write(self.markdown, as_markdown(result))
        if self.junit:
            atomic_write(self.junit, as_junit(result, self.suite.stem))


def as_markdown(result: GateResult) -> str:
    parts = [
        f"### {markdown_text(result.conclusion)}",
        "\n".join(f"- **FAIL** {markdown_text(finding)}" for finding in result.findings),
        table(result.solvers, "markdown"),
        *(_markdown_note(note, note in result.warnings) for note in result.notes),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _markdown_note(note: str, is_warning: bool) -> str:
    text = markdown_text(note.replace("`", "'"))
    return f"> **{text}**" if is_warning else text


def as_junit(result: GateResult, suite: str) -> str:
    """A test case for each solver."""
    failures = sum(bool(one.findings) for one in result.solvers)
    counts = {"tests": str(len(result.solvers)), "failures": str(failures), "errors": "0"}
    root = ElementTree.Element("testsuites", counts, name="shopbench check")
    cases = ElementTree.SubElement(root, "testsuite", counts, name=_xml_text(suite))
    for one in result.solvers:
        names = {"classname": _xml_text(suite), "name": _xml_text(one.solver)}
        case = ElementTree.SubElement(cases, "testcase", names)
        if findings := list(map(_xml_text, one.findings)):
            failure = ElementTree.SubElement(case, "failure", message=findings[0])
            failure.text = "\n".join(findings)
        cells = (f"{name or 'outcome'}: {cell}" for name, cell in row_of(one).items() if cell)
        ElementTree.SubElement(case, "system-out").text = _xml_text("; ".join(cells))
        if one.warning:
            ElementTree.SubElement(case, "system-err").text = _xml_text(one.warning)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _xml_text(text: str) -> str:
    """XML 1.0 has no way to write control characters, nor these two."""
    return printable(text).replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")
