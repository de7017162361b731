"""The `Finder` of our own format: pools are known by their labels, or else by a manifest or their data strands."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dnacodec.core.errors import unknown_name
from dnacodec.core.progress import progress
from dnacodec.formats.native.identify.from_strands import guessed_model, infer_format
from dnacodec.formats.native.identify.in_run import DEEP, LabelSearch, find_labels
from dnacodec.formats.native.identify.unlabelled import InferredFormat, ManifestFormat
from dnacodec.formats.native.label import Label, UnnamedPluginError
from dnacodec.formats.native.labelled_format import LabelledFormat
from dnacodec.formats.protocol import Expected, Findings, Format, Run, Sighting
from dnacodec.reads.margins import Margins

_SAMPLED_READS = 400
"""Their clusters stand for the data strands. A pool that is a tenth of the run has dozens among them."""


def _searched(search: LabelSearch, scanned: int, deep: bool) -> str:
    strands = f", and every seed was tried on {scanned} strands" if scanned else ""
    harder = "" if deep else "--deep-search searches harder, and "
    return (
        f"all reads were screened for label strands, the likeliest {search.reads:,} were searched for noisy ones"
        f"{strands}; {harder}--manifest needs no label"
    )


@dataclass(frozen=True)
class OwnPools:
    only: str | None = None
    """The name in the label of the one pool to decode."""
    deep: bool = False
    """Whether to look in many more reads, whatever the first of them show."""

    def _without_label(
        self, run: Run, manifests: dict[Label, str | None], labelled: list[Sighting]
    ) -> tuple[list[Sighting], int]:
        """The pools of these manifests or, if the run shows no other, what its data strands tell; and how many
        of those were tried."""
        progress("Trying the data strands", 0)
        depth = DEEP if self.deep else 1
        sample = run.sample(depth * _SAMPLED_READS)
        model, found, unseen, scanned = guessed_model(sample), [], [], 0
        for label, name in manifests.items():
            if (errors := run.errors_under(pool := ManifestFormat(label), sample, model)) is None:
                unseen.append(Sighting(pool, sum(model.rates()), name))
            else:
                found.append(Sighting(pool, errors, name))
        if not labelled and not found:
            inferred = infer_format(sample, depth, run)
            found, scanned = (
                [Sighting(inferred.format, inferred.errors)] if inferred.format else [],
                inferred.scanned,
            )
        shown = ", ".join(each.format.shape.name for each in labelled + found)
        for each in unseen:
            if each.name or not shown:  # The retries cluster and search harder than this sample did.
                found.append(each)
            else:
                warnings.warn(
                    f"the manifest describes {each.format.shape.name}, but the reads show only {shown}; "
                    "check that the manifest and the reads belong together",
                    stacklevel=2,
                )
        return found, scanned

    def find(self, run: Run, expected: Sequence[Expected]) -> Findings:
        progress("Finding the pool's label", 0)
        manifests = {pool.manifest: pool.name for pool in expected if pool.manifest}
        search = find_labels(run.parts, self.deep, run.threads, self.only)
        labels, refusal, scanned = search.sightings.errors, search.sightings.refusal, 0
        found = [
            Sighting(
                LabelledFormat(label),
                float(np.median(errors)),
                manifests.get(label),
                margins=search.margins.get(label, Margins()),
            )
            for label, errors in labels.items()
        ]
        unread = {label: name for label, name in manifests.items() if label not in labels}
        if unread or not search.sightings:
            more, scanned = self._without_label(run, unread, found)
            found += more
        if isinstance(refusal, UnnamedPluginError) and any(
            isinstance(each.format, ManifestFormat) for each in found
        ):
            refusal = None  # The manifest has named it.
        if self.only is not None and found:
            if self.only not in (names := [each.format.shape.name for each in found]):
                raise unknown_name("pool", self.only, names)
            found = [each for each in found if each.format.shape.name == self.only]
        return Findings(
            found,
            refusal=("format", str(refusal)) if refusal else None,
            searched=None if found else _searched(search, scanned, self.deep),
        )

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> Format:
        label = Label.from_int(saved["label"], saved["names"])
        assert label is not None
        if saved["from"] == InferredFormat.parameters_from:
            return InferredFormat(label, saved["total_strands"])
        return (
            ManifestFormat(label)
            if saved["from"] == ManifestFormat.parameters_from
            else LabelledFormat(label)
        )
