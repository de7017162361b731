"""What is to be done with one sample, as plain values that the workflow hands to its jobs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dnacodec.core.files import file_sha256
from dnacodec.formats.native.container import collect
from dnacodec.formats.native.extraction import safe_name


@dataclass(frozen=True, kw_only=True)
class SampleReads:
    paths: list[str]
    mates: list[str]
    primers: str | None
    """None to find them."""
    salvage: bool
    barcodes: Sequence[Sequence[Any]] = ()
    """If the files hold several samples: the fields of this one's `GivenSample`, and then of its rivals'."""
    by_pool: bool = False
    """Whether the files are named after the sample's pools, so that their names show no other samples."""


@dataclass(frozen=True, kw_only=True)
class ExpectedPool:
    name: str
    """The user's."""
    stored: list[str]
    """The files and folders that it holds."""
    fasta: str
    """The design, which the decoder never sees."""
    manifest: str
    primers: str
    codec: str | None = None
    """With `sha256` and `size`, what the decoder is told of a pool in another program's format."""
    sha256: str | None = None
    size: int | None = None


@dataclass(frozen=True, kw_only=True)
class SampleWork:
    name: str
    reads: SampleReads
    pools: list[ExpectedPool]
    decoder: str
    model: str | None
    effort: int = 0
    use_manifests: bool = True
    deep_search: bool = False
    early_stop: bool = False
    codec: str | None = None
    """With `sha256` and `size`, for a sample that names no pool of the config."""
    sha256: str | None = None
    size: int | None = None
    wants_strands: bool = False
    design: str | None = None
    length: int | None = None

    @classmethod
    def of(cls, plain: dict[str, Any]) -> "SampleWork":
        pools = [ExpectedPool(**pool) for pool in plain["pools"]]
        return cls(**plain | {"reads": SampleReads(**plain["reads"]), "pools": pools})


def stored_hashes(paths: Sequence[str]) -> dict[str, str]:
    """Of the files that a pool holds, by the name that each comes back under."""
    return {safe_name(name): file_sha256(path) for name, path in collect(paths).items() if path.is_file()}
