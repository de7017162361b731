"""The sample sheet (config/README.md), as people and spreadsheets save it."""

import itertools
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveInt,
    PrivateAttr,
    model_validator,
)
from rapidfuzz.distance import OSA

from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.core.tables import Table, read_table
from dnacodec.core.validation import Strict, validated
from dnacodec.experiments.axes import informal_range, needs_sweep
from dnacodec.experiments.config import (
    MANUAL,
    CodecKeys,
    Decoder,
    Effort,
    Name,
    Sha256,
    check_primers,
    checked_name,
)
from dnacodec.experiments.inputs import about, names_files
from dnacodec.reads.samples.given import GivenSample, checked_barcode

_BLANKS = ("", "NA", "N/A")
"""R writes NA in an empty cell."""
_EACH_POOL = "{pool}"
_NUMBERS = ("depth", "seed", "effort")


def _split_paths(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    parts = [cell] if names_files(cell) else re.split(r"\s*[,;]\s*", cell)
    return [part for part in parts if part]


def _is_for_each_pool(pattern: str) -> bool:
    return _EACH_POOL in pattern and not names_files(pattern)


def for_pools(patterns: list[str], pools: list[str]) -> list[str]:
    """With {pool} written out as each of `pools`."""
    if not pools and (stray := next(filter(_is_for_each_pool, patterns), None)):
        raise InputError(
            f"{stray}: has {_EACH_POOL}, but the sample names no pool of the config; fill in 'pool'"
        )
    return [
        pattern.replace(_EACH_POOL, pool)
        for pattern in patterns
        for pool in (pools if _is_for_each_pool(pattern) else [_EACH_POOL])
    ]


def _lower(cell: Any) -> Any:
    return cell.lower() if isinstance(cell, str) else cell


def _pool_list(cell: Any) -> Any:
    names = re.split(r"\s*[,;]\s*", str(cell).strip("[] "))
    return cell and (",".join(map(checked_name, filter(None, names))) or None)


Files = Annotated[list[str], BeforeValidator(_split_paths)]


class Sample(Strict):
    """One row. It has either `reads`, or a `pool` and a `channel` to simulate."""

    sample: Name = Field(description="Names the sample's folder of results. Letters, digits and _ . + -")
    pool: Annotated[str | None, BeforeValidator(_pool_list)] = Field(
        default=None,
        description="Pools or tubes of the config, between commas. All must come back. Real reads need none.",
    )
    reads: Files = Field(
        default=[],
        description="Real reads: files, folders or patterns, between commas. {pool} stands for each pool's name.",
    )
    mates: Files = Field(
        default=[], description="The second file of each pair. Mates among `reads` are found without it."
    )
    read_tag: str | None = Field(
        default=None,
        description="Use only the reads with this mark in their header or BAM tags: barcode01, a name or an index.",
    )
    inline_barcode: Annotated[str, AfterValidator(checked_barcode)] | None = Field(
        default=None,
        description="Use only the reads with these bases outside a primer, 5' to 3'; A+B for one at each end.",
    )
    channel: str | None = Field(
        default=None, description="Simulate with this channel: one of the config, a shipped one, or a file."
    )
    depth: float = Field(default=10, gt=0, description="Simulated reads per oligo.")
    seed: NonNegativeInt = Field(default=0, description="The seed of the simulation.")
    primers: str | None = Field(
        default=None,
        description="Keep only the pool with these primers; none if trimmed; auto to find them. The pool's if unset.",
    )
    codec: CodecKeys = Field(default=None, description="The format of real reads that another program wrote.")
    sha256: Sha256 | None = Field(
        default=None, description="With a codec: the stored file's hash, which confirms it."
    )
    size: NonNegativeInt | None = Field(
        default=None, description="With a codec: the stored file's bytes, which cut off padding."
    )
    recover: Annotated[Literal["files", "strands"] | None, BeforeValidator(_lower)] = Field(
        default=None,
        description="files, or strands for a format that cannot be read; strands if there is a design and no codec.",
    )
    design: str | None = Field(
        default=None,
        description="The ordered oligos, with or without primers, to compare strands with: FASTA, CSV, TSV or xlsx.",
    )
    length: PositiveInt | None = Field(
        default=None, description="The strands' length without primers; the design's or the reads' if unset."
    )
    model: str | None = Field(default=None, description="A channel for the decoder to start from.")
    decoder: Annotated[Decoder | None, BeforeValidator(_lower)] = Field(
        default=None, description="Overrides decode.decoder."
    )
    effort: Effort | None = Field(default=None, description="Overrides decode.effort.")
    salvage: bool = Field(default=False, description="Use what is readable of damaged files.")
    titrate: bool | None = Field(default=None, description="Overrides the config's titrate.")
    may_fail: Annotated[str | None, BeforeValidator(_pool_list)] = Field(
        default=None,
        description="Pools of this sample whose failure is a result, and does not fail the run; true for all.",
    )
    notes: str | None = Field(default=None, description="Free text.")
    _own: dict[str, str] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _has_one_source(self) -> "Sample":
        if self.reads and self.channel:
            raise InputError(
                "has both reads and a channel to simulate; clear one (a decoder's channel goes under 'model')"
            )
        if not self.reads and (self.mates or not (self.pool and self.channel)):
            raise InputError("has no reads; give reads, or a pool and a channel to simulate")
        if self.barcode and not self.reads:
            raise InputError(
                "has a read_tag or an inline_barcode, but simulated reads have neither; clear it"
            )
        if self.codec and not self.reads:
            raise InputError(
                "has a codec but no real reads; to simulate, give the codec to the pool in the config"
            )
        check_primers(self.primers)
        return self

    @property
    def own_columns(self) -> dict[str, str]:
        """Its cells in the user's own columns, by their headings as written."""
        return self._own

    @property
    def pool_names(self) -> list[str]:
        return self.pool.split(",") if self.pool else []

    @property
    def sorted_by_pool(self) -> bool:
        """Whether each of its files holds the reads of one pool."""
        return bool(self.reads) and all(map(_is_for_each_pool, self.reads + self.mates))

    def dispensable(self, pools: list[str]) -> list[str]:
        """The names under `may_fail`, if these are the sample's pools."""
        cell = self.may_fail or "false"
        if cell not in pools and cell.lower() in ("true", "yes", "false", "no"):
            return pools if cell.lower() in ("true", "yes") else []
        return cell.split(",")

    @property
    def barcode(self) -> GivenSample | None:
        """What picks its reads from files that hold other samples too."""
        given = GivenSample(self.sample, self.read_tag, self.inline_barcode)
        return given if any(given[1:]) else None

    @property
    def wants_strands(self) -> bool:
        return (self.recover or ("strands" if self.design and not self.codec else "files")) == "strands"


def _several_values(column: str, cell: str) -> str | None:
    """The list or range in a cell that takes one value, as a sweep would have it."""
    if column == "channel" and (cell.startswith("{") or Path(cell[:255]).exists()):
        return None
    if cell[0] + cell[-1] in ("[]", "{}"):
        return cell
    if column in _NUMBERS and (written := informal_range(cell)):
        return written
    parts = re.split(r"\s*[,;]\s*|\s+" if column in _NUMBERS else r"\s*[,;]\s*", cell)
    if len(parts) == 1 or (column in _NUMBERS and not re.fullmatch(r"[\d.]+", "".join(parts))):
        return None
    return f"[{', '.join(parts)}]"


def _refuse_several_values(row: dict[str, str]) -> None:
    for column in ("channel", *_NUMBERS, "decoder"):
        if column in row and (values := _several_values(column, row[column])):
            source = ("reads",) if "reads" in row else ("pool", "channel", "depth")
            sweep: dict[str, Any] = {key: row[key] for key in source if key in row}
            sweep |= {"decode": {column: values}} if column in ("effort", "decoder") else {column: values}
            other = re.fullmatch(r"\d+[, ]\d+", row[column])
            advice = "; or write one number, with a decimal point and no separator" if other else ""
            raise InputError(f"{column}: {needs_sweep(sweep)}{advice}")


def _sample(row: dict[str, str], delimiter: str | None) -> Sample:
    # A spreadsheet that separates by semicolons writes decimal commas. Elsewhere 2,5 may be two depths.
    if delimiter == ";" and re.fullmatch(r"\d+,\d\d?", row.get("depth", "")):
        row = row | {"depth": row["depth"].replace(",", ".")}
    _refuse_several_values(row)
    return validated(Sample, row, MANUAL)


_EASILY_MISSPELT = [name for name in Sample.model_fields if name != "titrate"]
"""A lab may well have a column for citrate or nitrate."""


def _near_miss(column: str) -> str | None:
    """The known column that this one may be a slip for: it differs by a letter, or by two that are swapped."""
    letters = re.sub(r"[\W_]", "", column)
    known = min(_EASILY_MISSPELT, key=lambda name: OSA.distance(letters, name))
    return known if OSA.distance(letters, known) <= 1 else None


def _own_columns(columns: list[str]) -> list[str]:
    """Those that are the user's, and mean nothing here."""
    own = [column for column in columns if column and column not in Sample.model_fields]
    for column in own:
        if known := _near_miss(column):
            raise InputError(
                f"unknown column '{column}': did you mean '{known}'? If it is your own, name it 'my_{column}'"
            )
    for column in Sample.model_fields:
        if columns.count(column) > 1:
            raise InputError(f"the column '{column}' is given twice; remove one")
    if "sample" not in columns:
        raise InputError(f"has no column 'sample'; its first row must name the columns ({MANUAL})")
    return list(dict.fromkeys(own))


def _own_headings(header: list[str]) -> list[str | None]:
    """For each column, its heading if it is the user's. One that is given again gets a number."""
    headings: list[str | None] = []
    for place, heading in enumerate(header):
        earlier = header[:place].count(heading)
        own = heading and heading.lower() not in Sample.model_fields
        headings.append((f"{heading}_{earlier + 1}" if earlier else heading) if own else None)
    return headings


def _samples(table: Table, columns: list[str]) -> dict[str, Sample]:
    samples: dict[str, Sample] = {}
    own = _own_headings(table.header)
    for number, cells in table.rows:
        with about(table.place(number)):
            if any(cell for place, cell in enumerate(cells) if place >= len(columns) or not columns[place]):
                remedy = "quote a cell that holds the separator" if table.delimiter else "give it a heading"
                raise InputError(f"has a value under no column; {remedy}")
            row = [pair for pair in zip(columns, cells, strict=False) if pair[0] in Sample.model_fields]
            given = {key: cell for key, cell in row if cell not in _BLANKS or (cell and key == "sample")}
            sample = _sample(given, table.delimiter)
            if sample.sample.casefold() in map(str.casefold, samples):
                raise InputError(
                    f"the sample '{sample.sample}' is given twice; list all its files in one row"
                )
        filled = itertools.chain(cells, itertools.repeat(""))
        for heading, cell in zip(own, filled, strict=False):
            if heading:
                sample.own_columns[heading] = "" if cell in _BLANKS else cell
        samples[sample.sample] = sample
    return samples


def load_samples(path: str | Path) -> dict[str, Sample]:
    table = read_table(path, ["sample"])
    columns = [cell.lower() for cell in table.header]
    with about(str(path)):
        if not columns:
            raise InputError(f"is empty; its first line must name the columns ({MANUAL})")
        own, samples = _own_columns(columns), _samples(table, columns)
    if own:
        LOG.warning(
            "%s: these columns are kept as your own, to compare samples by, and change no setting: %s",
            path,
            ", ".join(own),
        )
    return samples
