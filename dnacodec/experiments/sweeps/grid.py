"""Expand a sweep of the config into its points, each with a task for every seed."""

import dataclasses
import itertools
import json
import math
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from pydantic import TypeAdapter, ValidationError

from dnacodec.channels.library import LIBRARY_KEYS
from dnacodec.channels.spec import load_channel
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.validation import validated
from dnacodec.experiments.axes import MANUAL, MOST_TRIALS, Key, axis_values, flow_text, varied, with_value
from dnacodec.experiments.config import (
    FIND_PRIMERS,
    OWN_CODEC_SPECS,
    OWN_FORMAT_KEYS,
    Config,
    Decoding,
    Point,
    Pool,
)
from dnacodec.experiments.inputs import about, expanded
from dnacodec.experiments.pools import reading_keys, settings_json
from dnacodec.experiments.samples import Sample
from dnacodec.experiments.sweeps.tasks import HIGHEST, LOWEST, Task, Trial, content_name
from dnacodec.formats.registry import OWN_CODEC
from dnacodec.pipeline.sample_work import SampleWork

_SEED = ("seed",)
_READ_FROM_POOL = {"base", "files", "primers", "codec", "design", "sha256", "size"}
"""The keys of a pool that real reads have a use for, or that it must have."""
_NOT_OF_FRAMES = {"loss", "skew", "reversed", "exact_depth", *LIBRARY_KEYS}
"""The keys of a channel that decide how many reads a strand gets, and which part of it they show."""


class Sheet(Protocol):
    """What a sweep asks of the experiment about the samples that it names."""

    @property
    def samples(self) -> Mapping[str, Sample]: ...

    def sample_work(self, sample: str) -> SampleWork: ...

    def sample_plugins(self, sample: str) -> list[str]: ...

    def read_files(self, sample: str) -> list[str]: ...

    def expected_bases(self, sample: str) -> float: ...

    def channel(self, name: str | None) -> str | None: ...

    def channel_files(self, name: str | None) -> list[str]: ...


def _column(key: Key) -> str:
    """`inner` for pool.inner, and `channel` for channel.base."""
    return key[0] if key[-1] == "base" else ".".join(key[1:] or key)


def _columns(keys: list[Key]) -> list[str]:
    """Keys that end alike, such as primers and pool.primers, are written in full."""
    names = list(map(_column, keys))
    return [name if names.count(name) == 1 else ".".join(key) for name, key in zip(names, keys, strict=True)]


def _cells(key: Key, values: list[Any]) -> list[str]:
    """An axis's values as a table shows them. A codec goes by its name, where that tells it from the others."""
    if key[-1] == "codec":
        names = [value.get("name") if isinstance(value, dict) else value or OWN_CODEC for value in values]
        values = [
            name if names.count(name) == 1 else value for name, value in zip(names, values, strict=True)
        ]
    return list(map(flow_text, values))


def _seeds(written: list[Any]) -> list[int]:
    try:
        if min(seeds := TypeAdapter(list[int]).validate_python(written)) >= 0:
            return list(dict.fromkeys(seeds))
    except ValidationError:
        pass
    raise InputError("seed: takes whole numbers from 0 up; for ten trials a point, write {from: 1, to: 10}")


