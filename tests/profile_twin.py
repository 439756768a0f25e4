"""Plain twins of the profile kernels and of the checks on lifting steps, over dictionaries."""

from itertools import combinations, permutations

from sortcert.formats.steps import NO_STEP, PROFILE_FLAG, Rule, unpack_permutation


def empty_prefix(width):
    return dict.fromkeys(permutations(range(width), 2), 0)


def comparators(width):
    return [(low, high) for high in range(width) for low in range(high)]


def compared(profile, low, high):
    """By running the comparator on real values."""
    after = {}
    for (p, q), met in profile.items():
        values = {p: 2, q: 1}
        pair = values.get(low, 0), values.get(high, 0)
        values[low], values[high] = sorted(pair)
        channel_of = {value: channel for channel, value in values.items()}
        place = channel_of[2], channel_of[1]
        after[place] = max(after.get(place, 0), met + any(pair))
    return after


def successors(profile, width):
    return [after for pair in comparators(width) if (after := compared(profile, *pair)) != profile]


def log_up(number):
    return next(power for power in range(300) if 2**power >= number)


def kraft_sum(profile):
    rows = {p for p, _ in profile}
    return sum(2 ** log_up(sum(2**met for (p, _), met in profile.items() if p == row)) for row in rows)


def nowhere_above(profile, permutation, target):
    return all(target.get((permutation.index(p), permutation.index(q)), -1) >= met for (p, q), met in profile.items())


def subsumes(profile, target, width):
    return any(nowhere_above(profile, order, target) for order in permutations(range(width)))


def as_profile(data, width):
    return {divmod(at, width): int(byte) - 1 for at, byte in enumerate(data) if byte}


def forced(steps):
    """What the last of these profile steps shows the empty prefix to force. It asserts that each step holds."""
    width, proved = int(steps.width[0]) - PROFILE_FLAG, []
    for step in steps.cut(range(steps.size + 1)):
        profile, bound = as_profile(step.sets, width), int(step.bound[0])
        assert (step.width[0], step.rule[0]) == (PROFILE_FLAG + width, Rule.PROFILE)
        assert len(profile) > 1 and not step.witness_negate.any()
        witnesses = zip(step.witness_step.tolist(), step.witness_permutation.tolist(), strict=True)
        for target, (named, word) in zip(successors(profile, width), witnesses, strict=True):
            if named == NO_STEP:
                assert log_up(kraft_sum(target)) >= bound
            else:
                (earlier, given), order = proved[named], unpack_permutation(word, width)
                assert sorted(order) == list(range(width)) and nowhere_above(earlier, order, target) and given >= bound
        proved.append((profile, bound))
    assert proved[-1][0] == empty_prefix(width)
    return proved[-1][1]


def least_met(width):
    """The most comparators that the two largest values meet, in the network where that is least.

    It tries all networks that bring every pair to one place, and uses neither Kraft's inequality nor subsumption.
    """
    for limit in range(width * width):
        waiting, seen = [empty_prefix(width)], set()
        while waiting:
            if len(profile := waiting.pop()) == 1:
                return limit
            for low, high in combinations(range(width), 2):
                after = compared(profile, low, high)
                if max(after.values()) <= limit and (key := frozenset(after.items())) not in seen:
                    seen.add(key)
                    waiting.append(after)
    raise AssertionError("a bubble sort does better")
