"""Networks as people keep them: in source files, tables, logs and pictures. A doubt is noted or refused."""

import re
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from network_twins import bubble_sort, networks

from sortcert import Network, NotationError, UsageError
from sortcert.formats.notations import lists, parse
from sortcert.networks.constructions import run_sorters

REPORTS = Path(__file__).parent / "reports"
SORTER = Network(3, [(0, 2), (0, 1), (1, 2)])

# A text is a head, a form for each comparator, and a tail.
FORMS = {
    "macros": (
        "#include <stdio.h>\n#define SWAP(x1, x2) \\\n  if (d[x1] > d[x2]) exchange(d + x1, d + x2)\n"
        "/* Tried (3, 4) too. */\nstatic inline void sort3(int *d)\n{\n    int spare[2] = {7, 9};\n",
        "    SWAP(@a, @b); // 5:6\n",
        '    printf("(%d, 2) (1, 2)\\n", d[0]);\n#undef SWAP\n}\n',
    ),
    "one macro": ("#define SORT3(v) \\\n", "  CMP(v[@a], v[@b]) \\\n", "\n"),
    "pointers": ("void f(int *p, int n) {\n  memset(q, 0, 3); n--;\n", "  cswap(&p[@a], &p[@b]);\n", "}"),
    "iterators": (
        "template <>\nstruct sorter<3> {\n  template <class It, class Less = std::less<>>\n"
        "  auto operator()(It first, It, Less less = {}) const -> void {\n",
        "    order_iterators(first + @au, first + @bu, less);\n",
        "  }\n};\n",
    ),
    "template arguments": ("void f(reg *r) {\n", "  ops::exchange<lanes<int, 8>, false>(r[@a], r[@b]);\n", "}\n"),
    "channels as template arguments": ("using net = list<\n", "  step_at<@a, @b>,\n", ">;\n"),
    "keys with values": ("", "exchange(key[@a], key[@b], value[@a], value[@b]);\n", ""),
    "a constant among the numbers": ("", "order(v, @a, @b, 16);\n", ""),
    "offsets": ("for (i = 0; i < n; i += 3) {\n", "  order(v[i + @a], v[i + @b]);\n", "}\n"),
    "variables": ("def f(x0, x1, x2):\n", "    x@a, x@b = ordered(x@a, x@b)\n", "    return x0, x1, x2\n"),
    "rust": (
        "#[inline(never)]\nfn sort3<'a, T, F>(v: &'a mut [T], less: &mut F)\nwhere\n    F: FnMut(&T, &T) -> bool,\n{\n"
        "    assert!(v.len() >= 3);\n    let base = v.as_mut_ptr();\n    unsafe {\n",
        "        order(base, @a, @b, less);\n",
        "    }\n}\n",
    ),
    "rust macros": ("fn f(v: &mut [u8; 3]) {\n", "    cswap!(v, @a, @b);\n", "}\n"),
    "python": (
        'def sort3(v):\n    """Sorts (0, 1) and more."""\n\n    def order(i, j):\n'
        "        v[i], v[j] = min(v[i], v[j]), max(v[i], v[j])\n\n",
        "    order(@a, @b)\n",
        "    return v\n\n\nprint(sort3([3, 1, 2]))\n",
    ),
    "appended": ("net = []\n", "net.append((@a, @b))\n", ""),
    "constructors": ("NET = [\n", "    Comparator(low=@a, high=@b),\n", "]\n"),
    "conditions": ("void f(int *v) {\n", "  if (v[@b] < v[@a]) { std::swap(v[@a], v[@b]); }\n", "}\n"),
    "conditions in python": ("def f(v):\n", "    if v[@a] > v[@b]:\n        v[@a], v[@b] = v[@b], v[@a]\n", ""),
    "conditions by hand": ("", "if (v[@a] > v[@b]) { int t = v[@a]; v[@a] = v[@b]; v[@b] = t; }\n", ""),
    "intrinsics": ("", "t = _mm_min_epu8(r@a, r@b); r@b = _mm_max_epu8(r@a, r@b); r@a = t;\n", ""),
    "saved first": ("", "t = v[@a]; v[@a] = std::min(t, v[@b]); v[@b] = std::max(t, v[@b]);\n", ""),
    "methods": ("", "let (x@a, x@b) = (x@a.min(x@b), x@a.max(x@b));\n", ""),
    "choices": ("", "t = a@a < a@b ? a@a : a@b; a@b = a@a < a@b ? a@b : a@a; a@a = t;\n", ""),
    "array in C": ("#include <stddef.h>\nstatic const int net[3][2] = {\n", "  {@a, @b},\n", "};\nint n = f(1);\n"),
    "array in Rust": ("const NET: [(usize, usize); 3] = [\n", "    (@a, @b),\n", "];\n"),
    "array in numpy": ("import numpy as np\n\nnet = np.array([\n", "    [@a, @b],\n", "], dtype=int)\n"),
    "printed by numpy": ("[", " [@a @b]\n", "]"),
    "saved by numpy": ("", "@a.000000000000000000e+00 @b.000000000000000000e+00\n", ""),
    "dashes": ("", "@a-@b\n", ""),
    "arrows": ("", "@a <-> @b\n", ""),
    "angles": ("", "<@a,@b>\n", ""),
    "CSV": ("i,j\n", "@a,@b\n", ""),
    "CSV in quotes": ('"low";"high"\n', '"@a";"@b"\n', ""),
    "CSV with the maximum first": ("max,min\n", "@b,@a\n", ""),
    "CSV with layers": ("layer,i,j\n", "7,@a,@b\n", ""),
    "CSV with an index": (",0,1\n", "9,@a,@b\n", ""),
    "CSV with remarks": ("sep=,\nlow,high,Remarks\n", '@a,@b,"seen 3, 4 times"\n', ""),
    "CSV with a name in front": ("kind;from;to;\n", "swap;@a;@b;\n", "Made by hand\n"),
    "a table with units": ('"layer"\t"a"\t"b"\nnone\twire\twire\n', '"1"\t"@aE+00"\t"@b.0"\n', ""),
    "Markdown": ("| i | j |\n|---|---|\n", "| @a | @b |\n", ""),
    "title": ("Sorting network for 3 inputs, 3 CEs, 3 layers:\n\n", "[(@a,@b)]\n", "\nMade on 2024-01-05\n"),
    "title with a number first": ("3-input sorter (Bob's)\n", "@a:@b\n", ""),
    "number of channels": ("3\n", "@a\t@b\n", ""),
    "numbers of channels and comparators": ("3 3\n", "@a @b\n", ""),
    "labels": ("", "Stage 1: @a:@b\n", ""),
    "labels on their own lines": ("", "Layer 1\n@a @b\n", ""),
    "numbered lines": ("", "1. (@a, @b)\n", ""),
    "SorterHunter": (" {'N':3,'L':3,'D':3,'sw':'v#4','ESC':1000,'Prefix':0,'nw':[\n", "(@a,@b),\n", "]}\r\n"),
    "dict": ("best = {'n': 3, 'ok': True, 'layers': (\n", "  [(@a, @b)],\n", ")}\n"),
    "named fields": ('{"num_inputs": 3, "network": {"comparators": [\n', '{"hi": @b, "lo": @a},\n', "]}}"),
    "TikZ": (
        "\\begin{tikzpicture}\n\\foreach \\y in {0,...,2} \\draw (0,-\\y) -- (9,-\\y);\n",
        "\\draw[thick] (@n,-@b) circle (2pt) -- (@n,-@a) circle (2pt); % (1,1) -- (1,2)\n",
        "\\end{tikzpicture}\n",
    ),
    "TikZ with a loop over points": (
        "\\begin{tikzpicture}\n\\foreach \\y in {0,...,2} \\draw (0,\\y) -- ++(9,0);\n",
        "\\foreach \\p in {{@n,@a}, {@n,@b}} \\filldraw (\\p) circle (1.5pt);\n\\draw (@n,@a) -- (@n,@b);\n",
        "\\end{tikzpicture}\n",
    ),
    "TikZ with named nodes": (
        "\\begin{tikzpicture}[auto]\n",
        "\\node[v] (a@n) at (@n.5,@a0mm) {}; \\node[v] (b@n) at (@n.5,@b) {}; \\path[c] (a@n) -- (b@n);\n",
        "\\end{tikzpicture}\n",
    ),
    "LaTeX": ("\\begin{sortingnetwork}{3}{0.7}\n", "\\nodeconnection{ {@a, @b}}\n", "\\end{sortingnetwork}\n"),
}


