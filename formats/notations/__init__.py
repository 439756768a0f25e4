"""The notations in which people write networks: reading them, told apart by content, and writing them.

text -> reading -> a Document, with the numbers as written -> meaning -> Parsed, with channels from 0
"""

from sortcert.formats.notations.meaning import MAX_CHANNELS, Parsed, parse
from sortcert.formats.notations.writing import NOTATIONS, write

__all__ = ["MAX_CHANNELS", "NOTATIONS", "Parsed", "parse", "write"]
