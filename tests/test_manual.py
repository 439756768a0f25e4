"""The manual's examples do what it says, and its links lead somewhere."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest

import sortcert
from sortcert.cli import sortcert as command_line

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md", "docs/networks.md"])
def test_shell_examples(page, tmp_path):
    """A block marked `console` is run. `make certify` stands for the command that it runs, and ... for any text."""
    examples = [example for block in blocks(page, "console") for example in re.findall(r"\$ (.*)\n([^$]*)", block)]
    assert examples
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command, shown in examples:
        command = re.sub(r"make certify N=(\d+)(?: ARGS=)?", r"sortcert certify \1 ", command)
        command = command.removeprefix(".venv/bin/")
        result = subprocess.run(command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert result.returncode < 2, result.stderr
        assert doctest.OutputChecker().check_output(shown, result.stdout, doctest.ELLIPSIS), (command, result.stdout)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def options(command):
    yield from (name for option in command.params if isinstance(option, click.Option) for name in option.opts)
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from options(command.get_command(context, name))


def test_all_that_is_public_is_documented():
    commands, networks, python = ((ROOT / f"docs/{page}.md").read_text() for page in ("commands", "networks", "python"))
    assert [name for name in options(command_line) if name not in commands + networks] == []
    assert [name for name in sortcert.__all__ if f"`{name}" not in python] == []
