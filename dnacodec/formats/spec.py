"""The SPEC of `--codec`: a peer's format, with the parameters under the names that its own program uses."""

import json
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from dnacodec.core.errors import InputError
from dnacodec.core.plugin_table import CODEC, Plugin, find
from dnacodec.core.validation import Strict, load_mapping, parse_mapping, validated
from dnacodec.formats.registry import AUTO, BUILT_IN, OWN_CODEC, PUBLISHED, registered

if TYPE_CHECKING:
    import numpy as np

    from dnacodec.formats.protocol import Expected, Findings, Format, Run
    from dnacodec.formats.recognition import Hypothesis, Survey

MANUAL = "docs/guides/peers.md"
MOST_STRANDS = 1 << 24
"""In a pool of any codec. It is all that DNA-RS can index, and it bounds the tables that a reader makes."""


def _listed(keys: dict[str, Any]) -> str:
    """As YAML in one line."""
    return ", ".join(
        f"{key}: {value if value and isinstance(value, str) else json.dumps(value)}"
        for key, value in keys.items()
    )


class Codec(Strict):
    """A format that keeps no description in its DNA, with the parameters that the user gives. It is a `Finder`."""

    name: str
    title: ClassVar[str]
    fixed_length: ClassVar[bool] = True
    """If not, a pool's length depends on its data, and `strand_length` is the usual one."""
    draws_at_random: ClassVar[bool] = False
    """Whether the original program may write other strands than `write` for the same file."""

    @property
    @abstractmethod
    def strand_length(self) -> int:
        """In bases."""

    @property
    @abstractmethod
    def payload_bytes(self) -> int:
        """The whole bytes of the file that a strand holds."""

    @property
    @abstractmethod
    def codes(self) -> tuple[str, str]:
        """Names for the inner and the outer code."""

    @abstractmethod
    def strand_count(self, size: int) -> int:
        """The strands that a file of `size` bytes takes."""

    @abstractmethod
    def data_strand_count(self, size: int) -> int:
        """Those of them that could not be done without."""

    @abstractmethod
    def write(self, content: bytes) -> tuple["np.ndarray", "np.ndarray"]:
        """The strands' indices, and their bases as uint8[count, strand_length]."""

    def write_file(self, name: str, content: bytes) -> tuple["np.ndarray", "np.ndarray"]:
        """As `write`, for a format that can also store the file's name."""
        return self.write(content)

    @abstractmethod
    def reader(self) -> Any:
        """The `Format` class. Its class methods `completed`, `found` and `restored` each take this codec first."""

    def find(self, run: "Run", expected: Sequence["Expected"]) -> "Findings":
        (pool,) = expected
        findings: Findings = self.reader().found(self, pool, run)
        if findings.refusal or self.name not in PUBLISHED or any(each.seen for each in findings.sightings):
            return findings
        from dnacodec.formats.ranking import correction_in  # It imports every format, and so this module.

        keys = correction_in(run, self)
        return (
            replace(findings, sightings=(), refusal=("parameters", self.misfit(keys))) if keys else findings
        )

    def hypotheses(self, survey: "Survey") -> list["Hypothesis"]:
        """The parameters of this format that some of the survey's strands fit, in any order.

        Those of `self` are a place to start, for what cannot be searched; they may be the defaults.
        """
        return []

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> "Format":
        codec = validated(cls, json.loads(saved["codec"]), MANUAL)
        return codec.reader().restored(codec, saved)

    @property
    def sought(self) -> str:
        """Words for what a decode looks for."""
        return f"{self.title} strand of {self.strand_length} nt"

    @property
    def caution(self) -> str | None:
        """What someone who reads the pool with another program must know."""
        return None

    def check_size(self, size: int) -> None:
        """Refuse a length, given for reading, that no stored file can have."""
        if not 0 <= size <= (most := MOST_STRANDS * self.payload_bytes):
            raise InputError(
                f"the size is {size:,}, and a {self.title} pool with these parameters holds 0 to {most:,} bytes; "
                "give the file's length in bytes"
            )

    def for_reading(self, size: int) -> Self:
        """With all that a reader can be told of the pool that `write` makes of `size` bytes."""
        return self

    def misfit(self, likely: dict[str, Any]) -> str:
        """The message for parameters that the reads contradict."""
        wrong = [key for key, value in likely.items() if getattr(self, key, value) != value]
        given = _listed({key: getattr(self, key) for key in (["name"] if "name" in likely else wrong)})
        better = _listed({key: likely[key] for key in (likely if "name" in likely else wrong)})
        return f"the reads do not fit {given}, but do fit {better}; correct --codec, or set it to auto"

    @property
    def spec(self) -> str:
        """As `--codec` takes it."""
        return f"{{{_listed(self.model_dump(exclude_unset=True))}}}"

    def to_json(self) -> str:
        return json.dumps(self.model_dump(exclude_unset=True))


CodecSource = str | Path | dict[str, Any] | Codec


def _kind(name: str) -> type[Codec]:
    if name == OWN_CODEC:
        raise InputError(f"'{name}' pools describe themselves, and take no parameters; leave the codec out")
    return registered(name)


def _is_name(text: str) -> bool:
    return text in (*PUBLISHED, AUTO) or not (Path(text).suffix or Path(text).is_file())


def codec_file(spec: CodecSource) -> Path | None:
    """The file that holds `spec`, unless it is written in place or is a bare name."""
    if isinstance(spec, dict | Codec):
        return None
    return None if _is_inline(str(spec)) or _is_name(str(spec)) else Path(spec)


def _is_inline(text: str) -> bool:
    return text.lstrip().startswith("{") or ": " in text


def load_codec(spec: CodecSource) -> Codec:
    """From a dict, inline YAML, a YAML file, or a name alone for the original's defaults."""
    if isinstance(spec, Codec):
        return spec
    path = codec_file(spec)
    keys = load_mapping(path) if path else spec
    if not isinstance(keys, dict) and not _is_inline(str(keys)):
        _kind(str(keys))
        keys = {"name": str(keys)}
    try:
        if not isinstance(keys, dict):
            keys = parse_mapping(str(keys))
        if "name" not in keys:
            raise InputError(
                f"has no name; write, with a space after each colon, {{name: dna-rs, ...}} ({MANUAL})"
            )
        return validated(_kind(str(keys["name"])), keys, MANUAL)
    except InputError as error:
        raise InputError(f"{path or 'codec'}: {error}") from error


def codec_plugin(spec: CodecSource | None) -> Plugin | None:
    name = spec and load_codec(spec).name
    return find(CODEC, str(name)) if name and name not in BUILT_IN else None
