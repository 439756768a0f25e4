"""Compile exported functions under each language's usual warnings, and run them on rows of numbers."""

import os
import shutil
import subprocess
from typing import NamedTuple

import numpy as np
import pytest

from sortcert import Network

C_WARNINGS = ["-O2", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]


class Case(NamedTuple):
    network: Network
    element: str | None
    rows: np.ndarray

    @property
    def outputs(self):
        return sum(last - first + 1 for first, last in self.network.select) or self.network.channels


def tool(name):
    """Where .ci/run has installed the compilers, a missing one is a failure."""
    if shutil.which(name) is None:
        is_promised = name in os.environ.get("SORTCERT_TEST_TOOLS", "").split()
        (pytest.fail if is_promised else pytest.skip)(f"{name} is missing")
    return name


def run(folder, *command, input=None, is_quiet=True):
    result = subprocess.run(command, cwd=folder, input=input, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0 and not (is_quiet and result.stderr), result.stdout[-2000:] + result.stderr
    return result.stdout


def save(folder, cases, suffix):
    for at, case in enumerate(cases):
        case.network.save(folder / f"f{at}{suffix}", name=f"f{at}", type=case.element)


def answers(folder, cases, *command):
    """Feed a program every row, and cut what it prints into an array for each case."""
    numbers = run(folder, *command, input=" ".join(str(value) for case in cases for value in case.rows.flat))
    ends = np.cumsum([len(case.rows) * case.outputs for case in cases])
    parts = np.split(np.array(numbers.split(), float), ends[:-1])
    return [part.reshape(-1, case.outputs) for part, case in zip(parts, cases, strict=True)]


def _c_family(folder, cases, suffix, *compiler):
    save(folder, cases, suffix)
    types = {None: "int", "u8": "uint8_t", "i16": "int16_t", "f32": "float", "f64": "double"}
    loops = ""
    for at, case in enumerate(cases):
        element, channels, select = types[case.element], case.network.channels, case.network.select
        call = f"f{at}(v)" if not select else f"out[0] = f{at}(v)" if case.outputs == 1 else f"f{at}(v, out)"
        loops += f"""for (int row = 0; row < {len(case.rows)}; row++) {{
            {element} v[{channels}]{f", out[{case.outputs}]" * bool(select)};
            for (int i = 0; i < {channels}; i++) {{
                double x;
                if (scanf("%lf", &x) != 1) return 1;
                v[i] = ({element})x;
            }}
            {call};
            for (int i = 0; i < {case.outputs}; i++) printf("%.17g ", (double){"out" if select else "v"}[i]);
        }}\n"""
    includes = "".join(f'#include "f{at}{suffix}"\n' for at in range(len(cases)))
    (folder / "main").write_text(f"{includes}#include <stdint.h>\n#include <stdio.h>\nint main(void) {{\n{loops}}}\n")
    run(folder, *compiler, *C_WARNINGS, "main", "-o", "program")
    return answers(folder, cases, "./program")


def c(folder, cases):
    return _c_family(folder, cases, ".c", tool("cc"), "-xc", "-std=c99", "-Wmissing-prototypes")


def h(folder, cases):
    return _c_family(folder, cases, ".h", tool("cc"), "-xc", "-std=c11")


def cpp(folder, cases):
    return _c_family(folder, cases, ".hpp", tool("c++"), "-xc++", "-std=c++14")


def rust(folder, cases):
    save(folder, cases, ".rs")
    loops = ""
    for at, case in enumerate(cases):
        element, select = case.element or "i64", case.network.select
        call = f"{{ let mut v = v; f{at}(&mut v); v }}" if not select else f"f{at}(v)"
        results = f"[{call}]" if select and case.outputs == 1 else f"({call}).into_iter()"
        loops += f"""for _ in 0..{len(case.rows)} {{
            let v = [(); {case.network.channels}].map(|()| words.next().unwrap().parse::<{element}>().unwrap());
            for x in {results} {{ print!("{{}} ", x as f64); }}
        }}\n"""
    includes = "".join(f'include!("f{at}.rs");\n' for at in range(len(cases)))
    (folder / "main.rs").write_text(
        f"""{includes}fn main() {{
            let mut text = String::new();
            std::io::Read::read_to_string(&mut std::io::stdin(), &mut text).unwrap();
            let mut words = text.split(' ');
            {loops}}}"""
    )
    run(folder, tool("rustc"), "--edition=2021", "-Dwarnings", "main.rs", "-o", "program")
    return answers(folder, cases, "./program")


def python(folder, cases):
    save(folder, cases, ".py")
    results = []
    for at, case in enumerate(cases):
        exec(compile((folder / f"f{at}.py").read_bytes(), f"f{at}.py", "exec"), scope := {})
        results.append(scope[f"f{at}"](case.rows).reshape(len(case.rows), -1))
    return results


def verilog(folder, cases):
    save(folder, cases, ".v")
    parts = loops = ""
    for at, case in enumerate(cases):
        value = "signed [15:0]" if case.element == "i16" else "[7:0]"
        inputs = [f"in{at}_{channel}" for channel in range(case.network.channels)]
        outputs = [f"out{at}_{place}" for place in range(case.outputs)]
        parts += f"reg {value} {', '.join(inputs)}; wire {value} {', '.join(outputs)};\n"
        parts += f"f{at} unit{at}({', '.join(inputs + outputs)});\n"
        reads = "".join(f'read = $fscanf(32\'h8000_0000, "%d", {name}); ' for name in inputs)
        display = f'$display("{"%0d " * case.outputs}", {", ".join(outputs)});'
        loops += f"repeat ({len(case.rows)}) begin {reads}#1 {display} end\n"
    (folder / "main.v").write_text(f"module main; integer read;\n{parts}initial begin\n{loops}end\nendmodule\n")
    run(
        folder,
        tool("iverilog"),
        "-g2001",
        "-Wall",
        "-o",
        "program",
        "main.v",
        *(f"f{at}.v" for at in range(len(cases))),
    )
    return answers(folder, cases, tool("vvp"), "program")
