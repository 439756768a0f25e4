"""A column that is kept in a temporary file, so that only the parts in use take memory."""

import errno
import mmap
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from sortcert.formats.files import StrPath, file_errors
from sortcert.host.budget import OutOfMemory


class Spill:
    """It lies beside the output, since the system's folder for such files is often in memory itself."""

    def __init__(self, beside: StrPath, kind: DTypeLike) -> None:
        self._beside, self._kind = beside, np.dtype(kind)
        with file_errors("write", beside):
            self._file = tempfile.TemporaryFile(dir=Path(beside).parent)  # noqa: SIM115
        self._mapped: mmap.mmap | None = None
        self.size = 0

    def append(self, values: NDArray[Any]) -> None:
        with file_errors("write", self._beside):
            self._file.write(np.ascontiguousarray(values, self._kind).data)
            self._file.flush()
        self._mapped = None
        self.size += len(values)

    def values(self) -> NDArray[Any]:
        """All of them, read from the file as they are touched."""
        if not self.size:
            return np.empty(0, self._kind)
        if self._mapped is None:
            try:
                self._mapped = mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
            except OSError as error:
                if error.errno != errno.ENOMEM:
                    raise
                raise OutOfMemory("needs more address space than the system allows it (see ulimit -v)") from None
        return np.frombuffer(self._mapped, self._kind)

    def release(self) -> None:
        """Give back the memory of what has been read, once no array of it is left."""
        self._mapped = None

    def close(self) -> None:
        self.release()
        with file_errors("write", self._beside):
            self._file.close()