def pieces(form, comparators=SORTER.comparators):
    head, line, tail = FORMS[form]
    numbered = enumerate(comparators, 1)
    return [
        head,
        *(line.replace("@a", str(a)).replace("@b", str(b)).replace("@n", str(n)) for n, (a, b) in numbered),
        tail,
    ]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read(form):
    assert Network.parse("".join(pieces(form))) == SORTER


@pytest.mark.parametrize("form", FORMS)
def test_a_line_among_the_comparators_is_never_skipped(form):
    for stranger in "shuffle(v, k);\n", "and then the rest\n":
        if "TikZ" in form:
            stranger = "\\draw (1,0) -- (2,-1);\n"
        parts = pieces(form)
        with pytest.raises(NotationError) as caught:
            Network.parse("".join([*parts[:3], stranger, *parts[3:]]))
        assert caught.value.line == "".join(parts[:3]).count("\n") + 1


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("damaged", range(5))
def test_a_damaged_comparator_is_never_skipped(form, damaged):
    comparators = [(0, 2), (0, 1), (1, 2), (0, 1), (0, 2)]
    comparators[damaged] = (comparators[damaged][0], "k")
    with pytest.raises(NotationError):
        Network.parse("".join(pieces(form, comparators)))


@pytest.mark.parametrize("form", [form for form in FORMS if form not in ("labels on their own lines", "dict")])
def test_a_second_network_is_refused(form):
    with pytest.raises(NotationError):
        Network.parse("".join([*pieces(form), "\n", *pieces(form, bubble_sort(3))]))


