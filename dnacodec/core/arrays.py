"""Files of numpy arrays end to end, of which a job reads only the rows that it needs."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy

from dnacodec.core.files import atomic_path

_ALIGNMENT = 64
"""Each array starts at a multiple of this, as kernels expect of one that is mapped."""
_MAPPED_BYTES = 1 << 18
"""More bytes than this are mapped, which spares a copy, and reads only the pages that are used."""


@dataclass(frozen=True)
class StoredArray:
    path: Path
    offset: int
    dtype: np.dtype
    shape: tuple[int, ...]

    def read(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        """Rows `start` to `stop`; those past the end are left out."""
        stop = self.shape[0] if stop is None else min(stop, self.shape[0])
        rows, width = max(0, stop - start), math.prod(self.shape[1:])
        offset = self.offset + start * width * self.dtype.itemsize
        if rows * width * self.dtype.itemsize >= _MAPPED_BYTES:  # Changes to it stay in memory.
            return np.asarray(np.memmap(self.path, self.dtype, "c", offset, (rows, *self.shape[1:])))
        return np.fromfile(self.path, self.dtype, rows * width, offset=offset).reshape(rows, *self.shape[1:])


def append_arrays(file: BinaryIO, arrays: Iterable[np.ndarray]) -> None:
    for array in arrays:
        npy.write_array(file, np.ascontiguousarray(array), version=(1, 0), allow_pickle=False)
        file.write(bytes(-array.nbytes % _ALIGNMENT))


def save_arrays(path: Path, arrays: Iterable[np.ndarray]) -> None:
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        append_arrays(file, arrays)


def stored_arrays(path: Path) -> list[StoredArray]:
    found = []
    with path.open("rb") as file:
        while file.peek(1):
            npy.read_magic(file)
            shape, _, dtype = npy.read_array_header_1_0(file)
            size = math.prod(shape) * dtype.itemsize
            found.append(StoredArray(path, file.tell(), dtype, shape))
            file.seek(size + -size % _ALIGNMENT, os.SEEK_CUR)
    return found


def load_arrays(path: Path) -> list[np.ndarray]:
    return [array.read() for array in stored_arrays(path)]
