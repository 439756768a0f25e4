"""The diagrams: the network can be read back from each, and names stay text."""

import re
from xml.etree import ElementTree

from hypothesis import given
from hypothesis import strategies as st
from network_twins import bubble_sort, networks

from sortcert import Network
from sortcert.networks.rewriting import layers

SVG = "{http://www.w3.org/2000/svg}"


def test_text_diagram():
    assert Network(3, [(0, 2), (1, 0), (1, 2)], prefix_size=1).draw().splitlines() == [
        "0 ──○───▲──────",
        "    │   │",
        "1 ──┼───●───●──",
        "    │       │",
        "2 ──○───────●──",
    ]


@given(networks(standard=True))
def test_text_shows_each_comparator_on_its_own(network):
    wires = Network(*network).draw().splitlines()[::2]
    columns = ["".join(column) for column in zip(*wires, strict=True)]
    drawn = tuple((link.start(), link.end() - 1) for column in columns for link in re.finditer("●┼*●", column))
    assert layers(drawn) == layers(network[1])


@given(networks(), st.integers(0, 16))
def test_svg_shows_each_comparator_on_its_own(network, prefix_size):
    picture = ElementTree.fromstring(Network(*network, prefix_size=min(prefix_size, len(network[1])))._repr_svg_())
    rows = [int(y) for y in re.findall(r"(\d+)H", picture.find(f"{SVG}path").get("d"))]
    links = sorted(tuple(map(int, re.findall(r"\d+", link[0].get("d")))) for link in picture.iter(f"{SVG}g"))
    assert layers(tuple((rows.index(low), rows.index(high)) for _, low, high in links)) == layers(network[1])
    covered = [(x, y) for x, *ends in links for y in rows if min(ends) <= y <= max(ends)]
    assert len(set(covered)) == len(covered)
    assert all(x < int(picture.get("width")) and y < int(picture.get("height")) for x, y in covered)


def test_a_wide_diagram_goes_on_below():
    network = Network(8, bubble_sort(8))
    banded = network.draw(30)
    assert max(map(len, banded.splitlines())) <= 30
    assert banded.count("●") == 2 * network.size


def test_a_comment_stays_text(cli, tmp_path):
    name = '</title><script>alert("x")</script> & ]]>'
    assert cli("network", "draw", "-", "-o", tmp_path / "a.svg", input=f"# {name}\x01\n0:1".encode()).exit_code == 0
    picture = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert picture.find(f"{SVG}title").text.strip() == name
    assert not list(picture.iter(f"{SVG}script"))