@given(networks(standard=False), st.sampled_from(["macros", "rust", "intrinsics", "conditions", "CSV", "array in C"]))
def test_any_network_keeps_its_order_and_its_directions(network, form):
    channels, comparators = network
    comparators = ((0, 1), (1, 0), *comparators[:3])
    assert Network.parse("".join(pieces(form, comparators)), channels=channels).comparators == comparators


def test_the_reported_files(cli):
    others = {"descending.txt": 1, "one-network-per-line.txt": 2, "rows-prefix.txt": 1, "zero-based-rows-prefix.txt": 1}
    said = {file.name: cli("network", "check", file) for file in REPORTS.iterdir()}
    assert {name: outcome.exit_code for name, outcome in said.items() if outcome.exit_code} == others
    assert "sorts downwards" in said["descending.txt"].stdout
    assert "line 2, column 2: a second network" in said["one-network-per-line.txt"].stderr
    assert 'ignored "D"' in said["wrong-depth.json"].stderr
    assert "3 calls of order from lines 1 to 3" in said["calls-extra-args.txt"].stderr
    for name in "one-based-parens.txt", "zero-based-rows-prefix.txt", "rows-rest.txt":
        assert re.search("counted channels from 1.*--first-channel", said[name].stderr)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("SWAP(0,2);\nSWAP_DOWN(0,1);\nSWAP(1,2);", 2, "not understood"),
        ("order(v,0,2,up);\norder(v,0,1,down);\norder(v,1,2,up);", 2, "not understood"),
        ("S(0,2);\nS(0,1);\nT(1,2);", 3, "not understood"),
        ("S(a[0],a[2]);\nS(b[0],b[1]);", 2, "not understood"),
        ("S(0,2);\n#ifdef FULL\nS(0,1);\n#endif\nS(1,2);", 2, "not understood"),
        ("if (full)\n  S(0,2);\nS(0,1);\nS(1,2);", 1, "not understood"),
        ("if full:\n  S(0,2)\nS(0,1)\nS(1,2)", 1, "not understood"),
        ("void f() {\n  sort2(v);\n  S(1,2);\n  S(0,1);\n}", 2, "not understood"),
        ("S(v[0],v[2]);\nS(v[0],v[1]);\nif (v[1] > v[2]) fix();", 3, "not understood"),
        ("v0 = min(v0, v1);\nv1 = max(v0, v1);", 2, "not a comparator network"),
        ("S(v[0],v[1]);\nv[1], v[2] = v[2], v[1]\nS(v[0],v[1]);", 2, "moves the value"),
        ("void a() { S(0,1); }\nvoid b() { S(0,1); S(1,2); S(0,1); }", 2, "second network"),
        ("a = [(0,1)]\nb = [(0,1),(1,2),(0,1)]", 2, "second network"),
        ("net = [(0,1),(1,2)] * 2", 1, "not understood"),
        ("[[(0,1),(1,2),(0,1)],\n [(0,2),(0,1),(1,2)]]", 2, "second network"),
        ("0:1,1:2,0:1\n0:2,0:1,1:2", 2, "second network"),
        ("Layer 1: (0,1)\nLayer 2: (1,2)\nLayer 1: (0,1)", 3, "second network"),
        ('{"nw": [[0,1]]}\n{"nw": [[0,1]]}', 2, "second network"),
        ('{"a": [[0,1]],\n "b": [[1,2]]}', 2, "second network"),
        ("S\uff080,2\uff09;\nS(0,1);\nS(1,2);", 1, "not understood"),
        ("S(0,2);\nS(0,1);\n, 2);", 3, "not understood"),
        ("0 1 2\n1 2 3", 1, "third number"),
        ("0 1\n2\n1 2", 2, "no partner"),
        ("0;1\n2;\n1;2", 2, "no partner"),
        ("Inputs: 2\n\n0 1\n1 2", 4, "outside the 2 channels"),
        ("int main() { return 0; }", 1, "no network here"),
    ],
)
def test_doubts_are_refused_by_line(text, line, cause):
    with pytest.raises(NotationError, match=cause) as caught:
        Network.parse(text)
    assert caught.value.line == line


