"""Networks that place some ranks and need not sort."""

import json
from itertools import combinations, pairwise, permutations
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from network_twins import bubble_sort, inputs, is_sorted, networks, run

from sortcert import Network, UsageError
from sortcert.networks.checking import placed_ranges

MEDIAN_ON_0 = Network(3, [(1, 0), (0, 2), (1, 0)], select="median")


def holds(output, channels, first, last):
    return sorted(output[channel] for channel in channels) == sorted(output)[first : last + 1]


def places(outputs, first, last):
    """The channels that hold the range in every output, by trying all of them."""
    choices = combinations(range(len(outputs[0])), last - first + 1)
    return next((held for held in choices if all(holds(output, held, first, last) for output in outputs)), None)


@given(networks(5, 8), st.integers(0, 10), st.sampled_from([1, 4, 1 << 18]), st.data())
def test_selections_agree_with_trying_every_order_and_every_channel(network, head, largest_group, data):
    channels, comparators = network
    comparators = bubble_sort(channels)[:head] + comparators
    cuts = sorted(data.draw(st.sets(st.integers(1, channels - 1))))
    spans = list(pairwise([0, *cuts, channels]))
    runs = [end - start for start, end in spans]
    orders = [order for order in permutations(range(channels)) if all(is_sorted(order[a:b]) for a, b in spans)]
    outputs = [run(comparators, order) for order in orders]
    with (
        patch("sortcert.networks.outputs.LARGEST_GROUP", largest_group),
        patch("sortcert.networks.batches.LARGEST_GROUP", largest_group),
    ):
        starts = [first for first, _ in placed_ranges(comparators, runs)] + [channels]
        for first, end in combinations(range(channels + 1), 2):
            result, held = (
                Network(channels, comparators).check(runs, range(first, end)),
                places(outputs, first, end - 1),
            )
            assert bool(result) == (held is not None) == (first in starts and end in starts)
            assert result.sorts == all(map(is_sorted, outputs))
            if result:
                assert result.outputs == (held,)
            else:
                assert result.counterexample in inputs(runs)
                assert not holds(
                    run(comparators, result.counterexample), places(outputs[:1], first, end - 1), first, end - 1
                )


def test_a_network_is_checked_for_its_own_selection_unless_another_is_named():
    assert MEDIAN_ON_0.check().outputs == ((0,),)
    assert MEDIAN_ON_0.check(select=[2, 0]).outputs == ((1,), (2,))
    assert not MEDIAN_ON_0.check(select=())
    assert not Network(3, [(0, 1), (1, 2)]).check(select="0,2")
    with pytest.raises(UsageError, match="no rank 3"):
        Network(3, select=3)


def test_json_and_rewriting_keep_the_selection():
    assert Network.parse(MEDIAN_ON_0.format()).select == MEDIAN_ON_0.untangled().select == ((1, 1),)
    stray = Network.parse('{"N": 2, "select": "yes", "nw": [[0,1]]}')
    assert stray.select == () and 'ignored "select"' in stray.assumptions[0]


def test_pictures_mark_the_outputs():
    assert [line.partition("▶")[2] for line in MEDIAN_ON_0.draw().splitlines()[::2]] == [" rank 1", "", ""]
    texts = {text.text: text.get("y") for text in ElementTree.fromstring(MEDIAN_ON_0.svg()).findall("{*}text")}
    assert texts["rank 1"] == texts["0"]


def test_the_command_names_the_channels(cli):
    def said(text, *options):
        outcome = cli("network", "check", "-", *options, input=text)
        return outcome.exit_code, outcome.stdout.splitlines()

    assert said(b"1:0,0:2,1:0", "--median") == (0, ["places rank 1 on channel 0: channels 3, size 3, depth 3"])
    assert said(b"0:1,1:2", "--median")[1][0].startswith("does not place rank 1:")
    assert said(b"0:3,1:2", "--median", "--runs", "2,2")[0] == 1
    assert "ranks 1-2 on channels 1-2, from runs of 2,2" in said(b"0:2,1:3", "--median", "--runs", "2,2")[1][0]
    assert "sorts downwards" in said(b"[(1,0),(2,1),(1,0)]")[1][-1]
    assert "sorts onto channels 1,0,2" in said(b"1:0,0:2,1:0")[1][-1]
    for options in ("--median", "--select", "1"), ("--select", "3"), ("--select", ""), ("--select", "0-1,1"):
        assert said(b"0:1,1:2", *options) == (2, [])

    exit_code, (line,) = said(b"0:1,1:2", "--json")
    answer = json.loads(line)
    assert (exit_code, answer["passes"], answer["counterexample"]) == (1, False, [1, 1, 0])
    assert answer["places"] == [[0, 1], [2, 2]]
    answer = json.loads(said(b"0:1,1:2,1:2", "--json", "--select", "2")[1][0])
    assert (answer["passes"], answer["sorts"], answer["outputs"], answer["idle"]) == (True, False, [[2]], [2])


def test_published_medians(shared_data):
    files = sorted((shared_data / "networks").glob("Median_*"))
    assert len(files) > 10
    for file in files:
        network = Network.read(file)
        middle = sorted({(network.channels - 1) // 2, network.channels // 2})
        assert network.check(select="median").outputs == (tuple(middle),)
        assert not Network(network.channels, network.comparators[:-1]).check(select="median")
