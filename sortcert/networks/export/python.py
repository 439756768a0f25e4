"""Python over numpy arrays, where each operation works on every row at once."""

import keyword
from collections.abc import Iterator

import numpy as np

from sortcert.formats.errors import UsageError
from sortcert.networks.export.program import Program
from sortcert.networks.export.words import function_name, number_type

_TAKEN = (*keyword.kwlist, "np", "len", "list", "ValueError")


def as_python(program: Program, name: str, element: str | None) -> Iterator[str]:
    function_name(name, "Python", _TAKEN)
    array = f"np.asarray(values, dtype={_dtype(element)})" if element else "np.asarray(values)"
    shape = "The result lacks that axis." if program.gives_one_value else "The result is a new array."
    yield from [
        "import numpy as np",
        "",
        "",
        f"def {name}(values, axis=-1):",
        f'    """{program.purpose}',
        "",
        f"    The values lie along `axis`. {shape}",
        '    """',
        f"    v = list(np.moveaxis({array}, axis, 0))",
        f"    if len(v) != {program.channels}:",
        f'        raise ValueError(f"the axis must have length {program.channels}, not {{len(v)}}")',
        "",
    ]
    for depth, layer in enumerate(program.layers, 1):
        yield f"    # layer {depth}"
        for pair in layer:
            targets = ", ".join(f"v[{half.channel}]" for half in pair)
            yield f"    {targets} = {', '.join(f'np.{half.kind}imum(v[{half.low}], v[{half.high}])' for half in pair)}"
        yield ""
    outputs = ", ".join(f"v[{channel}]" for channel in program.outputs)
    if program.gives_one_value:
        yield f"    return {outputs}"
    else:
        yield f"    return np.stack({f'[{outputs}]' if program.select else 'v'}, axis=axis)"


def _dtype(word: str) -> str:
    if word in ("int", "float"):
        return word
    name = word.removeprefix("np.").removeprefix("numpy.")
    if number := number_type(word):
        name = {"u": "uint", "i": "int", "f": "float"}[number.kind] + str(number.bits)
    scalar = np.sctypeDict.get(name)
    if scalar is None or getattr(np, name, None) is not scalar or np.dtype(scalar).kind not in "biuf":
        raise UsageError(f"numpy has no real type {word!r}. Name one such as uint8, int32 or float64.")
    return f"np.{name}"
