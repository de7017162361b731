"""The channel file (docs/guides/channels.md): what users write, and what `profile` fits."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from dnacodec.channels.library import LIBRARY_KEYS, Library, SizeSelection, Tail, Transposase
from dnacodec.channels.model import CONTEXTS, EVENTS, POSITION_BINS, QUALITIES, ErrorModel
from dnacodec.channels.plugged import PluggedErrors
from dnacodec.channels.storage import Channel
from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError
from dnacodec.core.files import write_text
from dnacodec.core.plugin_table import CHANNEL, require
from dnacodec.core.user_paths import user_path
from dnacodec.core.validation import Strict, load_mapping, parse_mapping, validated

CHANNEL_FORMAT = 1
MANUAL = "docs/guides/channels.md"
Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(ge=0, lt=0.9)]
Weight = Annotated[float, Field(ge=0, le=1e12)]
Bases = Annotated[int, Field(ge=0, le=100_000)]
_TABLES = {
    "events": (2, CONTEXTS, EVENTS),
    "by_quality": (QUALITIES, 4),
    "by_position": (2, POSITION_BINS, 4),
}
_KINDS = ("substitution", "insertion", "deletion")
_STAGES = ("synthesis", "amplification", "sequencing")
_DEEPEST_BASE = 8


class Errors(Strict):
    """One stage's errors: three rates, or the tables of a fitted model."""

    substitution: Rate = 0.0
    insertion: Rate = 0.0
    deletion: Rate = 0.0
    deletion_burst: Rate | None = None
    insertion_burst: Rate | None = None
    shared: Share = 0.0
    events: list[Share] | None = None
    by_quality: list[Annotated[float, Field(ge=0)]] | None = None
    by_position: list[Annotated[float, Field(ge=0)]] | None = None

    def model(self) -> ErrorModel:
        given: dict[str, Any] = self.model_dump(exclude=set(_KINDS), exclude_none=True)
        for name, shape in _TABLES.items():
            if name in given:
                if len(given[name]) != np.prod(shape):
                    raise InputError(
                        f"{name} must hold {np.prod(shape)} numbers; run 'dnacodec profile' again"
                    )
                given[name] = np.array(given[name], np.float32).reshape(shape)
        model = ErrorModel.uniform(
            self.substitution, self.insertion, self.deletion * (1 - (self.deletion_burst or 0))
        )
        return replace(model, **given).scaled(1.0)


class ReplaySource(Strict):
    clusters: str = Field(description="Real reads in the CNR form, oriented and trimmed.")
    design: str = Field(description="Their designed strands, in the same order.")


class SizeSelectionSpec(Strict):
    none_up_to: Bases = Field(description="Pieces of this length or less are lost.")
    all_from: Bases = Field(description="Pieces of this length or more are kept; between, a rising share.")


class TailSpec(Strict):
    bases: str = Field(default="CT", pattern="^[ACGT]+$", description="Each is drawn equally often.")
    shortest: int = Field(ge=0, le=1000)
    longest: int = Field(ge=0, le=1000)


class TransposaseSpec(Strict):
    cuts: Literal[1, 2] = Field(default=1, description="At the start of each read, or at both of its ends.")
    nearest: Bases = Field(
        default=0, description="The fewest bases between a cut and its end of the molecule."
    )
    farthest: Bases | None = Field(default=None, description="The most; anywhere if unset.")
    adapter: str = Field(default="", pattern="^[ACGT]*$", description="What each read begins with.")


