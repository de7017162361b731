"""The oligos of an order, one after another, under the names that its sheets give them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from dnacodec.core.progress import progress
from dnacodec.pipeline.ordering.pool_file import OligoFile
from dnacodec.reads.files.writers import open_output

NUMBERED = re.compile(r"(?:^|_)(strand|label)_(\d{1,12})$")
"""The end of a name that `encode` gave."""
Row = tuple[str, str]
"""A name and a sequence."""


def plain_name(name: str) -> str:
    """One that every vendor takes and no spreadsheet alters: a letter, then letters, digits and _ . + -."""
    unaccented = "".join(
        each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each)
    )
    plain = re.sub(r"[^A-Za-z0-9_.+-]+", "_", unaccented)
    return plain if plain[:1].isalpha() else f"pool_{plain}"


def distinct(names: Iterable[str]) -> list[str]:
    """A name that came before gets a number."""
    found: dict[str, str] = {}
    for name in names:
        numbered, number = name, 1
        while numbered.casefold() in found:
            numbered = f"{name}-{(number := number + 1)}"
        found[numbered.casefold()] = numbered
    return list(found.values())


def _renamed(prefix: str, rows: Iterable[Row]) -> Iterator[Row]:
    """A strand keeps its number as long as the numbers rise, which makes them unique with no list of those seen."""
    last = {"strand": -1, "label": -1}
    for place, (name, letters) in enumerate(rows, 1):
        if (found := NUMBERED.search(name)) and int(found[2]) > last[found[1]]:
            last[found[1]] = int(found[2])
            yield f"{prefix}_{found[1]}_{found[2]}", letters
        else:
            yield f"{prefix}_oligo_{place}", letters


@dataclass(frozen=True)
class Listing:
    pools: Mapping[str, OligoFile]
    count: int
    is_tube: bool = True

    @property
    def prefixes(self) -> list[str]:
        return distinct(map(plain_name, self.pools))

    def _pools_rows(self, stage: str, named: bool) -> Iterator[Iterator[Row]]:
        done = 0

        def rows(pool: OligoFile) -> Iterator[Row]:
            nonlocal done
            for oligos in pool.batches():
                names = oligos.names() if named else [""] * len(oligos)
                yield from zip(names, oligos.records.reads.letters(), strict=True)
                progress(stage, done := done + len(oligos), self.count)

        return map(rows, self.pools.values())

    def sequences(self, stage: str) -> Iterator[str]:
        return (letters for rows in self._pools_rows(stage, False) for _, letters in rows)

    def unique_rows(self, stage: str) -> Iterator[Row]:
        """Each name is plain, and begins with its pool's."""
        for prefix, rows in zip(self.prefixes, self._pools_rows(stage, True), strict=True):
            yield from _renamed(prefix, rows)

    def rows(self, stage: str) -> Iterator[Row]:
        """A pool that is ordered alone keeps the names in its file."""
        return self.unique_rows(stage) if self.is_tube else next(self._pools_rows(stage, True))

    def primer_rows(self) -> Iterator[Row]:
        """Each primer once, under the first pool that has it."""
        seen = {""}
        for prefix, pool in zip(self.prefixes, self.pools.values(), strict=True):
            for side, primer in vars(pool.primers).items():
                if primer not in seen:
                    seen.add(primer)
                    yield f"{prefix}_{side}", primer

    def write_fasta(self, fasta: Path) -> None:
        with open_output(fasta) as target:
            rows = self.rows("Writing the tube")
            target.writelines(f">{name}\n{letters}\n".encode() for name, letters in rows)
