"""The codec that has no parameters, and finds all pools that it can recognise."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, NoReturn

import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.core.progress import progress
from dnacodec.formats.auto.recognised_format import RecognisedFormat
from dnacodec.formats.protocol import Expected, Findings, Run, Sighting
from dnacodec.formats.ranking import Recognition, recognised, untold
from dnacodec.formats.recognition import Survey
from dnacodec.formats.registry import ANY_FORMAT, OWN_CODEC, registered
from dnacodec.formats.spec import Codec
from dnacodec.reads.margins import Margins, are_tagged

_SURVEYED_READS = 2000
"""A pool that is 1% of the run has twenty strands among their clusters."""
_FEWEST_LEFT = 6
"""Clusters that no pool explains, from which the slower searches are worth running."""


class _Pool(NamedTuple):
    codec: Codec
    strands: int
    """A guess."""
    margins: Margins | None
    """Where its strands were seen to open the reads, a trial would only waste time on the other pools' clusters."""


def _pools_in(run: Run) -> list[_Pool]:
    """What a glance explains is spared the slower searches."""
    survey, clusters = Survey.of(run.sample(_SURVEYED_READS)), sum(map(len, run.parts))
    found: list[Recognition] = recognised(survey, untold())
    left = np.setdiff1d(np.arange(len(survey)), [row for each in found for row in each.clusters.tolist()])
    if len(left) >= _FEWEST_LEFT:
        for each in recognised(replace(survey.take(left), run=run), untold()):
            if not any(each[:2] == known[:2] for known in found):
                found.append(each._replace(clusters=left[each.clusters]))
    # A cluster's chance of being in the sample grows with its reads.
    weights = np.ones(len(survey)) if len(survey) == clusters else 1 / survey.clusters.sizes
    plain = len(found) > 1 and not are_tagged(survey.clusters)
    return [
        _Pool(
            each.codec(),
            1 + int(clusters * weights[each.clusters].sum() / weights.sum()),
            Margins() if plain and not each.lead else None,
        )
        for each in found
    ]


def _only_reads(*_: Any) -> NoReturn:
    raise InputError("codec: auto finds the format of reads; to write or order a pool, name its format")


class Auto(Codec):
    title: ClassVar[str] = "published"
    strand_length = payload_bytes = codes = property(_only_reads)

    def strand_count(self, size: int) -> int:
        _only_reads()

    def data_strand_count(self, size: int) -> int:
        _only_reads()

    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        _only_reads()

    def reader(self) -> type[RecognisedFormat]:
        return RecognisedFormat

    def check_size(self, size: int) -> None:
        """Each format has its own limit, which applies once it is known."""

    @property
    def sought(self) -> str:
        return ANY_FORMAT

    def find(self, run: Run, expected: Sequence[Expected]) -> Findings:
        (pool,) = expected
        progress("Recognising the format", 0)
        ours: Findings = registered(OWN_CODEC)(None, False).find(run, [Expected()])
        pools = _pools_in(run)
        names = [each.format.shape.name for each in ours.sightings] + [each.codec.spec for each in pools]
        if pool != Expected() and names and (len(names) > 1 or not pools):
            return Findings(
                refusal=(
                    "parameters",
                    f"a pool's name, hash or size is for one pool of another program, but the reads hold "
                    f"{' and '.join(names)}; leave those out, or give the pool's own codec",
                )
            )
        sightings: list[Sighting] = list(ours.sightings)
        for codec, strands, margins in pools:
            if pool.size is not None:
                codec.check_size(pool.size)
            for each in codec.reader().found(codec, pool, run).sightings:
                sightings.append(
                    each._replace(
                        format=RecognisedFormat.of(each.format, strands), seen=True, margins=margins
                    )
                )
        return Findings(sightings, ours.refusal, self.sought)

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> Any:
        return RecognisedFormat.of(
            registered(saved["plain"]["format"]).restored(saved["plain"]), saved["strands"]
        )
