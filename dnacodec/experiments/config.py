"""The workflow's config file (config/README.md)."""

import dataclasses
import json
import re
import unicodedata
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    create_model,
    model_validator,
)

from dnacodec.channels.spec import ChannelSpec, shipped_channels
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.files import read_text
from dnacodec.core.plugin_table import CHANNEL, load_files, require
from dnacodec.core.validation import Strict, load_mapping, validated
from dnacodec.experiments.axes import informal_range, needs_sweep, varied, with_value
from dnacodec.experiments.inputs import about, expanded
from dnacodec.formats.native.settings import AUTO_PRIMERS, POOL_KEYS, PoolSettings
from dnacodec.formats.registry import OWN_CODEC
from dnacodec.formats.spec import Codec, load_codec
from dnacodec.reads.primers import Primers
from dnacodec.traces.plugged import trace_plugin

MANUAL = "config/README.md"
NAME = r"\w[\w.+-]*"
"""Names become folders."""
FIND_PRIMERS = "auto"
OWN_CODEC_SPECS = (None, OWN_CODEC, {"name": OWN_CODEC})
OWN_FORMAT_KEYS = set(POOL_KEYS) - {"primers"}
"""The keys of a pool that another codec has no use for."""
MOST_SHARDS = 1000
"""Slurm's default limit on an array of jobs."""
USUAL_TRIALS = 10
"""Of a titration, at each depth: enough to show the share in tenths."""
_USUAL_SHEET = "config/samples.tsv"
_BASE_SIXTY = re.compile(r"(?m)^[^#\n]*?\w:[ \t]+(\d+(?::[0-5]?\d)+)[ \t]*(?:[,}#]|$)")
"""YAML reads 1:10 as 70."""


def checked_name(name: object) -> str:
    name = unicodedata.normalize("NFC", str(name))  # macOS may spell an accent as a mark of its own.
    if not re.fullmatch(NAME, name):
        raise InputError(f"'{name}' cannot name a folder; use letters, digits and _ . + -")
    return name


def _codec_keys(spec: Any) -> dict[str, Any] | None:
    """A codec's file is read here, so that the jobs' arguments change when it does."""
    if spec in OWN_CODEC_SPECS:
        return None
    if not isinstance(spec, str | dict):
        raise InputError("takes a name, a file, or keys such as {name: dna-rs, n: 823, k: 742}")
    return json.loads(load_codec(spec).to_json())


def _checked_decoder(name: str) -> str:
    trace_plugin(name)
    return name


CodecKeys = Annotated[dict[str, Any] | str | None, BeforeValidator(_codec_keys)]
"""Written as `--codec` takes it. Once checked it is a codec's keys, or None for our own format."""
Sha256 = Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")]
Name = Annotated[str, BeforeValidator(checked_name)]
PathList = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Effort = Annotated[int, Field(ge=0, le=4)]
Decoder = Annotated[str, AfterValidator(_checked_decoder)]

_pool_fields: dict[str, Any] = {
    field.name: (field.type, Field(default=field.default, description=POOL_KEYS[field.name]))
    for field in dataclasses.fields(PoolSettings)
}
PoolKeys: Any = create_model("PoolKeys", __base__=Strict, **_pool_fields)


class Pool(PoolKeys):
    files: PathList = Field(
        default=[], description="The files and folders to store. A pool needs these or a design."
    )
    codec: CodecKeys = Field(default=None, description="Another program's format, with its parameters.")
    design: str | None = Field(
        default=None,
        description="With a codec, in place of files: the oligos of a pool that was made elsewhere.",
    )
    sha256: Sha256 | None = Field(default=None, description="With a design: the stored file's hash.")
    size: NonNegativeInt | None = Field(default=None, description="With a design: the stored file's bytes.")

    @model_validator(mode="after")
    def _has_one_source(self) -> "Pool":
        if not self.design and not self.files:
            raise InputError("files: is missing or empty; list the files to store")
        if self.design and self.files:
            raise InputError("has both files and a design; remove the design to encode the files")
        if self.design and not self.codec:
            raise InputError(
                "has a design but no codec; give its format, or put the design in the sample sheet"
            )
        if self.design and self.primers == AUTO_PRIMERS:
            raise InputError(
                "has a design, so its primers cannot be chosen; give those that it was made with"
            )
        if not self.design and (self.sha256, self.size) != (None, None):
            raise InputError("sha256 and size are for a pool with a design; remove them")
        return self

    @model_validator(mode="after")
    def _has_keys_of_one_format(self) -> "Pool":
        if self.codec and (strays := sorted(self.model_fields_set & OWN_FORMAT_KEYS)):
            raise InputError(f"{strays[0]} is a key of dnacodec's own format; remove it, or remove the codec")
        return self

    def settings(self) -> PoolSettings:
        # The other programs add no primers unless asked.
        usual = {"primers": "none"} if self.codec else {}
        return PoolSettings(**usual | self.model_dump(include=set(POOL_KEYS), exclude_unset=True))

    def peer(self) -> Codec | None:
        return load_codec(self.codec) if self.codec else None


