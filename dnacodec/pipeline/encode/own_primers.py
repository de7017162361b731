"""Give pools a primer pair each, so that PCR can pick any one of them from their tube."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError
from dnacodec.core.scratch import scratch_folder
from dnacodec.formats.native.container import collect
from dnacodec.formats.native.settings import AUTO_PRIMERS, PoolSettings
from dnacodec.pipeline.encode.run import encode
from dnacodec.pipeline.ordering.joined_pools import labelled_candidates, oligos_by_length
from dnacodec.pipeline.ordering.pool_file import usual_oligos
from dnacodec.pipeline.ordering.primer_design import PrimerDesigner
from dnacodec.reads.primer_ends import Words, is_designed
from dnacodec.reads.primers import Primers

MOST_AVOIDED_BYTES = 1_000_000
"""The pools of more bytes hold most words, so that few primers could avoid them. `order` counts the sites."""


@dataclass(frozen=True)
class Member:
    """A pool of a tube, before it is encoded."""

    paths: Sequence[str | Path]
    settings: PoolSettings
    codec: str | Path | dict[str, Any] | None = None

    @property
    def wants_primers(self) -> bool:
        return self.settings.primers == AUTO_PRIMERS

    @property
    def avoids_designed_primers(self) -> bool:
        return self.codec is None and (self.wants_primers or is_designed(self.settings.primer_pair))

    def with_primers(self, primers: Primers) -> "Member":
        return replace(self, settings=replace(self.settings, primers=str(primers)))


def _fixed_words(members: Sequence[Member]) -> Words:
    """Those of the pools whose strands cannot give way to a primer, so that the primer must."""
    words, room = Words(), MOST_AVOIDED_BYTES
    for member in members:
        if member.avoids_designed_primers:
            continue
        size = sum(path.stat().st_size for path in collect(member.paths).values())
        if size > room:
            continue
        room -= size
        settings = replace(member.settings, primers="none") if member.wants_primers else member.settings
        # The pool's own encoding gives the same warnings.
        with scratch_folder() as folder, warnings.catch_warnings(action="ignore"):
            encode(member.paths, folder / "pool.fasta", settings, codec=member.codec, threads=1)
            for oligos in usual_oligos(folder / "pool.fasta"):
                words.add(oligos)
    return words


def neighbours(fastas: Sequence[Path]) -> tuple[list[Primers], Words]:
    """The primers and the words of pools that are already encoded."""
    pairs, words = [], Words()
    for fasta in fastas:
        if not (fasta.is_file() and (pools := labelled_candidates(fasta))):
            raise InputError(f"{fasta}: holds no dnacodec pool; give the FASTA that 'dnacodec encode' wrote")
        pairs += [each.pool.primers for each in pools]
        for _, oligos in oligos_by_length(fasta):
            words.add(oligos)
    return pairs, words


def choose_primers(members: Mapping[str, Member], chosen: Mapping[str, Primers]) -> dict[str, Primers]:
    """`chosen`, and a new pair for each member that wants one and has none there."""
    new = sorted(name for name, member in members.items() if member.wants_primers and name not in chosen)
    if not new:
        return dict(chosen)
    settled = [
        member.with_primers(chosen[name]) if member.wants_primers and name in chosen else member
        for name, member in members.items()
    ]
    given = [member.settings.primer_pair for member in settled if not member.wants_primers]
    designer = PrimerDesigner([*chosen.values(), *given], _fixed_words(settled))
    return {**chosen, **{name: designer.pair(name, members[name].settings.motifs) for name in new}}
