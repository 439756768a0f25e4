"""Files that a run replaces, but that it could not make again: each is first copied to a name of its own."""

import hashlib
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from sortcert.formats.errors import SortcertError
from sortcert.formats.files import atomic_write, file_errors, open_to_read
from sortcert.networks.network import Network


class Keeper:
    def __init__(self, say: Callable[[str], None]) -> None:
        self.kept: list[Path] = []
        self._say = say

    def keep(self, path: Path) -> None:
        """The copy is named after its content, so that keeping a file twice makes one copy."""
        with file_errors("read", path), open(path, "rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
            copy = path.with_suffix(f".kept-{digest[:8]}{path.suffix}")
            file.seek(0)
            with atomic_write(copy) as target:
                shutil.copyfileobj(file, target)
        self.kept.append(copy)
        self._say(f"the earlier {path} is kept as {copy}")

    def save_beside(self, certificate: Path, network: Network, earlier: Network | None) -> None:
        """Write the listing and the picture. Only those that a run wrote for the earlier network are not kept."""
        for notation in "json", "svg":
            path = certificate.with_suffix(f".{notation}")
            if path.is_file():
                if notation == "json" and _lists(path, network):
                    continue  # it may be the user's own file, with their comments
                if not any(_holds(path, each.format(notation)) for each in (network, earlier) if each is not None):
                    self.keep(path)
            network.save(path)


def _lists(path: Path, network: Network) -> bool:
    with suppress(SortcertError):
        return Network.read(path) == network
    return False


def _holds(path: Path, text: str) -> bool:
    wanted = text.encode()
    with open_to_read(path) as file:
        return file.read(len(wanted) + 1) == wanted