class Decoding(Strict):
    effort: Effort = Field(default=4, description="The hardest search to try before giving up.")
    decoder: Decoder = Field(default="joint", description="joint, published, or a plug-in trace decoder.")


class Decode(Decoding):
    shards: PositiveInt | None = Field(
        default=None, le=MOST_SHARDS, description="Decoding jobs per sample; by size if unset."
    )
    manifest: bool = Field(default=True, description="Use a pool's pool.json if its label cannot be read.")
    early_stop: bool = Field(default=False, description="Stop reading a sample once its files are confirmed.")
    deep_search: bool = Field(default=False, description="Search many more reads for a dnacodec pool.")


class Titration(Strict):
    trials: PositiveInt = Field(
        default=USUAL_TRIALS, description="The subsamples at each depth that matters."
    )
    depths: list[PositiveFloat] = Field(
        default=[], description="The reads per oligo to try; those where the curve turns if unset."
    )
    seed: NonNegativeInt = Field(default=0, description="The seed of the subsamples.")
    effort: Effort = Field(
        default=2,
        description="Of the trials, where higher ones take long to fail; the sample's own if you set one.",
    )


def _titration_keys(value: Any) -> Any:
    if not isinstance(value, bool | dict | Titration | None):
        raise InputError("takes true, false, or keys such as {trials: 20}")
    return {} if value is True else None if value is False else value


class Order(Strict):
    vendor: str | None = Field(default=None, description="Check each pool against this vendor's limits.")
    min_length: PositiveInt | None = Field(default=None, description="The shortest oligo, with its primers.")
    max_length: PositiveInt | None = Field(default=None, description="The longest oligo, with its primers.")
    max_oligos: PositiveInt | None = Field(
        default=None, description="A larger pool is also written in parts."
    )


def _pool_names(value: Any) -> Any:
    return re.split(r"\s*[,;]\s*", value.strip()) if isinstance(value, str) else value


class Tube(Order):
    pools: Annotated[list[Name], BeforeValidator(_pool_names)] = Field(
        min_length=1, description="The pools that are synthesised together."
    )


def check_primers(primers: str | None) -> None:
    if primers and primers.lower() != FIND_PRIMERS:
        Primers.parse(primers)


