"""The stamp: which Isabelle checked which theories, and what it extracted from them."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

THEORIES = Path(__file__).resolve().parent
EXTRACTED = THEORIES.parent / "checker_hs" / "extracted"
STAMP_NAME = "stamp.json"

Files = Mapping[str, bytes]


def theory_files(folder: Path) -> Files:
    return {path.name: path.read_bytes() for path in sorted([folder / "ROOT", *folder.glob("*.thy")])}


def haskell_files(folder: Path) -> Files:
    return {path.name: path.read_bytes() for path in sorted(folder.glob("*.hs"))}


def differences(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    """The names that were added, removed or changed."""
    return sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name))


def hashes(files: Files) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in sorted(files.items())}


@dataclass(frozen=True)
class Stamp:
    """The Isabelle version, and the SHA-256 of each theory and each extracted module."""

    isabelle: str
    theories: dict[str, str]
    extracted: dict[str, str]

    @classmethod
    def read(cls, folder: Path) -> "Stamp | None":
        """The stamp in the folder of extracted code, or None where it is missing or damaged."""
        try:
            return cls(**json.loads((folder / STAMP_NAME).read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            return None

    def write(self, folder: Path) -> None:
        (folder / STAMP_NAME).write_text(json.dumps(asdict(self), indent=2) + "\n", encoding="utf-8")

    def stale_files(self, theories: Path, extracted: Path) -> list[str]:
        """The files that are not as Isabelle saw or wrote them."""
        return [
            *differences(self.theories, hashes(theory_files(theories))),
            *differences(self.extracted, hashes(haskell_files(extracted))),
        ]
