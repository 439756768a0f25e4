"""Safe Rust, from version 1.59, that needs no standard library."""

from collections.abc import Iterator

from sortcert.networks.export.program import Program
from sortcert.networks.export.words import function_name, machine_type, own_type

_TAKEN = """
    Self abstract as async await become box break const continue crate do dyn else enum extern false final fn for gen
    if impl in let loop macro main match mod move mut override priv pub ref return self static struct super trait true
    try type typeof unsafe unsized use virtual where while yield
"""


def as_rust(program: Program, name: str, element: str | None) -> Iterator[str]:
    function_name(name, "Rust", _TAKEN.split())
    generics = "" if element else "<T: Copy + PartialOrd>"
    element = _element(element) if element else "T"
    values = f"[{element}; {program.channels}]"
    if program.select:
        result = element if program.gives_one_value else f"[{element}; {len(program.outputs)}]"
        parameters = f"({'mut ' * bool(program.layers)}v: {values}) -> {result}"
    else:
        parameters = f"({'v' if program.layers else '_v'}: &mut {values})"

    yield f"/// {program.purpose}"
    if name != name.lower() or "__" in name:
        yield "#[allow(non_snake_case)]"
    yield from ["#[inline]", "#[must_use]"] if program.select else ["#[inline]"]
    yield f"pub fn {name}{generics}{parameters} {{"
    choices = {"min": "if b < a { b } else { a }", "max": "if b < a { a } else { b }"}
    paragraphs = [[f"let {kind} = |a: {element}, b: {element}| {choices[kind]};" for kind in program.kinds]]
    for depth, layer in enumerate(program.layers, 1):
        paragraphs.append([f"// layer {depth}"])
        for pair in layer:
            targets = ", ".join(f"v[{half.channel}]" for half in pair)
            results = ", ".join(f"{half.kind}(v[{half.low}], v[{half.high}])" for half in pair)
            paragraphs[-1].append(f"({targets}) = ({results});" if len(pair) > 1 else f"{targets} = {results};")
    if program.select:
        outputs = ", ".join(f"v[{channel}]" for channel in program.outputs)
        paragraphs.append([outputs if program.gives_one_value else f"[{outputs}]"])
    if body := "\n\n".join("\n".join(f"    {line}" for line in lines) for lines in paragraphs if lines):
        yield body
    yield "}"


def _element(word: str) -> str:
    number = machine_type("i32" if word == "int" else word, "Rust", (8, 16, 32, 64, 128))
    return f"{number.kind}{number.bits}" if number else own_type(word, "Rust")
