"""The spatial index finds a subsuming set exactly when trying every stored set does."""

import random
import weakref
from itertools import product

import numpy as np
import pytest
import set_twins as twin

from sortcert.certgen.pruner import Searcher
from sortcert.jit.memory import allocate, pointer
from sortcert.sets.bitmaps import bitmap_of
from sortcert.sets.features import describe
from sortcert.store import index as index_module
from sortcert.store.favourites import BOUNDS_APART, PLACES, Favourites, find_with
from sortcert.store.index import Index
from sortcert.store.layout import ANY_STEP, GRAIN, GROUP_SIZE, LEAF_SIZE, SHORT_BYTES, TABLED_SIZE, TABLED_WIDTH, Entry
from sortcert.store.lookup import find
from sortcert.store.query import begin
from sortcert.store.short_keys import choose_selection, first_selection, short_keys

WIDTH, BOUND = 7, 9


def sparse_sets(source, count, size):
    return [twin.random_set(source, WIDTH, source.randint(*size)) for _ in range(count)]


def columns(sets):
    words = np.concatenate([twin.to_words(vectors, WIDTH) for vectors in sets])
    return np.full(len(sets), WIDTH, np.uint8), np.full(len(sets), BOUND, np.uint8), words.view(np.uint8)


def ask(searcher, vectors, since=0):
    searcher.goal.words.view(2)[:] = twin.to_words(vectors, WIDTH)
    describe(searcher.goal.features, searcher.goal.words, WIDTH, 0)
    begin(searcher.query, searcher.goal, since, ANY_STEP)


@pytest.fixture(scope="module", params=["at once", "one by one", "in tiers"])
def filled(request):
    source, index = random.Random(request.param), Index(1 << 30)
    stored = sparse_sets(source, LEAF_SIZE * GROUP_SIZE + 777, (9, 30))
    widths, bounds, sets = columns(stored)
    if request.param == "at once":
        index.include(widths, bounds, index.place(widths, bounds, sets))
    elif request.param == "one by one":
        index.add(widths, bounds, sets)
    else:
        references = index.place(widths, bounds, sets)
        for reference in source.sample(list(references), 1000):
            Entry(index.store.targets["arena"][GRAIN * reference :]).uses = source.randint(1, 255)
        index.include(widths, bounds, references)
        uses = [Entry(index.store.targets["arena"][GRAIN * each :]).uses for each in index.references()]
        assert min(uses[:LEAF_SIZE]) >= max(uses[LEAF_SIZE:]) > 0
    return index, stored, source


def test_every_stored_set_is_found_under_any_labels(filled):
    index, stored, source = filled
    searcher = Searcher()
    for vectors in stored:
        target = twin.shuffled(source, vectors, WIDTH)
        ask(searcher, target)
        assert find(index.store, searcher.query, searcher.goal, BOUND, searcher.found)
        witness = stored[index.steps_of(np.array([searcher.found.reference]))[0]]
        assert twin.image(witness, WIDTH, searcher.found.negate, searcher.found.permutation) <= target
    assert not find(index.store, searcher.query, searcher.goal, BOUND + 1, searcher.found)


def test_a_look_up_agrees_with_a_scan(filled):
    index, stored, source = filled
    searcher, bitmaps, answers = Searcher(), [pointer(twin.to_words(each, WIDTH)) for each in stored], []
    goal, matcher = searcher.goal, searcher.query.matcher
    for target in sparse_sets(source, 40, (10, 30)):
        ask(searcher, target)
        answers.append(any(twin.match_anywhere(matcher, words, negate, goal) for words in bitmaps for negate in (0, 1)))
        assert find(index.store, searcher.query, goal, BOUND, searcher.found) == answers[-1]
    assert set(answers) == {False, True}