def test_a_network_may_be_given_twice():
    calls = "void f(It p) {\n  order(p, p + 2);\n  order(p, p + 1);\n  order(p + 1, p + 2);\n}\n"
    network = Network.parse(calls + "auto pairs() {\n  return {{ {0, 2}, {0, 1}, {1, 2} }};\n}\n")
    assert network == SORTER and "the same network again on line 7" in network.assumptions[1]


def test_passes_and_stages_are_not_taken_for_networks():
    passes = [[(low, low + 1) for low in range(end)] for end in range(5, 0, -1)]
    network = Network.parse("\n".join(map(str, passes)))
    assert network.comparators == bubble_sort(6) and "joined 5 lists" in network.assumptions[0]
    wrapped = re.sub(r"((?:\S+ ){20})", r"\1\n", " ".join(f"{a}:{b}" for a, b in run_sorters([16])))
    assert Network.parse(wrapped).comparators == run_sorters([16])


def test_code_that_drops_a_result_is_noted():
    network = Network.parse("S(p[0], p[2]);\nS(p[0], p[1]);\np[1] = MIN(p[1], p[2]);\n")
    assert network == SORTER and "keeps no result for the channels 2" in network.assumptions[1]


@pytest.mark.parametrize(
    ("text", "channels", "first", "is_noted"),
    [
        ("(1,2),(2,3),(1,2)", None, 1, True),
        ("(1,2),(2,3),(1,2)", 3, 1, True),
        ("(1,2),(2,3),(1,2)", 4, 0, True),
        ("(1,2),(3,4)", None, 0, True),
        ('{"N": 2, "nw": [[1,2]]}', None, 1, True),
        ("[1,2],[3,4]", 5, 1, True),
        ("[1,2],[3,4]", 4, 1, False),
        ("(1,2),(0,1)", 5, 0, False),
    ],
)
def test_counting_from_zero_or_one(text, channels, first, is_noted):
    network = Network.parse(text, channels=channels)
    assert network.comparators[0] == (1 - first, 2 - first)
    assert any(f"from {first}" in note and "--first-channel" in note for note in network.assumptions) == is_noted
    assert "first-channel" not in str(Network.parse(text, channels=channels, first_channel=first).assumptions)


