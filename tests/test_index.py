"""The spatial index finds a subsuming set exactly when trying every stored set does."""

import random
import weakref

import numpy as np
import pytest
import set_twins as twin

from sortcert.certgen.pruner import Searcher
from sortcert.jit.memory import pointer
from sortcert.sets.features import describe
from sortcert.sets.matcher import match
from sortcert.store import index as index_module
from sortcert.store.favourites import BOUNDS_APART, PLACES, Favourites, find_with
from sortcert.store.index import Index
from sortcert.store.layout import ANY_STEP, GRAIN, GROUP_SIZE, LEAF_SIZE, Entry
from sortcert.store.lookup import begin, find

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
        answers.append(any(match(matcher, words, negate, goal) for words in bitmaps for negate in (0, 1)))
        assert find(index.store, searcher.query, goal, BOUND, searcher.found) == answers[-1]
    assert set(answers) == {False, True}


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
