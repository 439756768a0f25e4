"""Exported code compiles cleanly, computes what the network does, and is read back. What users name stays text."""

import re
import shlex
from dataclasses import replace
from pathlib import Path

import export_runners as runners
import numpy as np
import pytest
from export_runners import Case, run, tool
from hypothesis import given
from hypothesis import strategies as st
from network_twins import bubble_sort, inputs, networks, outputs

from sortcert import Network, Refuted, UsageError
from sortcert.networks.constructions import run_sorters
from sortcert.networks.export.targets import LANGUAGES, TARGETS
from sortcert.networks.rewriting import layers

CAPTION = (
    "*/ /* \"\"\" ''' ??/ \\end{tikzpicture} \\input{x} $&#^_~%{ `define ö 網 \u202e\u2028\0\r\n"
    "coding: rot13 synthesis translate_off SWAP(0,1); (1,2) 0:1 M1 2V3 \\"
)
# Sort the three rows, and take the median of the largest minimum, the middle median and the smallest maximum.
MEDIAN = Network.parse("0:1,3:4,6:7,1:2,4:5,7:8,0:1,3:4,6:7, 0:3,3:6, 5:8,2:5, 1:4,4:7,1:4, 4:2,6:4,4:2", channels=9)
MEDIAN = replace(MEDIAN, select="median", name=CAPTION)
SORTER = Network(7, run_sorters([7]), CAPTION)
ON_CHANNEL_0 = Network(3, [(1, 0), (0, 2), (1, 0)], select=1)


def rows(channels, element):
    choose = np.random.default_rng(channels)
    bits = np.array(inputs([1] * channels))
    if element in ("f32", "f64"):
        return np.vstack([bits, choose.integers(-999, 999, (200, channels)) / 8])
    return np.vstack([bits, choose.integers(*((-(2**15), 2**15) if element == "i16" else (0, 256)), (200, channels))])


@pytest.mark.parametrize("language", LANGUAGES)
def test_code_compiles_cleanly_and_gives_the_ranks(language, tmp_path):
    jobs = [
        (SORTER, None),
        (SORTER, "i16"),
        (MEDIAN, "u8"),
        (ON_CHANNEL_0, None),
        (replace(SORTER, select="0,3-4,6"), "i16"),
        (Network(1), None),
        (Network(2, select="0-1"), None),
        (Network(3, [(0, 1), (0, 2)], select=0), None),
        *([] if language == "verilog" else [(MEDIAN, "f32"), (SORTER, "f64")]),
    ]
    cases = [Case(network, element, rows(network.channels, element)) for network, element in jobs]
    for case, got in zip(cases, getattr(runners, language)(tmp_path, cases), strict=True):
        ranges = case.network.select or [(rank, rank) for rank in range(case.network.channels)]
        parts = np.split(got, np.cumsum([last - first + 1 for first, last in ranges])[:-1], axis=1)
        for (first, last), part in zip(ranges, parts, strict=True):
            assert np.array_equal(np.sort(part), np.sort(case.rows)[:, first : last + 1])


def test_verilator_finds_nothing(tmp_path):
    for network, name in (MEDIAN, "median9"), (SORTER, "sort7"):
        network.save(tmp_path / f"{name}.v")
        run(tmp_path, tool("verilator"), "--lint-only", "-Wall", f"{name}.v")


@pytest.mark.parametrize("element", ["u8", "int", "f32", "f64"])
def test_compiled_c_has_no_branch(element, tmp_path):
    SORTER.save(tmp_path / "sort.c", type=element)
    assembly = run(tmp_path, tool("cc"), "-O2", "-S", "-o", "-", "sort.c")
    assert "sort7" in assembly and not re.search(r"^\s+(j[a-z]+|b\.?(eq|ne|[lg][te]|mi|pl|hi|ls))\s", assembly, re.M)


def test_cpp_keeps_values_that_tie(tmp_path):
    SORTER.save(tmp_path / "sort.hpp")
    (tmp_path / "main.cpp").write_text(
        """#include "sort.hpp"
        struct Item { int key, tag; };
        constexpr bool operator<(Item a, Item b) { return a.key < b.key; }
        constexpr bool operator<=(Item a, Item b) { return a.key <= b.key; }
        constexpr int tags() {
            Item v[7] = {{1, 1}, {0, 2}, {1, 4}, {0, 8}, {1, 16}, {1, 32}, {0, 64}};
            sort7(v);
            int all = 0;
            for (Item item : v) all |= item.tag;
            return all;
        }
        static_assert(tags() == 127, "an item was lost");"""
    )
    run(tmp_path, tool("c++"), "-std=c++14", "-fsyntax-only", "main.cpp")


def test_python_works_along_any_axis_and_spreads_nan():
    scope = {}
    exec(MEDIAN.format("python") + Network(9, bubble_sort(9)).format("python"), scope)
    values = np.random.default_rng(1).random((9, 9, 9))
    given = values.copy()
    for axis in 0, 1, -1:
        assert np.array_equal(scope["median9"](values, axis), np.median(values, axis))
        assert np.array_equal(scope["sort9"](values, axis=axis), np.sort(values, axis))
    assert np.array_equal(values, given)
    assert np.isnan(scope["sort9"]([np.nan, *range(8)])).all()
    with pytest.raises(ValueError, match="length 9, not 8"):
        scope["median9"](range(8))


def test_tikz_compiles_to_one_page(tmp_path):
    replace(MEDIAN, prefix_size=9).save(tmp_path / "picture.tex")
    page = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{picture}\end{document}"
    (tmp_path / "page.tex").write_text(page)
    log = run(tmp_path, tool("pdflatex"), "-halt-on-error", "-no-shell-escape", "page.tex", is_quiet=False)
    assert "(1 page" in log and "Missing character" not in (tmp_path / "page.log").read_text(errors="replace")


