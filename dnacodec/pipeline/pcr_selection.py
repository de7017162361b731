"""Pick pools from a tube by simulated PCR (docs/guides/tubes.md)."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.pipeline.ordering.primer_table import read_primer_table, table_beside
from dnacodec.reads.primers import Primers, shipped_primers


def _between(oligos: Reads, primers: Primers) -> np.ndarray:
    """The rows of the oligos that begin and end with this pair."""
    before, after = primers.before, primers.after
    rows = np.flatnonzero(oligos.lengths >= len(before) + len(after))
    for flank, starts in ((before, oligos.offsets[:-1]), (after, oligos.offsets[1:] - len(after))):
        for place, base in enumerate(flank):
            rows = rows[oligos.bases[starts[rows] + place] == base]
    return rows


def _pair(choice: str, tables: dict[str, set[Primers]]) -> set[Primers]:
    if choice in tables:
        return tables[choice]
    if "," in choice or choice.lower() in ("none", *shipped_primers()):
        return {Primers.parse(choice)}
    if tables:
        raise unknown_name("pool", choice, tables)
    raise InputError(
        f"no table of primers lies beside the oligos, so '{choice}' names no pool; select it by FORWARD,REVERSE"
    )


def pcr_yields(
    oligos: Reads, fastas: Sequence[Path], choices: Sequence[str], cross_talk: float
) -> np.ndarray:
    """For each oligo, 1 if it has a chosen pair and else `cross_talk`.

    A choice is a pair, or a pool's name in the table of primers beside one of `fastas`.
    """
    tables: dict[str, set[Primers]] = {}
    for fasta in fastas if any("," not in choice for choice in choices) else ():
        for name, pair in read_primer_table(table_beside(fasta)).items():
            tables.setdefault(name, set()).add(pair)
    yields = np.full(len(oligos), cross_talk)
    for choice in choices:
        for pair in _pair(choice, tables):
            if not len(rows := _between(oligos, pair)):
                raise InputError(
                    f"{fastas[0]}: no oligo has the primers {pair}; give both 5' to 3' as they were ordered"
                )
            yields[rows] = 1
    return yields