class ChannelSpec(Strict):
    """Keys that are left out keep the value of `base`."""

    format: int = CHANNEL_FORMAT
    source: str | None = Field(default=None, description="Where the figures come from.")
    base: str | None = Field(default=None, description="The shipped channel or channel file to start from.")
    error_rate: Rate | None = Field(default=None, description="Scales the sequencing errors to this total.")
    substitution: Rate | None = Field(default=None, description="Independent sequencing errors per base.")
    insertion: Rate | None = None
    deletion: Rate | None = None
    loss: Share | None = Field(default=None, description="The share of oligos that are lost outright.")
    skew: float | None = Field(default=None, ge=0, le=3, description="Sigma of the log-normal abundance.")
    molecules: float | None = Field(default=None, gt=0, le=1e9, description="Stored per oligo, before PCR.")
    half_lives: float | None = Field(
        default=None, ge=0, le=60, description="Time in storage: each halves the intact molecules."
    )
    cross_talk: Share | None = Field(
        default=None,
        description="In a PCR that selects from a tube, another oligo's yield over a selected one's.",
    )
    reversed: Share | None = Field(default=None, description="The share of reads from the other strand.")
    exact_depth: bool | None = Field(default=None, description="Give every oligo the same number of reads.")
    replay: ReplaySource | None = None
    quality_shares: list[Share] | None = Field(default=None, min_length=QUALITIES, max_length=QUALITIES)
    synthesis: Errors | None = None
    sequencing: Errors | None = None
    amplification: Errors | None = Field(default=None, description="A copy's errors, which both mates show.")
    fraying: list[Weight] | None = Field(default=None, description="Weights of losing 0, 1, ... end bases.")
    breakage: float | None = Field(default=None, ge=0, le=0.25, description="Breaks per base in storage.")
    breakage_by_base: list[Weight] | None = Field(
        default=None, min_length=4, max_length=4, description="Weights of breaking at A, C, G and T."
    )
    size_selection: SizeSelectionSpec | None = None
    tail: TailSpec | None = Field(default=None, description="Added to the 3' end of each piece.")
    transposase: TransposaseSpec | None = None
    read_length: int | None = Field(default=None, ge=0, le=2000, description="Cycles; 0 for no limit.")
    paired: bool | None = Field(default=None, description="Read each molecule from both ends.")
    parameters: dict[str, Any] | None = Field(
        default=None, description="Those of the plug-in that is the base."
    )


def shipped_channels() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("resources/channels").glob("*.json"))}


def _sequencing(spec: ChannelSpec, model: ErrorModel) -> ErrorModel:
    rates = [getattr(spec, kind) for kind in _KINDS]
    if rates != [None] * 3:
        model = ErrorModel.uniform(*(rate or 0.0 for rate in rates))
    if spec.error_rate is None:
        return model
    if not sum(model.rates()) > 1e-7 or not spec.error_rate:
        return ErrorModel.uniform(*[spec.error_rate / 3] * 3)
    if rates != [None] * 3:
        return ErrorModel.uniform(*(rate * spec.error_rate / sum(model.rates()) for rate in model.rates()))
    for _ in range(4):  # Bursts make the total not quite proportional to the factor.
        model = model.scaled(spec.error_rate / sum(model.rates()))
    return model


def _check_library(library: Library) -> None:
    selection, tail, enzyme = library.size_selection, library.tail, library.transposase
    for name in ("fraying", "breakage_by_base"):
        if (weights := getattr(library, name)) and not sum(weights):
            raise InputError(f"{name}: all weights are 0; make one of them positive")
    if selection and selection.all_from <= selection.none_up_to:
        raise InputError("size_selection: all_from is not above none_up_to; raise it")
    if tail and tail.longest < tail.shortest:
        raise InputError("tail: longest is below shortest; swap them")
    if enzyme and enzyme.farthest is not None and enzyme.farthest < enzyme.nearest:
        raise InputError("transposase: farthest is below nearest; swap them")
    if library.paired and not library.read_length:
        raise InputError("paired reads need a read_length; give the cycles of each mate, such as 150")


def _library(spec: ChannelSpec, base: Library) -> Library:
    kinds = {"size_selection": SizeSelection, "tail": Tail, "transposase": Transposase}
    changes: dict[str, Any] = {}
    for name, value in spec.model_dump(include=set(LIBRARY_KEYS)).items():
        if name in kinds and value is not None:
            changes[name] = kinds[name](**value)
        elif value is not None:
            changes[name] = tuple(value) if isinstance(value, list) else value
    library = replace(base, **changes)
    if spec.breakage_by_base and not library.breakage and spec.breakage is None:
        raise InputError("breakage_by_base does nothing without breakage; give the breaks per base too")
    _check_library(library)
    return library


def _aged(spec: ChannelSpec, base: Channel) -> dict[str, Any]:
    half_lives = base.half_lives if spec.half_lives is None else spec.half_lives
    stored = spec.molecules or (base.molecules and base.molecules * 2**base.half_lives)
    if half_lives and not stored:
        raise InputError(
            "half_lives cannot thin an endless supply; give 'molecules' too, the number stored of each oligo"
        )
    return {"half_lives": half_lives, "molecules": stored and stored / 2**half_lives}