class Point(Strict):
    """The keys of a sweep, with one value each, and with pools and channels in place of their names."""

    pool: Pool | None = Field(default=None, description="A pool's name, or its keys over those of `base`.")
    channel: ChannelSpec | None = Field(default=None, description="A channel's name, file or keys.")
    depth: float = Field(default=10, gt=0, le=1e6, description="Simulated reads per oligo.")
    frames: PositiveInt | None = Field(
        default=None,
        description="Decode so many single strands, each with exactly `depth` reads, in place of the pool.",
    )
    sample: Name | None = Field(
        default=None, description="A sample of the sheet to subsample, in place of a channel."
    )
    reads: PathList = Field(default=[], description="Real reads to subsample, in place of a channel.")
    mates: PathList = Field(default=[], description="The second file of each pair.")
    fraction: float = Field(
        default=1, gt=0, le=1, description="The share of the reads, or of the sample's, to keep."
    )
    primers: str | None = Field(default=None, description="As in the sample sheet.")
    codec: CodecKeys = Field(default=None, description="Replaces the pool's; or that of the real reads.")
    sha256: Sha256 | None = Field(default=None, description="As in the sample sheet.")
    size: NonNegativeInt | None = Field(default=None, description="As in the sample sheet.")
    seed: NonNegativeInt = Field(default=0, description="Each seed is one trial of every point.")
    decode: Decoding = Field(default=Decoding(), description="Overrides the config's own.")
    search: str | None = Field(default=None, description="The setting whose threshold to find.")

    @model_validator(mode="before")
    @classmethod
    def _has_no_stray_key(cls, keys: dict[str, Any]) -> dict[str, Any]:
        parents: dict[str, type[Strict]] = {"pool": Pool, "channel": ChannelSpec, "decode": Decoding}
        for parent, model in parents.items():
            for key in sorted(set(keys) & set(model.model_fields) - set(cls.model_fields)):
                base = "base: NAME, " * (parent != "decode")
                raise InputError(f"{key} is a key of {parent}; write {parent}: {{{base}{key}: ...}}")
        return keys

    @model_validator(mode="after")
    def _has_one_source(self) -> "Point":
        if self.frames and (self.reads or self.sample or not self.depth.is_integer()):
            raise InputError("frames needs a pool, a channel, and a whole number of reads under depth")
        if self.sample:
            for key in sorted(self.model_fields_set - {"sample", "fraction", "seed", "decode"}):
                remedy = "vary 'fraction', or set 'titrate'" if key == "depth" else "remove it"
                raise InputError(
                    f"names a sample, whose row says what its reads are, so it takes no {key}; {remedy}"
                )
            return self
        if self.reads and self.model_fields_set & {"channel", "depth"}:
            raise InputError("has real reads, so it takes no channel or depth; vary 'fraction' to subsample")
        if not self.reads and (self.mates or not (self.pool and self.channel)):
            raise InputError("has no reads; give a sample, reads, or a pool and a channel to simulate")
        if not self.reads and self.pool and self.pool.design:
            raise InputError("its pool has a design and no files to encode; simulate it in the sample sheet")
        if not self.reads and "fraction" in self.model_fields_set:
            raise InputError("fraction is for real reads; vary 'depth' for simulated ones")
        if (self.sha256, self.size) != (None, None) and not (
            self.reads and (self.codec or (self.pool and self.pool.codec))
        ):
            raise InputError("sha256 and size are for real reads with a codec; remove them")
        if self.pool and self.pool.settings().primers == AUTO_PRIMERS:
            raise InputError("primers 'auto' is for the pools under 'pools'; name one of them as base")
        check_primers(self.primers)
        return self


def _headings(value: Any) -> Any:
    """YAML reads a heading such as 2024 as a number."""
    cells = value if isinstance(value, list) else _pool_names(value)
    return (
        [str(cell) if isinstance(cell, int | float) else cell for cell in cells]
        if isinstance(cells, list)
        else cells
    )


class Plugins(Strict):
    plugins: PathList = Field(default=[], description="Python files that add codes, channels and the like.")


class Config(Plugins):
    pools: dict[Name, Pool] = Field(default={}, description="The pools to encode, by name.")
    tubes: dict[Name, Tube] = Field(default={}, description="The orders of several pools, by name.")
    channels: dict[Name, ChannelSpec] = Field(default={}, description="Channels that samples can name.")
    samples: str | None = Field(default=_USUAL_SHEET, description="The sample sheet, or null.")
    decode: Decode = Field(default=Decode(), description="For samples and sweeps that do not set their own.")
    order: Order = Field(default=Order(), description="The limits that each pool is checked against.")
    titrate: Annotated[Titration | None, BeforeValidator(_titration_keys, bool | Titration | None)] = Field(
        default=None, description="Find the lowest depth of each sample and pool: true, or the keys below."
    )
    compare: Annotated[list[str], BeforeValidator(_headings)] | None = Field(
        default=None, description="The sheet's columns that the report groups samples by; your own if unset."
    )
    sweeps: dict[Name, dict[str, Any]] = Field(
        default={}, description="Grids of trials, by name. Any value in them can be a list or a range."
    )

    @model_validator(mode="after")
    def _has_its_tubes_pools(self) -> "Config":
        for name, tube in self.tubes.items():
            with about(f"tubes.{name}"):
                if name in self.pools and tube.pools != [name]:
                    raise InputError("is also a pool's name, so a sample could mean either; rename one")
                for pool in tube.pools:
                    if pool not in self.pools:
                        raise self.unknown_pool(pool)
                    if self.pools[pool].design:
                        raise InputError(
                            f"the pool '{pool}' has a design, so it is not ordered here; remove it"
                        )
                    if tube.pools.count(pool) > 1:
                        raise InputError(f"lists the pool '{pool}' twice; remove one")
        return self

    @property
    def ordered_pools(self) -> list[str]:
        """Those that are encoded here, and so get sheets for a vendor."""
        return [name for name, pool in self.pools.items() if not pool.design]

    def unknown_pool(self, name: str) -> InputError:
        if not self.pools:
            return InputError(f"unknown pool '{name}': the config has none; add it under 'pools'")
        return unknown_name("pool", name, self.pools)

    def check_channel_name(self, name: str) -> None:
        known = [*self.channels, *shipped_channels()]
        if not (name in known or name.startswith("{") or Path(name).suffix or Path(name).exists()):
            require(CHANNEL, name, known)


