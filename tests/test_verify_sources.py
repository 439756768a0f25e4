"""What `verify` is handed: bytes, open files of any mode, and archives, which get no verdict."""

import bz2
import gzip
import io
import lzma
import struct
import sys
import tarfile
import zipfile

import pytest
from certificate_twin import FIXTURES

import sortcert
from sortcert.formats.content import open_content
from sortcert.formats.recognition import Kind, recognise

CERTIFICATE = FIXTURES / "version1.cert"
DATA = CERTIFICATE.read_bytes()
LINE = "VERIFIED s(7) = 16"


def test_a_verdict_is_true_only_if_it_is_verified():
    assert sortcert.verify(CERTIFICATE)
    assert not sortcert.verify(CERTIFICATE, expect="s(7)>=17")
    assert not sortcert.verify(DATA[:-1])


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_bytes_are_the_certificate_itself(kind):
    assert sortcert.verify(kind(DATA)).line == LINE


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_an_open_file_is_read_as_bytes_and_left_open(mode):
    with open(CERTIFICATE, mode) as file:
        assert sortcert.verify(file).line == LINE
        assert not file.closed


def test_what_cannot_give_bytes_is_a_usage_error(tmp_path):
    with open(CERTIFICATE) as closed:
        pass
    with open(tmp_path / "new", "wb") as written:
        for source, cause in [(io.StringIO("0:1"), "gives text"), (closed, "not open"), (written, "not open")]:
            with pytest.raises(sortcert.UsageError, match=cause):
                sortcert.verify(source)
    with pytest.raises(sortcert.UsageError, match="not NoneType"):
        sortcert.verify(None)


def tarred(name, mode="w"):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode=mode) as archive:
        archive.add(CERTIFICATE, name)
    return file.getvalue()


def zipped():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("s7.cert", DATA)
    return file.getvalue()


ARCHIVES = {
    "bzip2": (bz2.compress(DATA), "is a bzip2 file"),
    "zip": (zipped(), "is a zip archive"),
    "tar": (tarred("s7.cert"), "is a tar archive"),
    "tar.gz": (tarred("out/s7.cert", "w:gz"), "is a tar archive"),
    "tar.xz with a short name": (tarred("s7", "w:xz"), "is a tar archive"),
    "lzma": (lzma.compress(DATA, lzma.FORMAT_ALONE), "is an lzma file"),
    "7z": (b"7z\xbc\xaf\x27\x1c\0\4" + DATA, "is a 7z archive"),
    "lz4": (b"\x04\x22\x4d\x18\x64\x40\xa7" + DATA, "is an lz4 file"),
    "four layers": (gzip.compress(gzip.compress(gzip.compress(DATA))), "is packed more than 3 times"),
}


@pytest.mark.parametrize("name", ARCHIVES)
def test_another_archive_exits_2_with_its_kind(cli, name):
    data, cause = ARCHIVES[name]
    result = cli("verify", "-", input=data)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr and result.stderr.count("\n") == 1


@pytest.mark.parametrize("start", [b"\x1f\x8b\x08\0", b"PK\3\4", b"\x1f\x9d\x90\0"])
def test_a_count_of_steps_that_looks_like_a_magic_number(start):
    with open_content(start + struct.pack("<QI", 4 + 12 * int.from_bytes(start, "little"), 9)) as content:
        assert recognise(content) is Kind.PUBLISHED


def test_a_python_without_lzma_reads_all_but_xz(monkeypatch):
    packed = lzma.compress(DATA)
    monkeypatch.setitem(sys.modules, "lzma", None)
    assert sortcert.verify(gzip.compress(DATA))
    with pytest.raises(sortcert.ToolError, match="no lzma module"):
        sortcert.verify(packed)
