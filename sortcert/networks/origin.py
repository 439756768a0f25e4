"""The certificate that a network came from, so that code made from the network can point to its proof."""

import shlex
from typing import NamedTuple

from sortcert.formats.subject import Comparators, Subject


class Origin(NamedTuple):
    path: str
    sha256: str  # of the unpacked content, as `verify` prints it
    subject: Subject
    lower: int
    completion: Comparators

    def remarks(self, comparators: Comparators) -> list[str]:
        """Lines for a comment. Reading a certificate does not check it, so they say only what it claims."""
        upper = len(self.completion)
        claim = f"{self.subject} = {upper}" if self.lower == upper else f"{self.lower} <= {self.subject} <= {upper}"
        path = "".join(letter if letter.isprintable() else "?" for letter in self.path)
        path = f"./{path}" if path.startswith("-") else path
        how = "is" if comparators == self.subject.prefix + self.completion else "was changed from"
        return [
            f"This network {how} the one in a certificate, whose unpacked content has the SHA-256",
            f"    {self.sha256}",
            "To check the certificate:",
            f"    sortcert verify {shlex.quote(path)} --expect '{claim}'",
        ]