def _refuse_several_values(content: dict[str, Any]) -> None:
    """Outside a sweep, answer a list or a range with the sweep that was probably meant."""
    sections = {
        name: content[name] for name in ("pools", "channels", "decode") if isinstance(content.get(name), dict)
    }
    for key, values in varied(sections):
        if len(key) < (2 if key[0] == "decode" else 3) or key[-1] == "shards":
            continue
        if key[-1] == "primers" and re.fullmatch("(?i)[ACGT]+", "".join(map(str, values))):
            raise InputError(f"{'.'.join(key)}: is a list; write the pair as {','.join(values)}")
        sweep: dict[str, Any] = {
            "pool": next(iter(sections.get("pools", ())), "POOL"),
            "channel": "nanopore-r9",
        }
        if key[0] == "decode":
            sweep = with_value(sweep, key, values)
        else:
            sweep[key[0].removesuffix("s")] = with_value({"base": key[1]}, key[2:], values)
        raise InputError(f"{'.'.join(key)}: {needs_sweep(sweep)}")


def _refuse_informal_ranges(content: dict[str, Any], parents: str = "") -> None:
    for key, value in content.items():
        if isinstance(value, dict):
            _refuse_informal_ranges(value, f"{parents}{key}.")
        elif key not in (
            "plugins",
            "files",
            "reads",
            "mates",
            "sample",
            "design",
            "pool",
            "codec",
            "channel",
            "base",
            "source",
        ) and (written := informal_range(value)):
            raise InputError(
                f"{parents}{key}: '{value}' is not a value; a sweep's range is written {written}"
            )


def _load_plugins(content: dict[str, Any]) -> None:
    """Before the other keys are checked, since they may use the plug-ins' names."""
    files = validated(Plugins, {"plugins": content.get("plugins") or []}, MANUAL).plugins
    with about("plugins"):
        load_files(expanded(files))


def parse_config(content: dict[str, Any]) -> Config:
    # A heading with nothing under it is null in YAML.
    given = {key: value for key, value in content.items() if value is not None or key == "samples"}
    if "samples" not in given and not Path(_USUAL_SHEET).exists():
        given["samples"] = None
    _load_plugins(given)
    _refuse_several_values(given)
    _refuse_informal_ranges(given)
    return validated(Config, given, MANUAL)


def load_config(path: str | Path) -> dict[str, Any]:
    """The keys in a config file, unless YAML would misread it in silence."""
    text = read_text(path)
    if colons := _BASE_SIXTY.search(text):
        line = text.count("\n", 0, colons.start(1)) + 1
        raise InputError(
            f"{path}: line {line}: '{colons[1]}' is not a value; a sweep's range is written "
            "{from: 2, to: 10, step: 2}"
        )
    return load_mapping(path)


def load_pool_keys(path: Path) -> dict[str, Any]:
    """The keys of `PoolSettings` in a file, and its `codec` if any: at the top level, or under the only pool."""
    content = load_config(path)
    with about(str(path)):
        if "pools" not in content:
            _load_plugins(content)
            content.pop("plugins", None)
            pool = validated(Pool, {"files": "."} | content, MANUAL)
        elif len(pools := parse_config(content).pools) == 1:
            (pool,) = pools.values()
            if pool.design:
                raise InputError(
                    "its pool has a design, so there is nothing to encode; give it files instead"
                )
        else:
            raise InputError(f"has {len(pools)} pools; give a file with one, or with just a pool's keys")
        return dataclasses.asdict(pool.settings()) | ({"codec": pool.codec} if pool.codec else {})
