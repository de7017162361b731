"""What the user chooses about a decode."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dnacodec.channels.model import ErrorModel
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.decoding.search.cluster_decoder import MOST_EFFORT
from dnacodec.formats.native.label import Label
from dnacodec.traces.plugged import trace_plugin

if TYPE_CHECKING:
    from dnacodec.formats.spec import Codec, CodecSource


def given_codec(spec: "CodecSource | None") -> "Codec | None":
    if spec is None:
        return None
    from dnacodec.formats.spec import load_codec  # pydantic takes a tenth of a second to import.

    return load_codec(spec)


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

    def __post_init__(self) -> None:
        tracing = trace_plugin(self.decoder)
        if self.effort not in range(MOST_EFFORT + 1):
            raise unknown_name("effort", str(self.effort), map(str, range(MOST_EFFORT + 1)))
        if self.codec is None:
            if self.sha256 is not None or self.size is not None:
                raise InputError(
                    "a dnacodec pool stores its own hashes and sizes; give these only with --codec"
                )
            return
        if self.manifest is not None or self.deep_search:
            flag = "--deep-search" if self.deep_search else "--manifest"
            raise InputError(f"{self.codec.title} pools have no label; leave out {flag} or --codec")
        if self.sha256 is not None and not re.fullmatch("[0-9a-fA-F]{64}", self.sha256):
            raise InputError(f"'{self.sha256}' is no SHA-256; give the 64 digits that sha256sum prints")
        if self.size is not None and self.size < 0:
            raise InputError(f"the size is {self.size}; give the file's length in bytes")
        if self.pool is not None:
            raise InputError(
                f"{self.codec.title} pools have no names; pick one with --primers in place of --pool"
            )
        reader = self.codec.reader()
        if not tracing and self.decoder not in reader.decoders:
            raise InputError(
                f"{self.codec.title}'s {self.decoder} decoder is not built in; use --decoder joint"
            )
        object.__setattr__(self, "codec", reader.completed(self.codec, self.size))
