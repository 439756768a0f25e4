"""Reading and writing networks in every notation, saved in every way."""

import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from network_twins import networks

from sortcert import Network, NotationError, UsageError
from sortcert.formats.notations import NOTATIONS

SORTER = Network(3, [(0, 1), (1, 2), (0, 1)])
TEXTS = {
    "json": '{\n  "N": 3,\n  "L": 3,\n  "nw": [\n    [0,1],\n    [1,2],\n    [0,1]\n  ]\n}\n',
    "pairs": "[[0,1], [1,2], [0,1]]\n",
    "layers": "[(0,1)]\n[(1,2)]\n[(0,1)]\n",
    "colons": "0:1\n1:2\n0:1\n",
    "knuth": "[1:2][2:3][1:2]\n",
    "paper": "[1, 2][2, 3][1, 2]\n",
}
SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: ("# old\n" + text).replace("\n", "\r").encode(),
    "comments": lambda text: ('# 9:9 "x\n/* [7:8]\n */' + text.replace("\n", " // (5,6)\n") + "% end").encode(),
    "code page": lambda text: ("# größe\n" + text).encode("cp1252"),
    "spaces": lambda text: ("\n\n\t" + text.replace(",", " ,\u00a0").replace("\n", "  \n\n")).encode(),
}


@pytest.mark.parametrize("notation", NOTATIONS)
def test_each_notation_is_written_as_documented(notation):
    assert SORTER.format(notation) == TEXTS[notation]


@pytest.mark.parametrize("way", SAVED_AS)
def test_files_as_people_save_them(way, tmp_path):
    for text in TEXTS.values():
        (tmp_path / "network").write_bytes(SAVED_AS[way](text))
        assert Network.read(tmp_path / "network") == SORTER


@given(networks(), st.sampled_from(list(NOTATIONS)))
def test_what_is_written_is_read_back(network, notation):
    written = Network(*network)
    assert Network.parse(written.format(notation), channels=written.channels) == written


@given(st.text())
def test_json_keeps_the_name_and_the_size_of_the_prefix(name):
    read = Network.parse(Network(3, SORTER.comparators, name, prefix_size=2).format())
    assert (read.name, read.prefix_size) == (name, 2)


@pytest.mark.parametrize(
    "text",
    [
        "[[[0,1]], [[1,2]], [[0,1]]]",
        "(0,1);(1,2);(0,1)",
        "```json\n[[0.0, 1.0], [1.0, 2.0], [0.0, 1.0]]\n```",
        "[0:1, 1:2, 0:1,]",
        '{"x": {"nw": 1}, "nw": [[0,1],[1,2],[0,1],],}',
    ],
)
def test_near_relatives(text):
    assert Network.parse(text) == SORTER


def test_published_samples(cli, shared_data):
    files = sorted((shared_data / "notations").iterdir())
    assert len(files) >= 8
    for file in files:
        outcome = cli("network", "convert", file, "--to", "colons")
        if file.name.startswith("refuse"):
            assert outcome.exit_code == 2
            assert ", column " in outcome.stderr
        else:
            assert outcome[:2] == (0, "0:2,1:3\n0:1,2:3\n1:2\n")


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("", 1, 1, "no network"),
        ("# only this\n", 1, 1, "no network"),
        ("0:1\n1:x", 2, 3, "found 'x'"),
        ("0:1\r\n 1:-2", 2, 4, "found '-2'"),
        ("[[0,1.5]]", 1, 5, "found '1.5'"),
        ("[(0,1)]\n[(1,\n\n", 2, 5, "cut short"),
        ("[(0,1)", 1, 7, "cut short"),
        ("[(0,1,2)]", 1, 6, "third number"),
        ("0:1]", 1, 4, "expected a comparator"),
        ("0:1 /* 1:2", 1, 5, "found '/'"),
        ("0:1, 2:2", 1, 6, "2 twice"),
        ("0:1\n[1:2]", 2, 1, "knuth notation, but the first is in colons"),
        ("0:99999", 1, 1, "limit of 1024"),
        ("0:" + "9" * 5000, 1, 3, "a channel number"),
        ("[" * 5000, 1, 7, "expected a comparator"),
        ('{"N": 2,\n "nw": [[0,1], [1,2]]}', 2, 16, "channel 2 is outside the 2 channels"),
        ('{"N": "2", "nw": []}', 1, 7, '"N" must be'),
        ('{"N": 2}', 1, 1, 'no key "nw"'),
        ('{"nw": [], "nw": []}', 1, 12, "occurs twice"),
        ('{"name": "open', 1, 10, "not valid JSON"),
        ('{"N": 2, "nw": []} 0:1', 1, 20, "nothing after"),
    ],
)
def test_an_error_names_its_place(text, line, column, cause):
    with pytest.raises(NotationError, match=cause) as caught:
        Network.parse(text)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column) == (line, column)
    assert f"line {line}, column {column}" in str(error)


@given(st.text('012:,[](){}"Nnw #/*\n', max_size=24))
def test_any_text_is_a_network_or_a_usage_error(text):
    try:
        network = Network.parse(text)
    except UsageError as error:
        assert "\n" not in str(error)
    else:
        assert Network.parse(network.format()) == network


def test_assumptions_are_said_and_flags_overrule_them(cli):
    def converted(text, *flags):
        outcome = cli("network", "convert", "-", *flags, input=text)
        return Network.parse(outcome.stdout), outcome.stderr

    network, said = converted(b"1:2")
    assert network == Network(3, [(1, 2)])
    assert "assumed 3 channels" in said and "--channels" in said and "--first-channel" in said
    assert converted(b"1:2", "--first-channel", 1, "--channels", 5) == (Network(5, [(0, 1)]), "")
    network, said = converted(b"[0:1]")
    assert network == Network(2, [(0, 1)])
    assert "from 0, which occurs" in said
    assert 'ignored "L"' in converted(b'{"N": 2, "L": 3, "nw": [[0,1]]}')[1]
    assert cli("network", "check", "-", "--first-channel", 1, input=b"0:1").exit_code == 2
    assert cli("network", "check", "-", "--channels", 4, input=TEXTS["json"].encode()).exit_code == 2


def test_files_that_hold_no_network(cli, tmp_path):
    (tmp_path / "picture").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    (tmp_path / "huge").write_text("0:1," * 2_000_000)
    for name, cause in {
        "picture": "holds no network",
        "huge": "limit",
        "absent": "no such file",
        "": "directory",
    }.items():
        outcome = cli("network", "check", tmp_path / name)
        assert (outcome.exit_code, outcome.stderr.count("\n")) == (2, 1)
        assert cause in outcome.stderr


@pytest.mark.parametrize("command", ["draw", "convert"])
def test_the_input_is_never_overwritten(cli, tmp_path, command):
    (file := tmp_path / "mine").write_text("0:1 # mine")
    assert cli("network", command, file, "-o", file).exit_code == 2
    assert file.read_text() == "0:1 # mine"
