"""Choose the inner code, its rate, the outer code's rate and the depth."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dnacodec.channels.storage import Channel
from dnacodec.core.errors import InputError
from dnacodec.core.progress import progress
from dnacodec.experiments.planning.piece_probing import PieceCoverage, PieceProbe, uncut
from dnacodec.experiments.planning.price_steps import PriceStep
from dnacodec.experiments.planning.probing import Failures, Probe
from dnacodec.experiments.planning.request import Plan, Request
from dnacodec.experiments.planning.risk import DEEPEST, Coverage, pool_failure
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.label import MAX_STRANDS, storable
from dnacodec.formats.native.layout import FEWEST_PARITY, LOWEST_DENSITY, Layout
from dnacodec.formats.native.settings import PoolSettings
from dnacodec.pipeline.encode.pack_files import preview_layout
from dnacodec.reads.primers import Primers

USUAL_DEPTH = 10.0
MARGIN = 1.15
"""A plan meets its target with this many times fewer reads too: the accuracy asked of the prediction."""
_INNER_RATES = (0.2, 0.32, 0.42, 0.53, 0.63, 0.74, 0.84, 0.95, 1.05, 1.16, 1.26, 1.37, 1.47, 1.58, 1.68, 1.79)
_OUTER_RATES = (*np.arange(0.95, 0.5, -0.01).tolist(), *np.geomspace(0.5, 0.1, 30).tolist())
"""Some parity is kept even for a channel with no loss, which no laboratory has."""
_LOWEST_OUTER_RATE = 0.01
"""That of a pool's settings. A price step that has room for more parity is not filled."""
_FILLING_TRIES = 8
_TIE = 1e-4
"""Of plans in one price step, that which needs fewer reads wins, by up to this share of the price."""
_SKETCHED_RATE = 0.8
"""The outer rate of the one layout from which a candidate's others are sketched."""
_LABEL_RATE = 0.74
"""Label strands decode about as often as data strands of this inner rate."""
_ROUGH, _FINE = (128, 1), (400, 2)
"""Strands and effort: to compare candidates, and to measure the best."""
_RIVAL = 16, 1
_FINALISTS, _EXACT_TRIES = 3, 12
_RIVAL_GAIN = 0.97
"""A smaller lead over the default code is within the noise of the measurement."""

Candidate = tuple[str, float]
"""An inner code and its rate."""


def _rounded(depth: float) -> float:
    return float(f"{depth:.3g}")


