"""What the user chooses about a decode."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from dnacodec.channels.model import ErrorModel
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.progress import LOG
from dnacodec.decoding.budget import MOST_EFFORT
from dnacodec.formats.native.label import Label
from dnacodec.formats.protocol import Expected, Finder
from dnacodec.formats.registry import OWN_CODEC, registered
from dnacodec.traces.plugged import trace_plugin

if TYPE_CHECKING:
    from dnacodec.formats.spec import Codec, CodecSource


def given_codec(spec: "CodecSource | None") -> "Codec | None":
    if spec is None:
        return None
    from dnacodec.formats.spec import load_codec  # pydantic takes a tenth of a second to import.

    return load_codec(spec)


def warn_of_idle_effort(decoder: str) -> None:
    """For a user who has chosen an effort."""
    if decoder == "published":
        LOG.warning("--effort has no effect with --decoder published, which has one effort; leave it out")


class NamedPool(NamedTuple):
    """A pool that must come back, such as one that a sample sheet lists."""

    expected: Expected
    """With its name, and with its manifest if it is ours."""
    codec: "Codec | None" = None


def _checked(codec: "Codec", expected: Expected, decoder: str) -> tuple[Finder, list[Expected]]:
    if expected.sha256 is not None and not re.fullmatch("[0-9a-fA-F]{64}", expected.sha256):
        raise InputError(f"'{expected.sha256}' is no SHA-256; give the 64 digits that sha256sum prints")
    if expected.size is not None:
        codec.check_size(expected.size)
    reader = codec.reader()
    if not trace_plugin(decoder) and decoder not in reader.decoders:
        raise InputError(f"{codec.title}'s {decoder} decoder is not built in; use --decoder joint")
    return reader.completed(codec, expected.size), [
        replace(expected, sha256=expected.sha256 and expected.sha256.lower())
    ]


@dataclass(frozen=True, kw_only=True)
class DecodeSettings:
    effort: int = MOST_EFFORT
    decoder: str = "joint"
    pool: str | None = None
    model: ErrorModel | None = None
    """Used for the first pass in place of a fitted one."""
    codec: "Codec | None" = None
    sha256: str | None = None
    size: int | None = None
    manifest: Label | None = None
    """Used where the reads do not show this label."""
    deep_search: bool = False
    """Whether to look for a pool in many more reads, whatever the first of them show."""
    named: tuple[NamedPool, ...] = ()
    expect: int = 0
    """How many pools must come back."""

    def __post_init__(self) -> None:
        trace_plugin(self.decoder)
        if self.effort not in range(MOST_EFFORT + 1):
            raise unknown_name("effort", str(self.effort), map(str, range(MOST_EFFORT + 1)))
        if self.decoder == "published":
            object.__setattr__(self, "effort", MOST_EFFORT)
        if self.expect < 0 or (self.pool is not None and self.expect > 1):
            raise InputError(
                f"{self.expect} pools cannot be expected; give a count from 1, and leave out --pool"
            )
        if self.codec is None:
            if self.sha256 is not None or self.size is not None:
                raise InputError(
                    "a dnacodec pool stores its own hashes and sizes; give these only with --codec"
                )
        elif self.manifest is not None or self.deep_search:
            flag = "--deep-search" if self.deep_search else "--manifest"
            raise InputError(f"{self.codec.title} pools have no label; leave out {flag} or --codec")
        elif self.pool is not None:
            raise InputError(
                f"{self.codec.title} pools have no names; pick one with --primers in place of --pool"
            )
        self.finders()

    @property
    def thorough(self) -> bool:
        """Whether to cluster as carefully as strands with a weak inner code need."""
        return self.deep_search or self.codec is not None or any(pool.codec for pool in self.named)

    def finders(self) -> list[tuple[Finder, list[Expected]]]:
        """The formats to look for, each with what is known of its pools."""
        pools = list(self.named)
        if self.codec or self.manifest or not pools:
            pools.append(NamedPool(Expected(self.sha256, self.size, self.manifest), self.codec))
        others = [_checked(codec, expected, self.decoder) for expected, codec in pools if codec]
        if not (ours := [expected for expected, codec in pools if not codec]):
            return others
        return [(registered(OWN_CODEC)(self.pool, self.deep_search), ours), *others]