@given(networks(), st.sampled_from([*LANGUAGES, "tikz", "svg"]), st.one_of(st.just(CAPTION), st.text()))
def test_what_is_written_is_read_back(network, target, caption):
    written = Network(*network, caption)
    read = Network.parse(written.format(target))
    assert (read.channels, layers(read.comparators)) == (written.channels, layers(written.comparators))
    assert read.name == caption or (target == "svg" and not caption.isprintable())


@pytest.mark.parametrize("target", [*LANGUAGES, "tikz", "svg"])
@pytest.mark.parametrize("name", ["f", "minmax", "max_of", "swap", "layer1", "v2"])
def test_a_selection_is_read_back_whatever_its_name(target, name):
    for network in MEDIAN, ON_CHANNEL_0, Network(3, [(2, 1), (1, 0), (2, 1)], select="0-1,2"):
        read = Network.parse(network.format(target, name=name))
        assert (layers(read.comparators), read.select) == (layers(network.comparators), network.select)


@pytest.mark.parametrize("target", LANGUAGES)
def test_copying_the_outputs_turns_no_comparator_round(target):
    middle = Network(4, bubble_sort(4), select="1,2")
    assert layers(Network.parse(middle.format(target)).comparators) == layers(middle.comparators)


@given(networks(5, 6), st.data())
def test_no_operation_can_be_left_out(network, data):
    channels, comparators = network
    whole = Network(channels, comparators + bubble_sort(channels), select=data.draw(st.integers(0, channels - 1)))
    body = whole.format("c").partition("\n{\n")[2]
    variables = re.findall(r"(v\d+_\d+) =", body)
    assert all(len(re.findall(rf"\b{variable}\b", body)) > 1 for variable in variables)
    assert f"operations {len(variables)}\n" in whole.format("c")


def test_the_command_counts_operations_and_refuses_a_wrong_selection(cli):
    text = MEDIAN.format("colons").encode()
    assert "30 operations" in cli("network", "convert", "-", "--median", "--to", "c", input=text).stderr
    unnamed = cli("network", "convert", "-", "--to", "c", input=text)
    assert "38 operations" in unnamed.stderr and "does not sort" in unnamed.stderr and "network9" in unnamed.stdout
    assert cli("network", "convert", "-", "--select", "3", "--to", "c", input=text)[:2] == (1, "")
    with pytest.raises(Refuted):
        replace(MEDIAN, select=0).format("rust")


def test_code_from_a_certificate_says_how_to_verify_it(cli, tmp_path):
    certificate = tmp_path / "it's here.cert"
    certificate.write_bytes((Path(__file__).parent / "fixtures" / "version1.cert").read_bytes())
    for target in *LANGUAGES, "tikz":
        code = cli("network", "convert", certificate, "--to", target).stdout
        assert code == Network.read(certificate).format(target)
    verified = cli(*shlex.split(re.search(r"sortcert (verify .*)", code)[1]))
    assert verified.exit_code == 0 and re.search("[0-9a-f]{64}", code)[0] in verified.stdout
    assert "was changed from" in replace(Network.read(certificate), comparators=bubble_sort(3)).format("c")


def test_the_suffix_decides(cli, tmp_path):
    def written(command, name, *options):
        outcome = cli("network", command, "-", "-o", tmp_path / name, *options, input=b"0:1")
        return (tmp_path / name).read_text() if (tmp_path / name).exists() else (outcome.exit_code, outcome.stderr)

    network = Network(2, [(0, 1)])
    for name, target in {"a.C": "c", "a.hpp": "cpp", "a.rs": "rust", "a.sv": "verilog", "a": "json"}.items():
        assert written("convert", name) == network.format(target)
    assert written("convert", "b.png", "--to", "knuth") == "[1:2]\n"
    assert (written("draw", "a.tex"), written("draw", "a.svg")) == (network.format("tikz"), network.svg())
    for command, name in ("draw", "p.png"), ("draw", "p.c"), ("convert", "p.png"):
        assert written(command, name)[0] == 2
    with pytest.raises(UsageError, match=r"cannot write \.png"):
        network.save(tmp_path / "p.png")


@pytest.mark.parametrize("target", TARGETS)
def test_only_names_and_types_get_into_code(target):
    for word in "f(){}", "a b;", "int x", "1x", "x\n", "é", "*/":
        with pytest.raises(UsageError):
            SORTER.format(target, type=word)
    for word in ("f(){}", "a b", "", "1x", "x\n", "é", "for") if target in LANGUAGES else ():
        with pytest.raises(UsageError):
            SORTER.format(target, name=word)


@given(networks())
def test_dropping_idle_comparators_changes_no_output(network):
    lean = Network(*network, prefix_size=len(network[1])).without_idle()
    assert lean.prefix_size == lean.size and lean.without_idle() == lean
    for vector in inputs([1] * lean.channels):
        assert lean.apply(vector) == Network(*network).apply(vector)
    steps = [outputs(lean.channels, lean.comparators[:end]) for end in range(lean.size + 1)]
    for before, (low, high) in zip(steps, lean.comparators, strict=False):
        assert any(vector[low] > vector[high] for vector in before)


def test_the_command_drops_idle_comparators(cli):
    text = b"0:1,2:3,0:2,1:3,1:2,0:1"
    outcome = cli("network", "convert", "-", "--drop-idle", "--to", "knuth", input=text)
    assert outcome.stdout == "[1:2][3:4][1:3][2:4][2:3]\n" and "dropped 1 of the 6" in outcome.stderr
    merger = cli("network", "convert", "-", "--drop-idle", "--runs", "2,2", "--to", "knuth", input=text)
    assert merger.stdout == "[1:3][2:4][2:3]\n"
