"""Everything that a network can be written as, and the suffixes that stand for each."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from sortcert.formats.errors import UsageError
from sortcert.formats.notations import NOTATIONS
from sortcert.networks.export.c import as_c, as_cpp
from sortcert.networks.export.program import Program, figures
from sortcert.networks.export.python import as_python
from sortcert.networks.export.rust import as_rust
from sortcert.networks.export.verilog import as_verilog


class Language(NamedTuple):
    comment: str
    function: Callable[[Program, str, str | None], Iterable[str]]


LANGUAGES = {
    "c": Language("//", as_c),
    "h": Language("//", partial(as_c, header=True)),
    "cpp": Language("//", as_cpp),
    "rust": Language("//", as_rust),
    "python": Language("#", as_python),
    "verilog": Language("//", as_verilog),
}
TARGETS = (*NOTATIONS, *LANGUAGES, "tikz", "svg")
SUFFIXES = {
    **dict.fromkeys(["", ".json", ".txt"], "json"),
    ".cn": "colons",
    ".c": "c",
    ".h": "h",
    **dict.fromkeys([".cpp", ".cc", ".cxx", ".hpp", ".hh", ".hxx"], "cpp"),
    ".rs": "rust",
    ".py": "python",
    **dict.fromkeys([".v", ".sv"], "verilog"),
    **dict.fromkeys([".tex", ".tikz"], "tikz"),
    ".svg": "svg",
}
# `Network.save` writes json under any name but these, where json would pass for something else.
MISLEADING = (".png", ".jpg", ".jpeg", ".gif", ".pdf", ".eps", ".html", ".csv", ".java", ".go", ".vhd", ".vhdl")


def target_for(path: PurePath, remedy: str) -> str:
    """What the suffix of a file's name asks for."""
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        raise UsageError(f"sortcert cannot write {suffix} files. Use one of {' '.join(SUFFIXES).strip()}, or {remedy}.")
    return SUFFIXES[suffix]


def source_code(target: str, program: Program, name: str | None, element: str | None, remarks: list[str]) -> str:
    """A whole file. The remarks come after line 2, up to which Python looks for an encoding in comments."""
    comment, function = LANGUAGES[target]
    counts = figures(program.channels, program.size, len(program.layers), program.select)
    head = [program.purpose, f"{counts}, operations {len(program.operations)}", *remarks]
    body = function(program, program.usual_name if name is None else name, element)
    return "\n".join([*(f"{comment} {line}" for line in head), "", *body, ""])
