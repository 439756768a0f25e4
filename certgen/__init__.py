"""Turns a bounds file into the minimal certificate."""

from sortcert.certgen.generator import generate

__all__ = ["generate"]