@pytest.mark.parametrize("width", [TABLED_WIDTH, 11, 16])
@pytest.mark.parametrize("size", [40, TABLED_SIZE, TABLED_SIZE + 1])
def test_a_wide_set_is_found_with_or_without_its_table_of_pairs(width, size):
    source, index, searcher = random.Random(width * size), Index(1 << 30), Searcher()
    stored = [twin.to_vectors(bitmap_of(source.sample(range(1 << width), size), width), width) for _ in range(6)]
    sets = np.concatenate([twin.to_words(vectors, width) for vectors in stored]).view(np.uint8)
    index.add(np.full(len(stored), width, np.uint8), np.full(len(stored), BOUND, np.uint8), sets)
    entries = [Entry(index.store.targets["arena"][GRAIN * each :]) for each in index.references()]
    assert {bool(entry.table) for entry in entries} == {size <= TABLED_SIZE}

    def found(target):
        goal = twin.to_goal(target, width)
        begin(searcher.query, goal, 0, ANY_STEP)
        return find(index.store, searcher.query, goal, BOUND, searcher.found)

    for vectors, negate in product(stored, (0, 1)):
        target = twin.relabelled(vectors, negate, source.sample(range(width), width))
        others = twin.random_set(source, width, 5) - target
        for goal in target, target | others:
            assert found(goal)
            assert twin.image(vectors, width, searcher.found.negate, searcher.found.permutation) <= goal
        assert not found(target - {min(target)} | others)


def test_the_bytes_that_are_chosen_reject_more_than_the_first_ones(filled):
    index, _, _ = filled
    references = index.references()

    def passing(selection):
        keys = allocate(len(references) * SHORT_BYTES).reshape(-1, SHORT_BYTES)
        short_keys(index.store, selection, references, keys)
        return sum((keys <= key).all(axis=1).sum() for key in keys[::16])

    chosen = choose_selection(index.store, WIDTH, references, references[:0])
    assert len(set(chosen.memory.view(np.uint16))) == SHORT_BYTES
    assert passing(chosen) < 0.8 * passing(first_selection(WIDTH))


def test_favourites_change_no_answer_as_they_are_replaced(filled):
    index, stored, source = filled
    searcher, favourites = Searcher(), Favourites()
    targets = source.choices(stored[: 2 * PLACES], k=5 * PLACES) + sparse_sets(source, 100, (10, 30))
    source.shuffle(targets)
    for target in (twin.shuffled(source, each, WIDTH) for each in targets):
        ask(searcher, target)
        expected = find(index.store, searcher.query, searcher.goal, BOUND, searcher.found)
        assert find_with(favourites, index.store, searcher.query, searcher.goal, BOUND, searcher.found) == expected
        if expected:
            witness = stored[index.steps_of(np.array([searcher.found.reference]))[0]]
            assert twin.image(witness, WIDTH, searcher.found.negate, searcher.found.permutation) <= target


def test_a_favourite_is_found_without_the_index_but_only_for_its_own_bound():
    source, index, searcher, favourites = random.Random(2), Index(1 << 30), Searcher(), Favourites()
    stored = sparse_sets(source, 300, (9, 30))
    widths, bounds, sets = columns(stored)
    index.include(widths, bounds, index.place(widths, bounds, sets))
    index.tend(WIDTH, BOUND + BOUNDS_APART)

    def found(vectors, since, bound=BOUND):
        ask(searcher, twin.shuffled(source, vectors, WIDTH), since)
        return find_with(favourites, index.store, searcher.query, searcher.goal, bound, searcher.found)

    assert not found(stored[0], since=len(stored))
    assert all(found(each, since=0) for each in stored)
    assert all(found(each, since=len(stored)) for each in stored)
    assert not found(stored[0], since=0, bound=BOUND + BOUNDS_APART)


def test_a_reader_keeps_alive_what_is_retired_under_it(monkeypatch):
    alive = []
    build = index_module.build_run
    monkeypatch.setattr(index_module, "build_run", lambda *parts: tracked(build(*parts)))

    def tracked(segment):
        alive.append(weakref.ref(segment))
        return segment

    index = Index(1 << 30)
    era = index.era
    index.add(*columns(sparse_sets(random.Random(1), 2100, (9, 30))))
    assert len(alive) == 4 and all(each() is not None for each in alive)
    del era
    assert [each() is not None for each in alive] == [False, False, False, True]


def test_a_memory_of_any_number_of_bytes():
    index = Index((1 << 32) + 1)
    references = index.place(*columns(sparse_sets(random.Random(0), 3, (5, 9))))
    assert index.steps_of(references).tolist() == [0, 1, 2]