class _Planner:
    def __init__(self, request: Request, channel: Channel, threads: int) -> None:
        if request.depth is None and not (request.base_price or request.read_price):
            request = replace(request, depth=USUAL_DEPTH)
        self.request, primers = request, Primers.parse(request.primers)
        if whole := uncut(channel, request.length, primers):
            self.probe, coverage = Probe(whole, request.length, threads), Coverage
        else:
            self.probe, coverage = PieceProbe(channel, request.length, primers, threads), PieceCoverage
        depths = np.array([*map(_rounded, np.geomspace(0.1, max(DEEPEST, request.depth or 0), 500))])
        self.expected = coverage(channel, depths)
        self.offered = depths if request.depth is None else np.array([request.depth])
        self.cautious = coverage(channel, self.offered / MARGIN)
        self.layouts: dict[Candidate, Layout | None] = {}
        self.measured: dict[tuple[str, int], Failures] = {}
        self.refusal: InputError | None = None
        """Why the last pool that could not be made could not."""
        usual = preview_layout({"label": 1000}, self._settings((PoolSettings.inner, _LABEL_RATE)))
        labels = self.probe.failures(usual.label, *_ROUGH).expected()
        self.label_loss = [each.strand_loss(labels) for each in (self.cautious, self.expected)]

    def _settings(self, candidate: Candidate) -> PoolSettings:
        return PoolSettings(
            length=self.request.length,
            primers=self.request.primers,
            forbidden_motifs=self.request.forbidden_motifs,
            inner=candidate[0],
            inner_rate=candidate[1],
            outer_rate=_SKETCHED_RATE,
        )

    def _layout(self, candidate: Candidate) -> Layout | None:
        if candidate not in self.layouts:
            try:
                self.layouts[candidate] = preview_layout(self.request.sizes, self._settings(candidate))
            except InputError as error:
                self.layouts[candidate], self.refusal = None, error
        return self.layouts[candidate]

    def _failures(self, layout: Layout, strands: int, effort: int) -> Failures:
        key = layout.label.inner, layout.label.payload_bytes
        if key not in self.measured or self.measured[key].strands < strands:
            progress("Measuring codes", len(self.measured))
            self.measured[key] = self.probe.failures(layout.label, strands, effort)
        return self.measured[key]

    def _plans(self, settings: PoolSettings, layouts: list[Layout], failures: Failures) -> Iterator[Plan]:
        """For each layout that can meet the target, the plan with the least depth that does."""
        # A rough measurement only ranks candidates, and its standard error would favour low rates.
        shares = failures.cautious() if failures.strands >= _FINE[0] else failures.expected()
        losses = self.cautious.strand_loss(shares), self.expected.strand_loss(failures.expected())
        for layout in layouts:
            counts = layout.label.data_strands, layout.label.total_strands
            risks, likely = (
                pool_failure(strands, *counts, label, layout.label_copies)
                for strands, label in zip(losses, self.label_loss, strict=True)
            )
            if len(safe := np.flatnonzero(risks <= self.request.failure)):
                yield Plan(
                    settings=settings,
                    layout=layout,
                    depth=float(self.offered[safe[0]]),
                    minimum_depth=float(self.expected.depths[np.argmax(likely <= 0.5)]),
                    failure=float(risks[safe[0]]),
                    request=self.request,
                )

    def _score(self, plan: Plan | None) -> float:
        """Lower is better. A plan over the budget ranks behind all within it, by its cost."""
        budget = self.request.budget
        if plan is None:
            return math.inf
        if budget is not None and plan.cost > budget:
            return DEEPEST * MAX_STRANDS * plan.cost / budget
        if self.request.depth is not None:
            if self.request.price_steps:
                return plan.synthesis_cost * (1 + _TIE * plan.minimum_depth / plan.depth)
            return plan.layout.oligos
        return plan.cost if budget is None else plan.reads

    def _filling(
        self, settings: PoolSettings, data: int, step: PriceStep
    ) -> tuple[PoolSettings, Layout] | None:
        """The most parity that the step has room for. Labels and salt grow with it, so that takes a few tries."""
        total, best = step.oligos, None
        for _ in range(_FILLING_TRIES):
            total = storable(max(total, data + 1), up=False)
            # Rounded up, so that the encoder, which rounds the count up, arrives at this total.
            rate = max(math.ceil(1e9 * data / total + 1e-3) / 1e9, _LOWEST_OUTER_RATE)
            layout = preview_layout(self.request.sizes, tried := replace(settings, outer_rate=rate))
            spare = step.oligos - layout.oligos
            if spare >= 0 and (best is None or layout.oligos > best[1].oligos):
                best = tried, layout
            elif spare >= 0:
                break
            total = min(layout.label.total_strands + spare, MAX_STRANDS)
        return best

    def _by_density(self, settings: PoolSettings) -> tuple[PoolSettings, Layout]:
        layout = preview_layout(self.request.sizes, settings)
        if (density := math.floor(1000 * layout.density) / 1000) < LOWEST_DENSITY:
            return settings, layout
        settings = replace(settings, density=density, outer_rate=None)
        return settings, preview_layout(self.request.sizes, settings)

    def _exact(self, sketch: Plan, failures: Failures) -> Plan | None:
        """The plan for the pool that the encoder really makes from such settings."""
        label = sketch.layout.label
        inner_rate = round(8 * label.payload_bytes / label.length, 3)
        settings = replace(
            sketch.settings, inner_rate=inner_rate, outer_rate=round(sketch.layout.outer_rate, 4)
        )
        try:
            if sketch.step:
                if not (filled := self._filling(settings, label.data_strands, sketch.step)):
                    return None
                settings, layout = filled
            else:
                settings, layout = self._by_density(settings)
        except InputError:
            return None
        same = layout.label.payload_bytes == label.payload_bytes
        return next(self._plans(settings, [layout], failures), None) if same else None

    def _totals(self, layout: Layout) -> list[int]:
        """The numbers of strands to consider: with price steps, those that fill one."""
        label, data = layout.label, layout.label.data_strands
        totals = sorted({max(math.ceil(data / rate), data + FEWEST_PARITY) for rate in _OUTER_RATES})
        if not self.request.price_steps:
            return totals
        room = (
            min(step.oligos - layout.label_copies, step.oligos * label.total_strands // layout.oligos)
            for step in self.request.price_steps
        )
        return sorted({min(each, int(data / _LOWEST_OUTER_RATE)) for each in room if each >= totals[0]})

    def _sketches(self, candidate: Candidate, strands: int, effort: int) -> list[Plan]:
        """A plan for each outer rate, the best first, with the number of labels only estimated."""
        if (layout := self._layout(candidate)) is None:
            return []
        failures, label = self._failures(layout, strands, effort), layout.label
        layouts = []
        for total in self._totals(layout):
            copies = round(layout.label_copies * max(1, total / label.total_strands))
            if total <= MAX_STRANDS:
                layouts.append(Layout(replace(label, total_strands=total), copies, layout.content_bytes))
        return sorted(self._plans(self._settings(candidate), layouts, failures), key=self._score)

    def _finished(self, candidate: Candidate) -> Plan | None:
        sketches = self._sketches(candidate, *_FINE)[:_EXACT_TRIES]
        plans = (self._exact(sketch, self._failures(sketch.layout, *_FINE)) for sketch in sketches)
        return min(itertools.islice(filter(None, plans), 3), key=self._score, default=None)

    def _rough_score(self, candidate: Candidate, strands: int, effort: int) -> float:
        return self._score(next(iter(self._sketches(candidate, strands, effort)), None))

    def _best_of(self, inner: str) -> Plan | None:
        """Rates are tried from the lowest up, since those far too high for the channel are slow to fail."""
        scores: dict[float, float] = {}
        for rate in _INNER_RATES:
            if (layout := self._layout((inner, rate))) is None or not self._totals(layout):
                continue
            scores[rate] = self._rough_score((inner, rate), *_ROUGH)
            recent, best = list(scores.values())[-2:], min(scores.values())
            # A low rate may fail only because it leaves a price step too little room for parity.
            if (
                len(scores) > 2
                and min(recent) >= 1.1 * best
                and (best < math.inf or not self.request.price_steps)
            ):
                break
        finalists = sorted(filter(lambda rate: scores[rate] < math.inf, scores), key=scores.__getitem__)
        plans = (self._finished((inner, rate)) for rate in finalists)
        return min(itertools.islice(filter(None, plans), _FINALISTS), key=self._score, default=None)

    def _challenged(self, plan: Plan) -> Plan:
        """Each other code gets a short trial at the same inner rate, and a full one if it looks better."""
        goal, rate = _RIVAL_GAIN * self._score(plan), plan.settings.inner_rate or 0.0
        rivals = [
            self._best_of(inner)
            for inner in INNER_CODES.entries
            if inner != plan.settings.inner
            and all(self._rough_score((inner, rate), *trial) < goal for trial in (_RIVAL, _ROUGH))
        ]
        return min(
            (each for each in rivals if each and self._score(each) < goal), key=self._score, default=plan
        )

    def choose(self) -> Plan:
        request, plan = self.request, self._best_of(self.request.inner or PoolSettings.inner)
        if plan is None and not self.measured and request.price_steps and any(self.layouts.values()):
            raise InputError(
                f"the largest price step, of {request.price_steps[-1].oligos:,} oligos, cannot hold these files; "
                "give a larger step, or a greater --length"
            )
        if plan is None and self.refusal and not self.measured:
            raise self.refusal
        if plan is None:
            remedy = (
                "raise --depth, or accept a higher --failure" if request.depth else "use a cleaner channel"
            )
            raise InputError(
                f"no pool meets a failure probability of {request.failure:g} on this channel "
                f"at depth {request.depth or DEEPEST:g}; "
                + "give a larger price step, " * bool(request.price_steps)
                + remedy
            )
        plan = plan if request.inner else self._challenged(plan)
        if request.budget is not None and plan.cost > request.budget:
            raise InputError(
                f"budget {request.budget:g} is too small: the cheapest plan costs {plan.cost:.2f}; "
                "raise it, or store less"
            )
        return plan


def choose_plan(request: Request, channel: Channel, threads: int) -> Plan:
    """Of the plans that meet the target: the densest for a depth, else the one with the fewest reads within a
    budget, else the cheapest."""
    return _Planner(request, channel, threads).choose()
