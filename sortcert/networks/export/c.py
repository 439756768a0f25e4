"""C99 and C++14. Every value has a constant of its own, which leaves the compiler free to keep it in a register."""

from collections.abc import Iterator

from sortcert.networks.export.program import Program
from sortcert.networks.export.words import function_name, machine_type, own_type

# C++'s keywords are kept from C too, whose headers it may include.
_TAKEN = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class co_await
    co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default delete do
    double dynamic_cast else enum explicit export extern false float for friend goto if inline int long main mutable
    namespace new noexcept not not_eq nullptr operator or or_eq private protected public register reinterpret_cast
    requires restrict return short signed sizeof static static_assert static_cast std struct switch template this
    thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using virtual void volatile
    wchar_t while xor xor_eq T
"""


def as_c(program: Program, name: str, element: str | None, *, header: bool = False) -> Iterator[str]:
    """A source file with one external function, or a header with a static one."""
    element = _element(element or "int", "C", "")
    function_name(name, "C", [*_TAKEN.split(), element])
    lines = ["#include <stddef.h>", "#include <stdint.h>", ""] if element.endswith("_t") else []
    signature = _signature(program, name, element)
    lines += [] if header else [f"{signature};", ""]
    lines += _helpers(program, name, element, "static inline ")
    lines += [f"static inline {signature}" if header else signature, *_body(program, name, element)]
    yield from _guarded(name, "H", lines) if header else lines


def as_cpp(program: Program, name: str, element: str | None) -> Iterator[str]:
    """A header with a template, or with a function for one type."""
    lead = "inline " if element else "template <typename T>\nconstexpr "
    element = _element(element, "C++", "std::") if element else "T"
    function_name(name, "C++", [*_TAKEN.split(), element])
    headers = ("cstddef", "cstdint") if element.startswith("std::") else ("stddef.h", "stdint.h")
    lines = [*(f"#include <{header}>" for header in headers), ""] if element.endswith("_t") else []
    lines += _helpers(program, name, element, lead)
    lines += [lead + _signature(program, name, element), *_body(program, name, element)]
    yield from _guarded(name, "HPP", lines)


def _element(word: str, language: str, namespace: str) -> str:
    if (number := machine_type(word, language)) is None:
        return own_type(word, language)
    if number.kind == "f":
        return "float" if number.bits == 32 else "double"
    return f"{namespace}{'u' * (number.kind == 'u')}int{number.bits}_t"


def _helpers(program: Program, name: str, element: str, lead: str) -> list[str]:
    # Given one test for both halves, GCC branches on floats. With <=, values that tie are both kept. With <, a
    # maximum of floats is one instruction, and only the two zeros can tie.
    choices = {"min": "b < a ? b : a", "max": f"a {'<' if element in ('float', 'double') else '<='} b ? b : a"}
    lines = [
        f"{lead}{element} {name}_{kind}({element} a, {element} b) {{ return {choices[kind]}; }}"
        for kind in program.kinds
    ]
    return [*lines, ""] if lines else []


def _signature(program: Program, name: str, element: str) -> str:
    values = f"{element} v[{program.channels}]"
    if program.gives_one_value:
        return f"{element} {name}(const {values})"
    if program.select:
        return f"void {name}(const {values}, {element} out[{len(program.outputs)}])"
    return f"void {name}({values})"


def _body(program: Program, name: str, element: str) -> Iterator[str]:
    yield "{"
    for depth, layer in enumerate(program.single_assignments("v[{}]"), 1):
        yield f"    // layer {depth}"
        for pair in layer:
            yield f"    const {element} {', '.join(f'{variable} = {name}_{value}' for variable, value in pair)};"
        yield ""
    results = program.results("v[{}]")
    if program.gives_one_value:
        yield f"    return {results[0]};"
    elif program.select or program.layers:
        targets = [f"{'out' if program.select else 'v'}[{at}]" for at in range(len(results))]
        yield from (f"    {to} = {result};" for to, result in zip(targets, results, strict=True) if to != result)
    else:
        yield "    (void)v;"
    yield "}"


def _guarded(name: str, suffix: str, lines: list[str]) -> list[str]:
    guard = f"SORTCERT_{name.upper()}_{suffix}"
    return [f"#ifndef {guard}", f"#define {guard}", "", *lines, "", "#endif"]
