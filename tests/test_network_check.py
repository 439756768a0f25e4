"""Whether a network sorts, and the rearrangements that must not change that."""

import json
import random
from itertools import permutations
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st
from network_twins import bubble_sort, inputs, is_sorted, networks, outputs, run, sorts

from sortcert import LimitExceeded, Network, UsageError
from sortcert.networks import batches
from sortcert.networks.constructions import run_sorters
from sortcert.networks.rewriting import in_layers, without_prefix


@given(networks(), st.integers(0, 21), st.sampled_from([1, 4, 12, 1 << 18]), st.data())
def test_check_agrees_with_trying_every_input(network, tail, largest_group, data):
    channels, comparators = network
    comparators += bubble_sort(channels)[: 21 - tail]
    cuts = sorted(data.draw(st.sets(st.integers(1, channels - 1))))
    runs = [end - start for start, end in zip([0, *cuts], [*cuts, channels], strict=True)]
    with (
        patch("sortcert.networks.outputs.LARGEST_GROUP", largest_group),
        patch.object(batches, "LARGEST_GROUP", largest_group),
    ):
        result = Network(channels, comparators).check(runs)

    vectors = inputs(runs)
    assert result.sorts == all(is_sorted(run(comparators, vector)) for vector in vectors)
    if result.sorts:
        reached = [[run(comparators[:at], vector) for vector in vectors] for at in range(len(comparators) + 1)]
        assert result.idle == tuple(at for at in range(len(comparators)) if reached[at] == reached[at + 1])
    else:
        assert result.counterexample in vectors
        assert not is_sorted(run(comparators, result.counterexample))


def test_published_networks(cli, shared_data):
    files = sorted((shared_data / "networks").glob("*.json"))
    assert len(files) > 20
    for file in files:
        stated, outcome = json.loads(file.read_text()), cli("network", "check", file)
        assert outcome.exit_code == (0 if file.name.startswith("Sort") else 1)
        assert f"channels {stated['N']}, size {stated['L']}, depth {stated['D']}" in outcome.stdout
        assert "never acts" not in outcome.stdout


def test_a_wide_sorter_fails_without_any_one_comparator(shared_data):
    sorter = Network.read(shared_data / "networks" / "Sort_32_185_14.json")
    for missing in random.Random(1).sample(range(sorter.size), 8):
        broken = Network(32, sorter.comparators[:missing] + sorter.comparators[missing + 1 :])
        assert not is_sorted(run(broken.comparators, broken.check().counterexample))


def test_the_one_failing_input_among_four_billion_is_found():
    assert Network(32, bubble_sort(32)).check().sorts
    assert Network(32, bubble_sort(32)[:-1]).check().counterexample == (1,) * 31 + (0,)


def test_limits_on_width():
    assert Network(64, run_sorters([64])).check().sorts
    assert not Network(64).check().sorts
    with pytest.raises(LimitExceeded, match="limit for a check is 64"):
        Network(65).check()
    chain_first = tuple((low, low + 1) for low in range(63)) + run_sorters([64])[::-1] + run_sorters([64])
    with pytest.raises(LimitExceeded, match="vectors to try"):
        Network(64, chain_first).check()


def test_command_names_the_failing_input_and_idle_comparators(cli):
    failing = cli("network", "check", "-", input=b"0:1,1:2")
    assert failing[:2] == (
        1,
        "does not sort: channels 3, size 2, depth 2\ninput:  1 1 0\noutput: 1 0 1\n"
        "it does place ranks 0-1 on channels 0-1, rank 2 on channel 2\n",
    )
    idle = cli("network", "check", "-", input=b"0:1,1:2,0:1,0:2")
    assert idle.exit_code == 0
    assert "comparator 4 of 4 never acts: 0:2" in idle.stdout
    assert cli("network", "check", "-", "--runs", "2,2", input=b"0:2,1:3,1:2").exit_code == 0
    assert cli("network", "check", "-", "--runs", "1,3", input=b"0:2,1:3,1:2").exit_code == 1


@given(networks(most_channels=5))
def test_untangling_permutes_the_outputs(network):
    channels, comparators = network
    standard = Network(channels, comparators).untangled().comparators
    assert len(standard) == len(comparators)
    assert all(low < high for low, high in standard)
    before, after = outputs(channels, comparators), outputs(channels, standard)
    assert any(after == {tuple(v[i] for i in order) for v in before} for order in permutations(range(channels)))
    assert sorts(channels, Network(channels, comparators + bubble_sort(channels)).untangled().comparators)


@given(networks(), st.integers(0, 16))
def test_a_prefix_is_recognised_in_any_equivalent_order(network, size):
    channels, comparators = network
    rest = without_prefix(in_layers(comparators), comparators[:size])
    values = range(channels, 0, -1)
    assert run(comparators[:size] + rest, values) == run(comparators, values)
    assert len(rest) == len(comparators[size:])


def test_a_comparator_that_cannot_come_first_is_no_prefix():
    assert without_prefix(((0, 1), (1, 2)), ((1, 2),)) is None


@pytest.mark.parametrize(
    "arguments",
    [(0,), ("4",), (2.0,), (2, [(0, 2)]), (2, [(1, 1)]), (2, [(-1, 0)]), (3, [(0, 1, 2)]), (2, [0, 1]), (2, 5)],
)
def test_impossible_networks_are_refused(arguments):
    with pytest.raises(UsageError):
        Network(*arguments)
