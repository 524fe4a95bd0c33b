"""The manual's examples run as they are shown, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from shopbench.bench.cli import invoke

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [*MANUAL, *sorted(ROOT.glob("reports/*.md"))]

FENCE = re.compile(r"^```(\w*)(?: +title=\"(.+?)\")? *\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)\)|<img [^>]*src=\"([^\"]+)\"")
SHELL_SIGNS = re.compile(r"[|<>;&$`*?]")


class Block(NamedTuple):
    language: str
    title: str
    text: str


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks_of(text):
    """Those that are files, commands or programs."""
    blocks = map(Block._make, FENCE.findall(text))
    return [block for block in blocks if block.title or block.language in ("console", "python")]


def commands_of(block):
    """Lines without a prompt are output."""
    lines = block.text.replace("\\\n", " ").splitlines()
    return [line.removeprefix("$ ") for line in lines if line.startswith("$ ")]


def run_command(command):
    words = shlex.split(command, comments=True)
    if words[0] == "shopbench" and not SHELL_SIGNS.search(command):
        status = invoke(words[1:])  # a process for each would spend most of its time on imports
    else:
        status = subprocess.run(command, shell=True, check=False).returncode
    assert status == 0, f"exit status {status} from: {command}"


def follow(text):
    """Do in the current folder what a reader of the page would do."""
    for block in blocks_of(text):
        if block.title:
            Path(block.title).parent.mkdir(parents=True, exist_ok=True)
            Path(block.title).write_text(block.text, encoding="utf-8")
        elif block.language == "python":
            exec(compile(block.text, "<example>", "exec"), {"__name__": "__main__"})
        else:
            for command in commands_of(block):
                run_command(command)


def prose_of(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    links = [link or image for link, image in LINK.findall(re.sub(r"`.*?`", "", prose_of(page)))]
    return [link for link in links if not re.match(r"\w+:", link) and not resolves(page, link)]


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (
        not anchor or target.suffix != ".md" or anchor in anchors_of(target)
    )


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")  # with their executable bits
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setattr(sys, "path", sys.path.copy())  # loading a user's solver may add to it
    return tmp_path


@pytest.mark.parametrize(
    "page", [page for page in MANUAL if blocks_of(page.read_text(encoding="utf-8"))], ids=name_of
)
def test_the_examples_of_a_page_run_in_order(page, scratch):
    text = page.read_text(encoding="utf-8")
    if "$ g++" in text and not shutil.which("g++"):
        pytest.skip("needs g++")
    follow(text)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_relative_links_resolve(page):
    assert broken_links(page) == []


@pytest.mark.parametrize("command", ["shopbench solve no-such-file", "shopbench list | false"])
def test_a_failing_example_is_noticed(command, scratch):
    with pytest.raises(AssertionError, match="exit status"):
        follow(f"```console\n$ {command}\n```\n")


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`, c\n[1](#a-b-c) [2](#d) ![3](gone.svg) [4](https://example.org)\n")
    assert broken_links(page) == ["#d", "gone.svg"]
