"""The parts of the versioned JSON documents that a page shows (docs/reference/report.md)."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, PositiveInt, ValidationError

from dnacodec.core.errors import InputError
from dnacodec.core.files import MOST_RESULT_BYTES, read_text
from dnacodec.core.validation import parse_json
from dnacodec.decoding.explain.report import REPORT_FORMAT
from dnacodec.pipeline.ordering.order import ORDER_FORMAT

REMEDY = (
    "give the JSON of 'dnacodec decode --report' or 'dnacodec order', or the TSV of a sweep or a titration"
)


class _Part(BaseModel):
    """Unknown keys are passed over, because a format may gain keys."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Fates(_Part):
    total: NonNegativeInt
    fates: dict[str, NonNegativeInt]


class DeliveredFile(_Part):
    path: str
    role: str
    reads: NonNegativeInt
    skipped: str | None


class PoolShape(_Part):
    name: str
    inner: str
    outer: str
    length: PositiveInt
    data_strands: PositiveInt
    total_strands: PositiveInt

    def is_shaped_like(self, other: "PoolShape") -> bool:
        return all(getattr(self, key) == getattr(other, key) for key in PoolShape.model_fields)


class StoredFile(_Part):
    name: str
    size: NonNegativeInt
    sha256: str
    whole: bool = True


class Pieces(_Part):
    median_length: NonNegativeInt
    lengths: list[NonNegativeInt]
    coverage: list[float]


class _ReadsNeeded(_Part):
    single: PositiveInt
    count: NonNegativeInt


class DecodedPool(PoolShape):
    label: str | None = None
    """The name that the pool gives itself, where `name` may be the user's."""
    recovered: bool
    trace: bool
    limit: str | None = None
    message: str | None = None
    parameters_from: str | None = None
    skipped_steps: list[str] = []
    depth_factor: float | None
    futile_chance: float | None = None
    reads_needed: _ReadsNeeded | None = None
    decoder: str | None = None
    note: str | None = None
    unverified: str | None = None
    recovered_strands: NonNegativeInt
    needed_strands: PositiveInt
    effort: NonNegativeInt
    strands_by_depth: list[NonNegativeInt] = Field(min_length=1)
    errors: dict[str, float]
    errors_measured: bool = True
    errors_by_position: dict[str, list[float]]
    pieces: Pieces | None = None
    files: list[StoredFile]

    @property
    def spare_strands(self) -> int:
        return self.recovered_strands - self.needed_strands

    @property
    def error_rate(self) -> float:
        return sum(self.errors.get(kind, 0) for kind in self.errors_by_position)


class PoolMetrics(_Part):
    """A pool's reads, counted against its design (docs/reference/metrics.md)."""

    pool: str
    expected: bool = True
    note: str | None = None
    oligos: NonNegativeInt | None = None
    reads: NonNegativeInt | None = None
    reads_per_oligo: float | None = None
    share: float | None = None
    dropout: float | None = None
    undecoded: float | None = None
    skew: float | None = None
    substitution: float | None = None
    insertion: float | None = None
    deletion: float | None = None
    oligos_by_reads: list[NonNegativeInt] | None = None
    by_position: dict[str, list[float | None]] | None = None
    substitutions: list[list[NonNegativeInt]] | None = None


class Metrics(_Part):
    reads: NonNegativeInt | None = None
    read_lengths: list[tuple[NonNegativeInt, NonNegativeInt]] = []
    qualities: list[tuple[NonNegativeInt, NonNegativeInt]] = []
    pools: list[PoolMetrics] = []


class SampleReport(_Part):
    """Of a decode or, with `recovered` None, of strands reconstructed with no code."""

    dnacodec: str
    message: str
    reads: Fates
    notes: dict[str, int]
    delivery: list[DeliveredFile] = []
    recovered: bool | None = None
    limit: str | None = None
    payloads: Fates | None = None
    pools: list[DecodedPool] = []
    metrics: Metrics = Metrics()


class _Spread(_Part):
    min: float
    max: float


class _Primer(_Part):
    side: str
    sequence: str
    melting_temperature: float


class _Sequencing(_Part):
    advice: str


class OrderCheck(_Part):
    dnacodec: str
    name: str
    fasta: str
    pool: PoolShape
    compared: bool
    files: list[StoredFile]
    oligos: PositiveInt
    oligo_length: PositiveInt
    gc_percent: _Spread
    oligos_by_longest_run: list[int]
    primer_hits: NonNegativeInt
    melting_temperature: _Spread
    primers: list[_Primer]
    warnings: list[str]
    sequencing: _Sequencing | None = None
    codec: Any = None
    """Not None for a pool in another tool's format, which has no label."""


class TubeCheck(_Part):
    dnacodec: str
    name: str
    pools: list[OrderCheck]
    oligos: PositiveInt
    sequencing: _Sequencing
    warnings: list[str]


def load_document(path: Path) -> SampleReport | OrderCheck | TubeCheck:
    text = read_text(path, MOST_RESULT_BYTES)
    try:
        content = parse_json(text)
    except ValueError as error:
        raise InputError(f"{path}: is not JSON ({error}); {REMEDY}") from error
    if (
        not isinstance(content, dict)
        or "dnacodec" not in content
        or not isinstance(content.get("format"), int)
    ):
        raise InputError(f"{path}: is not a report of dnacodec; {REMEDY}")
    is_order = "fasta" in content or "vendor" in content
    if content["format"] > (ORDER_FORMAT if is_order else REPORT_FORMAT):
        raise InputError(
            f"{path}: has format {content['format']}, newer than this dnacodec; upgrade dnacodec"
        )
    try:
        if not is_order:
            return SampleReport.model_validate(content)
        return (OrderCheck if "fasta" in content else TubeCheck).model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise InputError(f"{path}: {key}: {first['msg']}; write the report again") from error
