"""The decorators that turn Python functions into kernels, and the folder that holds their machine code."""

import hashlib
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core.codegen import get_host_cpu_features

from sortcert.formats.files import cache_folder
from sortcert.jit.checks import CHECKED

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_FOUNDATIONS = "jit", "sets", "store"


def _processor() -> tuple[str, ...]:
    features = numba.config.CPU_FEATURES
    name = numba.config.CPU_NAME or binding.get_host_cpu_name()
    return binding.get_process_triple(), name, get_host_cpu_features() if features is None else features


@cache
def _cache_folder(source_folder: Path) -> str | None:
    """Where the kernels of one folder are cached, or None where nothing can be written.

    Numba notices a change only in a kernel's own file, but a kernel holds the code of all that it calls. So the name
    is a hash of every source that it can reach: its own folder, and those that kernels are built from. It is one of
    the processor too, since unlike machines that compile into one folder at once could be given each other's code.
    """
    digest = hashlib.sha256(repr((numba.__version__, _processor(), CHECKED)).encode())
    for folder in (source_folder, *(_PACKAGE / name for name in _FOUNDATIONS)):
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    try:
        target = cache_folder() / f"kernels-{digest.hexdigest()[:16]}"
        target.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=target).close()
    except (OSError, RuntimeError):
        return None
    return str(target)


def _cached(dispatcher: Any) -> Any:
    package, *inside = dispatcher.py_func.__module__.split(".")
    folder = _cache_folder(_PACKAGE / inside[0]) if package == _PACKAGE.name else None
    if folder is not None:
        # Numba reads this setting when caching is switched on. Other libraries' kernels keep their own folder.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = theirs
    return dispatcher


def _compiled(function: Callable[..., Any], **options: bool) -> Any:
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def kernel(function: F) -> F:
    """Compile a function over arrays, which may allocate, and which runs without the interpreter's lock."""
    return cast(F, _cached(_compiled(function)))


def _without_literals(dispatcher: Any) -> Any:
    """Numba would compile a function once more for every constant that a caller passes it."""
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: template_for(tuple(map(numba.types.unliteral, kinds)), named)
    return dispatcher


def routine(function: F) -> F:
    """Compile a kernel over pointers and structs. It cannot allocate, and so counts no references."""
    return cast(F, _without_literals(_cached(_compiled(function, _nrt=False, forceinline=False))))


def inline(function: F) -> F:
    """Compile a part of routines, which is copied into them. Python must not call it."""
    return cast(F, _without_literals(_compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)))
