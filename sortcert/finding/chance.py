"""Random numbers from integer arithmetic alone, which are the same on every machine and with every numpy."""

from sortcert.jit.decorators import inline, routine
from sortcert.jit.memory import I64, Struct
from sortcert.jit.scalar import folded_product, lowest_bit, popcount, shift_right


class Dice(Struct):
    state: I64


@inline
def mix(value: int) -> int:
    return folded_product(value ^ 0x2D358DCCAA6C78A5, value ^ 0x4B33A62ED433D4A3)


@inline
def roll(dice: Dice, sides: int) -> int:
    """A number from 0 to sides - 1, for at most 2^31 sides."""
    dice.state += 0x1E3779B97F4A7C15
    return shift_right(mix(dice.state), 32) * sides >> 32


@routine
def draw(dice: Dice, sides: int) -> int:
    """`roll`, for Python."""
    return roll(dice, sides)


@inline
def any_bit(dice: Dice, word: int) -> int:
    """The position of one of the ones in a word that is not zero."""
    for _ in range(roll(dice, popcount(word))):
        word &= word - 1
    return lowest_bit(word)
