"""Changes a certificate's format. Converting proves nothing: only `verify` does."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

import zstandard

from sortcert.formats.certificate import ZSTD_LEVEL, Certificate, decode_certificate, write_certificate
from sortcert.formats.content import Source, open_content
from sortcert.formats.errors import DamagedFile, UsageError
from sortcert.formats.files import StrPath, atomic_write
from sortcert.formats.published import PublishedFile, write_published
from sortcert.formats.recognition import Kind, recognise_certificate
from sortcert.formats.steps import Claim, Rule, Steps

Format = Literal["native", "harder"]


class Conversion(NamedTuple):
    steps: int
    dropped_network: bool  # Harder's format has no place for one


def convert(
    source: Source, target: StrPath, to: Format, progress: Callable[[str, int, int | None], None] | None = None
) -> Conversion:
    """Write the certificate in the given format. Harder's is packed with zstd if `target` ends in `.zst`."""
    with open_content(source) as content:
        if isinstance(source, str | os.PathLike) and os.path.exists(target) and os.path.samefile(source, target):
            raise UsageError(f"{target} is the file to be converted. Name another file for the result.")
        if recognise_certificate(content) is Kind.NATIVE:
            claim, step_count, batches = decode_certificate(content)
        else:
            published = PublishedFile(content)
            claim, step_count, batches = published.claim(), published.step_count, published.batches()
        if progress:
            batches = _reporting(batches, lambda done: progress("converting", done, step_count))
        if to == "native":
            write_certificate(target, claim, step_count, batches)
            return Conversion(step_count, False)
        kept, steps = _ending_in_root(Certificate(claim, step_count, batches), content.name)
        _write_harder(target, kept, steps)
        return Conversion(kept, claim.network is not None)


def _ending_in_root(certificate: Certificate, name: str) -> tuple[int, Iterator[Steps]]:
    """Harder's format has no claim: it proves the width and bound of its last step."""
    claim = certificate.claim
    if claim.subject.prefix:
        raise UsageError(f"{name} is about what follows a prefix, which Harder's format cannot state")
    if claim.subject.select:
        raise UsageError(f"{name} is about a selection, which Harder's format cannot state. Keep it in our format.")
    if claim.root is None:
        return 1, _trivial_step(claim, name)
    if claim.root.step >= certificate.step_count:
        raise DamagedFile(f"the claim of {name} names step {claim.root.step}, which it does not hold")
    return claim.root.step + 1, _published_rules(_first(claim.root.step + 1, certificate.batches), name)


def _first(count: int, batches: Iterable[Steps]) -> Iterator[Steps]:
    for steps in batches:  # to the end, so that every checksum is tested
        yield from steps.cut([0, min(count, steps.size)])
        count -= min(count, steps.size)


def _published_rules(batches: Iterable[Steps], name: str) -> Iterator[Steps]:
    for steps in batches:
        if steps.version > 1:
            raise UsageError(f"{name} uses rules that Harder's format does not have. Keep it in our format.")
        yield steps


def _trivial_step(claim: Claim, name: str) -> Iterator[Steps]:
    """A Huffman step on all vectors whose witnesses name no step. It holds for the trivial bound."""
    width = claim.subject.channels
    if width == 0:
        raise UsageError(f"{name} is about 0 channels, which Harder's format cannot state")
    yield Steps.on_all_vectors(width, claim.lower, Rule.HUFFMAN_ONE_HOT, [None] * width)


def _write_harder(target: StrPath, step_count: int, batches: Iterable[Steps]) -> None:
    with atomic_write(target) as file:
        if not os.fspath(target).endswith(".zst"):
            write_published(file, step_count, batches)
            return
        with tempfile.TemporaryFile(dir=os.path.dirname(file.name)) as plain:
            write_published(plain, step_count, batches)
            size = plain.seek(0, os.SEEK_END)
            plain.seek(0)
            zstandard.ZstdCompressor(level=ZSTD_LEVEL, write_checksum=True).copy_stream(plain, file, size=size)


def _reporting(batches: Iterable[Steps], report: Callable[[int], None]) -> Iterator[Steps]:
    done = 0
    for steps in batches:
        yield steps
        done += steps.size
        report(done)