class Grid:
    def __init__(self, name: str, config: Config, sheet: Sheet) -> None:
        self._config, self._sheet, self._written = config, sheet, dict(config.sweeps[name])
        self.idle: dict[str, str] = {}
        """The keys that have no effect, each with the reason and the remedy."""
        search, axes = self._written.pop("search", None), {}
        for key, written in varied(self._written):
            with about(".".join(key)):
                axes[key] = axis_values(written)
        seeds = _seeds(axes.pop(_SEED, [self._written.get("seed", 0)]))
        self._written.pop("seed", None)
        self.searched = self._searched_key(search, axes)
        if self.searched and self._written.get("frames"):
            raise InputError("search finds where files come back, and frames decodes none; remove one")
        values = axes.pop(self.searched, [])
        if (count := math.prod(map(len, axes.values())) * len(seeds)) > MOST_TRIALS:
            raise InputError(f"has {count:,} trials; keep a sweep to {MOST_TRIALS:,}")
        self.columns = _columns(list(axes))
        self.pools: dict[str, Pool] = {}
        self.points: list[tuple[list[str], list[Task]]] = []
        """The cells of `columns`, and the tasks."""
        labels = itertools.product(*(_cells(key, values) for key, values in axes.items()))
        for cells, combination in zip(labels, itertools.product(*axes.values()), strict=True):
            settings = self._written
            for key, value in zip(axes, combination, strict=True):
                settings = with_value(settings, key, value)
            task = self._search(settings, values) if self.searched else Task(self._trial(settings))
            tasks = [
                dataclasses.replace(task, trial=dataclasses.replace(task.trial, seed=seed)) for seed in seeds
            ]
            self.points.append((list(cells), tasks))
        self._note_idle_keys(axes, seeds)

    def _note_idle_keys(self, axes: dict[Key, list[Any]], seeds: list[int]) -> None:
        firsts = [tasks[0] for _, tasks in self.points]
        names = np.array([task.name for task in firsts]).reshape([len(values) for values in axes.values()])
        for place, key in enumerate(axes):
            if len(axes[key]) > 1 and (names == names.take([0], place)).all():
                self.idle[".".join(key)] = "since all its values give the same trials; remove it"
        published = all(task.trial.decoder == "published" for task in firsts)
        if published and "effort" in (self._written.get("decode") or ()):
            self.idle["decode.effort"] = "with the decoder 'published', which has one effort; remove it"
        if isinstance(channel := self._written.get("channel"), dict) and "cross_talk" in channel:
            self.idle["channel.cross_talk"] = (
                "in a sweep, which has one pool and no tube; give samples the channel"
            )
        if isinstance(channel, dict) and all(task.trial.frames for task in firsts):
            for name in sorted(_NOT_OF_FRAMES.intersection(channel)):
                self.idle[f"channel.{name}"] = (
                    "on frames, which have a fixed number of whole reads; remove it"
                )
        written = self._written.get("pool")
        peers = [pool for pool in self.pools.values() if pool.codec]
        for name in (
            sorted(OWN_FORMAT_KEYS.intersection(written)) if peers and isinstance(written, dict) else ()
        ):
            if ("pool", name) in axes or len(peers) == len(self.pools):
                self.idle[f"pool.{name}"] = "on the pools that have a codec; vary the codec's own parameters"
        if any(task.trial.pool for task in firsts):
            return
        if len(seeds) > 1 and not self.searched and all(task.trial.fraction == 1 for task in firsts):
            self.idle["seed"] = (
                "when all real reads are kept, so the intervals are too narrow; set 'fraction'"
            )
        if isinstance(written, dict):
            for name in sorted(set(written) - _READ_FROM_POOL):
                self.idle[f"pool.{name}"] = "on real reads, whose pool is already made; remove it"

    @staticmethod
    def _searched_key(search: Any, axes: dict[Key, list[Any]]) -> Key:
        if search is None:
            return ()
        if str(search).rpartition(".")[2] not in (*LOWEST, *HIGHEST):
            raise unknown_name("search", str(search), (*LOWEST, *HIGHEST))
        for key in axes:
            if search in (_column(key), ".".join(key)):
                return key
        raise InputError(f"search: {search} has no values to search; give it a list or a range ({MANUAL})")

    def _search(self, settings: dict[str, Any], values: list[Any]) -> Task:
        try:
            ordered = sorted(set(map(float, values)), reverse=self.searched[-1] in HIGHEST)
        except (TypeError, ValueError):
            raise InputError(f"{'.'.join(self.searched)}: a search needs numbers; correct its list") from None
        self._trial(with_value(settings, self.searched, ordered[0]))
        return Task(
            self._trial(with_value(settings, self.searched, ordered[-1])), self.searched, tuple(ordered)
        )

    def _pool_keys(self, written: Any, codec: dict[str, Any]) -> Any:
        """`codec` holds the sweep's own key of that name, if it has one."""
        keys = dict(written) if isinstance(written, dict) else {"base": written}
        if codec and "codec" in keys:
            raise InputError("codec is given twice, in the sweep and in its pool; remove one")
        keys, inherited = keys | codec, {}
        if "base" in keys:
            if (base := str(keys.pop("base"))) not in self._config.pools:
                raise self._config.unknown_pool(base)
            inherited = self._config.pools[base].model_dump(exclude_unset=True)
        if keys.get("codec") in OWN_CODEC_SPECS:
            return inherited | keys
        # One list may hold our format and others, so the keys that ours needs are no error beside a codec.
        return {key: value for key, value in (inherited | keys).items() if key not in OWN_FORMAT_KEYS}

    def _channel_keys(self, written: Any) -> Any:
        keys = dict(written) if isinstance(written, dict) else {"base": str(written)}
        if (base := str(keys.get("base"))) in self._config.channels:
            del keys["base"]
            return self._config.channels[base].model_dump(exclude_defaults=True) | keys
        if "base" in keys:
            self._config.check_channel_name(base)
        return keys

    def _sample_trial(self, settings: dict[str, Any]) -> Trial:
        """Here `pool` picks one of the sample's own."""
        judged = settings.pop("pool", None)
        point, rows = validated(Point, settings, MANUAL), self._sheet.samples
        if point.sample not in rows:
            if not rows:
                raise InputError(
                    f"names the sample '{point.sample}', but the config has no sample sheet; add one"
                )
            raise unknown_name("sample", str(point.sample), rows)
        work = self._sheet.sample_work(str(point.sample))
        if work.wants_strands:
            raise InputError(f"the sample {work.name} recovers strands, which cannot fail; name another")
        if judged is not None and str(judged) not in (own := [pool.name for pool in work.pools]):
            raise InputError(
                f"the sample {work.name} has no pool '{flow_text(judged)}'; name one of its own "
                f"({', '.join(own) or 'it has none'}), or leave 'pool' out"
            )
        decode: dict[str, Any] = {"effort": work.effort, "decoder": work.decoder} | point.decode.model_dump(
            exclude_unset=True
        )
        channel = self._sheet.channel(rows[work.name].channel)
        return Trial(
            sample=json.loads(json.dumps(dataclasses.asdict(work))),
            origin=channel and ("replayed" if load_channel(channel).replay_files else "simulated"),
            judged=None if judged is None else str(judged),
            fraction=float(point.fraction),
            **decode,
        )

    def _trial(self, settings: dict[str, Any]) -> Trial:
        codec = {"codec": settings["codec"]} if "codec" in settings else {}
        settings = {key: value for key, value in settings.items() if value is not None}
        if "sample" in settings:
            return self._sample_trial(settings)
        if "pool" in settings:
            settings["pool"] = self._pool_keys(settings["pool"], codec)
        if "channel" in settings:
            settings["channel"] = self._channel_keys(settings["channel"])
        point = validated(Point, settings, MANUAL)
        decode = self._config.decode.model_dump(include=set(Decoding.model_fields)) | point.decode.model_dump(
            exclude_unset=True
        )
        primers = point.primers or (point.pool.settings().primers if point.pool else FIND_PRIMERS)
        shared = decode | {"primers": None if primers.lower() == FIND_PRIMERS else primers}
        if point.reads:
            return Trial(
                reads=expanded(point.reads),
                mates=expanded(point.mates),
                fraction=float(point.fraction),
                **reading_keys(point.pool, point.codec, point.sha256, point.size),
                **shared,
            )
        assert point.pool is not None and point.channel is not None
        self.pools[pool := content_name([point.pool.files, point.pool.codec, settings_json(point.pool)])] = (
            point.pool
        )
        return Trial(
            pool=pool,
            channel=point.channel.model_dump(exclude_defaults=True),
            depth=float(point.depth),
            frames=point.frames or 0,
            **shared,
        )

    def tasks(self) -> dict[str, Task]:
        return {task.name: task for _, tasks in self.points for task in tasks}
