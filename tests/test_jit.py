"""The numba layer: checked mode, the order of shared words, and the cache's name."""

import os
import subprocess
import sys

import numba
import pytest
from llvmlite import binding

from sortcert.jit import checks, decorators
from sortcert.lifting import forcing
from sortcert.search import frames, memo
from sortcert.store import layout

PLANTED = """
import sys
from typing import Annotated
import numpy as np
from sortcert.jit.decorators import routine
from sortcert.jit.memory import I64, Pointer, Struct, pointer
from sortcert.jit.scalar import copy_bytes

class Pair(Struct):
    inside: Annotated[Pointer[I64], 4]
    after: I64
    outside: Pointer[I64]

@routine
def planted(pair, given, how, at):
    if how == 0:
        pair.inside[at] = 1
    elif how == 1:
        pair.after = pair.outside[at]
    elif how == 2:
        given[3 - at] = 1
    else:
        copy_bytes(given, pair.inside, 8 * (at + 1))

pair, given = Pair(outside=np.zeros(4, np.int64)), pointer(np.zeros(4, np.int64))
for at in 3, 4:
    planted(pair, given, int(sys.argv[1]), at)
    print(at, flush=True)
"""


@pytest.mark.parametrize("how", range(4), ids=["into the next field", "a stored pointer", "before the start", "a copy"])
def test_checked_mode_catches_a_planted_overrun(how):
    environment = {**os.environ, "SORTCERT_CHECKED": "1"}
    done = subprocess.run([sys.executable, "-c", PLANTED, str(how)], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (checks.EXIT_CODE, "3\n")
    assert done.stderr == "sortcert: __main__.planted reached outside its array\n"


def test_the_memo_reads_with_acquire_and_writes_with_release():
    kinds = memo.Memo._numba_type_, memo.Facts._numba_type_
    fresh = numba.njit(kinds, _nrt=False)(memo.remember.py_func)
    code = fresh.inspect_llvm(kinds)
    assert code.count(" acquire, align 8") >= memo.LINE_WORDS and code.count(" release, align 8") >= memo.LINE_WORDS
    assert [str(struct._numba_type_.fields["count"].kind) for struct in (layout.Run, layout.Store)] == ["Shared"] * 2


def test_each_processor_has_its_own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SORTCERT_CACHE", str(tmp_path))
    monkeypatch.setattr(numba.config, "CPU_NAME", None)

    def folder():
        return decorators._cache_folder.__wrapped__(decorators._PACKAGE / "search")

    names = [folder(), folder()]
    monkeypatch.setattr(binding, "get_host_cpu_name", lambda: "another")
    names.append(folder())
    monkeypatch.setattr(numba.config, "CPU_FEATURES", "-avx2")
    assert len({*names, folder()}) == 3 and names[0] == names[1]


def test_structs_of_one_name_keep_their_own_fields():
    assert numba.typeof(frames.Frame()).fields.keys() == frames.Frame.__annotations__.keys()
    assert numba.typeof(forcing.Frame()).fields.keys() == forcing.Frame.__annotations__.keys()