def _build(spec: ChannelSpec, folder: Path, depth: int) -> Channel:
    channel = Channel(ErrorModel.uniform(0, 0, 0))
    if spec.base is not None:
        if depth > _DEEPEST_BASE:
            raise InputError("channel files name each other as base in a circle; break it")
        channel = _load(spec.base, folder, depth + 1)
    changes = spec.model_dump(
        include={"source", "loss", "skew", "cross_talk", "reversed", "exact_depth"}, exclude_none=True
    )
    changes |= _aged(spec, channel)
    if spec.synthesis:
        changes["synthesis"] = spec.synthesis.model()
    if spec.amplification:
        changes["amplification"] = spec.amplification.model()
    if spec.quality_shares and sum(spec.quality_shares):
        changes["quality_shares"] = np.array(spec.quality_shares)
    if spec.parameters is not None:
        if channel.plugged is None:
            raise InputError("parameters are for a plug-in; name one as base, or remove them")
        changes["plugged"] = channel.plugged.with_parameters(spec.parameters)
    if spec.replay:
        changes["replay_files"] = (
            user_path(spec.replay.clusters, folder),
            user_path(spec.replay.design, folder),
        )
    sequencing = _sequencing(spec, spec.sequencing.model() if spec.sequencing else channel.sequencing)
    return replace(channel, sequencing=sequencing, library=_library(spec, channel.library), **changes)


def _load(source: str | Path | dict[str, Any], folder: Path, depth: int) -> Channel:
    path = None
    if isinstance(source, str) and source.lstrip().startswith("{"):
        source = parse_mapping(source)
    if not isinstance(source, dict):
        shipped = shipped_channels()
        path = (shipped.get(source) or user_path(source, folder)) if isinstance(source, str) else source
        if not path.exists() and not path.suffix and isinstance(source, str):
            plugged = PluggedErrors(require(CHANNEL, source, shipped), {})
            return Channel(ErrorModel.uniform(0, 0, 0), plugged=plugged if depth else plugged.checked())
        source, folder = load_mapping(path), path.parent
    try:
        if path and not source:
            raise InputError(f"is empty; see {MANUAL} for its keys")
        if isinstance(version := source.get("format"), int) and version > CHANNEL_FORMAT:
            raise InputError(f"is in channel format {version}, newer than this dnacodec; upgrade dnacodec")
        channel = _build(validated(ChannelSpec, source, MANUAL), folder, depth)
        return replace(channel, files=(*channel.files, path)) if path else channel
    except InputError as error:
        raise InputError(f"{path or 'channel'}: {error}") from error


def load_channel(source: str | Path | dict[str, Any]) -> Channel:
    """From a shipped channel's name, a file, or the keys of such a file as a dict or in braces."""
    return _load(source, Path(), 0)


def _rounded(values: np.ndarray) -> list[float]:
    return [float(f"{value:.3g}") for value in values.ravel().tolist()]


def errors_as_keys(model: ErrorModel) -> dict[str, Any]:
    """The rates come first for the reader's sake; where `events` is given, it rules."""
    figures = dict(zip(_KINDS, model.rates(), strict=True))
    figures |= {name: getattr(model, name) for name in ("deletion_burst", "insertion_burst", "shared")}
    keys: dict[str, Any] = {name: round(float(value), 6) for name, value in figures.items()}
    return keys | {name: _rounded(getattr(model, name)) for name in _TABLES}


def save_channel(channel: Channel, path: str | Path) -> None:
    keys = {name: getattr(channel, name) for name in ("source", "loss", "skew", "molecules", "reversed")}
    keys["cross_talk"] = channel.cross_talk or None
    if channel.quality_shares is not None:
        keys["quality_shares"] = _rounded(channel.quality_shares)
    keys |= {name: value for name, value in asdict(channel.library).items() if value}

    def lines(mapping: dict[str, Any], indent: str) -> str:
        rows = (
            f'{indent} "{key}": '
            + (
                lines(value, f"{indent} ")
                if isinstance(value, dict)
                else json.dumps(value, separators=(",", ":"))
            )
            for key, value in mapping.items()
            if value is not None
        )
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"

    stages = {name: errors_as_keys(model) for name in _STAGES if (model := getattr(channel, name))}
    write_text(path, lines({"format": CHANNEL_FORMAT, **keys, **stages}, "") + "\n")
