"""Files of numpy arrays end to end, of which a job reads only the rows that it needs."""

import itertools
import math
import os
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from dnacodec.core.files import atomic_path

_ALIGNMENT = 64
"""Each array starts at a multiple of this, as kernels expect of one that is mapped."""
_MAPPED_BYTES = 1 << 18
"""More bytes than this are mapped, which spares a copy, and reads only the pages that are used."""
_BLOCK_BYTES = 1 << 25
"""A spool gathers small arrays in blocks of this size, which the system gives in large pages and takes back."""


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


@dataclass(frozen=True)
class _HeldArray:
    array: np.ndarray

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape

    def read(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        """Not a copy, so it must not be changed."""
        return self.array[start:stop]


@dataclass(eq=False)
class Spool:
    """Stands in for a scratch file that no other process reads. It is written only if it exceeds `room` bytes."""

    path: Path
    room: int
    held: list[np.ndarray] | None = None

    @property
    def name(self) -> str:
        return self.path.name

    def unlink(self) -> None:
        self.held = None
        self.path.unlink(missing_ok=True)

    def spill(self) -> None:
        """Use the file from now on."""
        if self.held is not None:
            save_arrays(self.path, self.held)
        self.held, self.room = None, 0

    def fill(self, arrays: Iterable[np.ndarray]) -> None:
        held, size, block, coming = deque[np.ndarray](), 0, np.empty(0, np.uint8), iter(arrays)
        for array in coming:
            if (size := size + array.nbytes) > self.room:
                released = (held.popleft() for _ in range(len(held)))
                save_arrays(self.path, itertools.chain(released, [array], coming))
                self.held = None
                return
            if array.nbytes < _BLOCK_BYTES // 2:
                block = block if array.nbytes <= len(block) else np.empty(_BLOCK_BYTES, np.uint8)
                copy = block[: array.nbytes].view(array.dtype).reshape(array.shape)
                copy[...], block = array, block[array.nbytes + -array.nbytes % _ALIGNMENT :]
                array = copy
            held.append(array)
        self.held = list(held)


ArrayFile = Path | Spool
Column = StoredArray | _HeldArray


def path_of(file: ArrayFile) -> Path:
    return file.path if isinstance(file, Spool) else file


def save_arrays(path: ArrayFile, arrays: Iterable[np.ndarray]) -> None:
    if isinstance(path, Spool):
        path.fill(arrays)
        return
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        for array in arrays:
            npy.write_array_header_1_0(
                file, npy.header_data_from_array_1_0(array := np.ascontiguousarray(array))
            )
            file.write(array.reshape(-1).view(np.uint8).data)
            file.write(bytes(-array.nbytes % _ALIGNMENT))


def stored_arrays(source: ArrayFile) -> list[Column]:
    if isinstance(source, Spool) and source.held is not None:
        return list(map(_HeldArray, source.held))
    found, path = list[Column](), path_of(source)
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