def test_a_caption_in_an_unknown_encoding_is_noted(tmp_path):
    for encoding, notes in ("utf-8", 0), ("cp1251", 1):
        (tmp_path / "network").write_bytes("# сеть\n0:1".encode(encoding))
        assert len(Network.read(tmp_path / "network", channels=2).assumptions) == notes


@given(st.sampled_from(list(FORMS)), st.data())
def test_any_damage_gives_a_network_or_one_line(form, data):
    text = "".join(pieces(form))
    start = data.draw(st.integers(0, len(text)))
    text = (
        text[:start]
        + data.draw(st.text("01,:(){}[]\"'\\\n x=", max_size=2))
        + text[start + data.draw(st.integers(0, 9)) :]
    )
    try:
        network = Network.parse(text)
    except UsageError as error:
        assert "\n" not in str(error)
    else:
        assert Network.parse(network.format()) == network


def test_a_log_of_sorter_hunter():
    found = " {'N':3,'L':3,'D':3,'sw':'x','nw':[%s]}\r\nMost performant: [(4,4),(3,3)]\r\n"
    log = "Prefix size: 0\n" + found % "(0,2),(0,1),(1,2)"
    assert Network.parse(log) == Network.parse(log + "Restart.\n") == SORTER
    with pytest.raises(NotationError, match="line 4, column 2: a second network"):
        Network.parse(log + found % "(0,1),(1,2),(0,1)")


def test_the_reader_names_a_lone_pair_that_it_passes_over():
    read = Network.parse("void f(int *v) {\n  SWAP(0, 1);\n}\nauto g() {\n  return {{\n    {0, 1},\n  }};\n}")
    assert "took no comparator for '{0, 1},' on line 6" in read.assumptions


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "about 0"])
@pytest.mark.parametrize(("header", "layer"), [("", ""), ("low,high", ""), ("one,other", ""), ("layer,a,b", "1,")])
@pytest.mark.parametrize("row", [0, 1, 3])
def test_a_row_with_a_bad_cell_is_refused(cell, header, layer, row):
    for damaged in f"{cell},2", f"2,{cell}":
        rows = ["0,2", "0,1", "1,2"]
        rows.insert(row, damaged)
        with pytest.raises(NotationError) as caught:
            Network.parse("\n".join([header, *(layer + each for each in rows), ""]))
        assert caught.value.line == row + 2 or not cell


@given(st.lists(st.sampled_from([*"01:, \t\n()[]", "0:1,", "1:2 ", "0 2\n", "2,1\n", "(0,1),", "[1, 2]"]), max_size=12))
@example(["[", "0:1,", "1:2 ", "0:1", "]"])
@example(["[", "[1, 2]", "[1, 2]", "]"])
@example(["[1, 2]", "[1, 2]"])
@example(["0 2\n", "2,1\n", "0 2\n"])
@example(["(0,1),", "(0,1),"])
def test_the_short_cut_for_long_lists_changes_nothing(words):
    def outcome():
        try:
            return parse("".join(words), "text")
        except UsageError as error:
            return str(error)

    with mock.patch.object(lists, "_plain_pairs", return_value=[]):
        wanted = outcome()
    assert outcome() == wanted


def test_our_own_comment_is_read_with_any_spaces():
    code = Network(3, SORTER.comparators, select=1).format("c")
    assert Network.parse(code.replace(" ", "\xa0", 12)).select == ((1, 1),)


def test_a_row_without_its_layer_is_no_header():
    assert Network.parse("layer,a,b\n,0,2\n2,0,1\n3,1,2\n") == SORTER
