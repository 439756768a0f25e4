"""The fewest comparators that sort n inputs, with a certificate that a formally verified checker accepts.

The names in `__all__` are the public API. Each is imported when it is first used, so that verifying a certificate does
not wait for numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sortcert.certificates.verification import Verdict, verify
    from sortcert.finding.request import find
    from sortcert.formats.errors import (
        DamagedFile,
        FileError,
        LimitExceeded,
        Refuted,
        SortcertError,
        ToolError,
        UsageError,
    )
    from sortcert.formats.notations.text import NotationError
    from sortcert.host.meter import Stage
    from sortcert.networks.checking import Check
    from sortcert.networks.network import Network
    from sortcert.proving.pipeline import Certification, certify
    from sortcert.proving.set_sizes import NotWellBehaved, min_size

__version__ = "0.1.0"

__all__ = [
    "Certification",
    "Check",
    "DamagedFile",
    "FileError",
    "LimitExceeded",
    "Network",
    "NotWellBehaved",
    "NotationError",
    "Refuted",
    "SortcertError",
    "Stage",
    "ToolError",
    "UsageError",
    "Verdict",
    "certify",
    "find",
    "min_size",
    "verify",
]

_HOMES = {
    "formats.errors": "DamagedFile FileError LimitExceeded Refuted SortcertError ToolError UsageError",
    "formats.notations.text": "NotationError",
    "finding.request": "find",
    "host.meter": "Stage",
    "networks.checking": "Check",
    "networks.network": "Network",
    "proving.pipeline": "Certification certify",
    "proving.set_sizes": "NotWellBehaved min_size",
    "certificates.verification": "Verdict verify",
}

if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
