"""Rank the formats' hypotheses against each other. This one search finds lost parameters and corrects wrong ones."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dnacodec.formats.protocol import Run
from dnacodec.formats.recognition import RECOGNISED, Survey
from dnacodec.formats.registry import PUBLISHED, registered
from dnacodec.formats.spec import Codec

_MOST_SHARED = 0.5
"""A hypothesis with more of its clusters explained by likelier ones is another view of their pools."""
_GLANCED_READS, _MOST_OF_THE_RUN = 600, 0.5


class Recognition(NamedTuple):
    name: str
    keys: dict[str, Any]
    clusters: np.ndarray
    """Those of the survey that it explains."""
    lead: int

    def codec(self) -> Codec:
        return registered(self.name)(name=self.name, **self.keys)

    def against(self, given: Codec) -> dict[str, Any]:
        """The keys in which it differs."""
        if self.name != given.name:
            return {"name": self.name, **self.keys}
        return {key: value for key, value in self.keys.items() if getattr(given, key) != value}


def untold(leaving_out: str | None = None) -> list[Codec]:
    """Each published format, with no parameter given."""
    return [registered(name)(name=name) for name in PUBLISHED if name != leaving_out]


def as_told(codec: Codec) -> Codec:
    """With its defaults counted as given, so that they stand wherever the reads cannot tell."""
    return codec.model_copy(update=codec.model_dump())


def recognised(survey: Survey, codecs: Iterable[Codec]) -> list[Recognition]:
    """One for each pool, the best attested first."""
    every = [
        (codec.name, each)
        for codec in codecs
        if len(survey.strands.bases)
        for each in codec.hypotheses(survey)
    ]
    explained, found = np.zeros(len(survey), bool), list[Recognition]()
    for name, (keys, bits, rows, lead) in sorted(every, key=lambda each: -each[1].bits):
        clusters = survey.clusters_of(rows)
        if bits >= RECOGNISED and explained[clusters].mean() <= _MOST_SHARED:
            explained[clusters] = True
            if not any(each[:2] == (name, keys) for each in found):
                found.append(Recognition(name, keys, clusters, lead))
    return found


def correction(codec: Codec, found: Sequence[Recognition]) -> dict[str, Any]:
    """The keys of the best attested pool that differ from those of `codec`; none if any pool has its keys."""
    differences = [each.against(codec) for each in found]
    return differences[0] if differences and all(differences) else {}


def correction_in(run: Run, codec: Codec) -> dict[str, Any]:
    """For a codec none of whose strands were seen. Another format counts only if it makes up most of the run,
    since a harder search may yet find a rare or noisy pool beside it."""
    survey = Survey.of(run.sample(_GLANCED_READS))
    others = recognised(survey, untold(codec.name))
    if sum(len(each.clusters) for each in others) > _MOST_OF_THE_RUN * len(survey):
        return correction(codec, others)
    return correction(codec, recognised(replace(survey, run=run), [as_told(codec)]))


def formats_in(run: Run) -> list[str]:
    """The titles of those that a glance shows."""
    found = recognised(Survey.of(run.sample(_GLANCED_READS)), untold())
    return list(dict.fromkeys(registered(each.name).title for each in found))
