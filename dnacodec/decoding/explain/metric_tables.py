"""The tables of docs/reference/metrics.md, from the samples' reports and their counts for each oligo."""

import gzip
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dnacodec.core.text_rows import text_rows
from dnacodec.core.tsv import inert, write_tsv
from dnacodec.decoding.run_ending import END
from dnacodec.reads.files.writers import open_output

if TYPE_CHECKING:
    from dnacodec.decoding.account.measures import OligoCounts

_VERDICT = ("sample", "pool", "recovered", "limit")
COLUMNS = (
    *_VERDICT,
    *("reads", "reads_per_oligo", "dropout", "undecoded", "substitution", "insertion", "deletion", "skew"),
    *("spare_strands", "lowest_depth", "oligos", "share", "cross_talk", "note"),
)
OLIGO_TABLE = "oligos.tsv.gz"
_OLIGO_HEADER = b"sample\tpool\toligo\treads\tdecoded\tgc\n"
_KINDS = ("substitution", "insertion", "deletion")
_ROWS_AT_ONCE = 1 << 16


class PoolReads(NamedTuple):
    """A row of cross_talk.tsv."""

    pool: str
    expected: bool
    reads: int | None


class MeasuredSample(NamedTuple):
    name: str
    report: dict[str, Any]
    verdicts: Sequence[Mapping[str, Any]]
    """For each of its rows: `pool`, `recovered`, `limit`, and any other cells that the report does not have."""
    oligos: Path | None
    """From `write_oligo_counts`."""
    others: Sequence[PoolReads] | None = None
    """The pools that it does not expect; None if nothing says which it does."""
    own: Mapping[str, str] = {}
    """Its cells in the user's columns."""

    @property
    def metrics(self) -> dict[str, Any]:
        return dict(self.report.get("metrics", {}))

    @property
    def pools(self) -> list[dict[str, Any]]:
        return list(self.metrics.get("pools", ()))

    def share(self, reads: int | None) -> float | None:
        total = self.metrics.get("reads")
        return float(f"{reads / total:.5g}") if total and reads is not None else None


def _matrix(texts: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), -1)


def write_oligo_counts(sample: str, pools: Iterable["OligoCounts"], path: Path) -> None:
    shares = np.array([b"%.3f" % (number / 1000) for number in range(1001)] + [b""])
    with open_output(path) as table:
        table.write(_OLIGO_HEADER)
        for pool in pools:
            lead = "".join(inert(" ".join(cell.split())) + "\t" for cell in (sample, pool.pool))
            lead = lead.encode(errors="replace").decode()
            for start in range(0, len(pool.depths), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                gc = shares[np.nan_to_num(1000 * pool.gc[rows], nan=-1).round().astype(int)]
                decoded = "" if pool.decoded is None else pool.decoded[rows].astype(np.int64)
                cells = _matrix(pool.names[rows]), "\t", pool.depths[rows], "\t", decoded, "\t", _matrix(gc)
                table.write(text_rows(lead, *cells, "\n"))


def _join_oligo_counts(parts: Iterable[Path], path: Path) -> None:
    with open_output(path) as table:
        table.write(_OLIGO_HEADER)
        for part in parts:
            with gzip.open(part) as rows:
                rows.readline()
                shutil.copyfileobj(rows, table)


def pool_verdicts(report: dict[str, Any]) -> list[dict[str, Any]]:
    """Of a decode that expects no pool in particular. A sample with no pool still gets a row."""
    found = [{"pool": pool["name"], **pool} for pool in report["pools"] if not pool["trace"]] or [report]
    return [{key: each.get(key) for key in _VERDICT[1:]} for each in found]


def _metric_rows(sample: MeasuredSample) -> Iterator[dict[str, Any]]:
    figures = {pool["pool"]: pool for pool in sample.pools}
    decoded = {pool["name"]: pool for pool in sample.report.get("pools", ())}
    foreign = None if sample.others is None else sum(other.reads or 0 for other in sample.others)
    for verdict in sample.verdicts:
        row = {"note": "no design is known, so its reads were not counted"} | figures.get(verdict["pool"], {})
        if "ending" in sample.report and sample.report["ending"]["cause"] != END and "reads" in row:
            early = f"the decode stopped early, and only its {sample.metrics['reads']:,} reads are counted"
            row["note"] = "; ".join(filter(None, (early, row["note"])))
        if pool := decoded.get(verdict["pool"]):
            row["spare_strands"] = pool["recovered_strands"] - pool["needed_strands"]
        yield {**row, "sample": sample.name, "cross_talk": sample.share(foreign), **verdict}


def _positions(sample: MeasuredSample) -> Iterator[tuple[object, ...]]:
    for pool in sample.pools:
        columns = (pool["by_position"][key] for key in ("covered", *_KINDS))
        yield from ((pool["pool"], place, *row) for place, row in enumerate(zip(*columns, strict=True), 1))


def _substitutions(sample: MeasuredSample) -> Iterator[tuple[object, ...]]:
    for pool in sample.pools:
        for designed, counts in zip("ACGT", pool["substitutions"], strict=True):
            for read, count in zip("ACGT", counts, strict=True):
                yield (
                    pool["pool"],
                    designed,
                    read,
                    count,
                    float(f"{count / sum(counts):.5g}") if any(counts) else None,
                )


def _cross_talk(sample: MeasuredSample) -> Iterator[tuple[object, ...]]:
    own = [PoolReads(pool["pool"], True, pool["reads"]) for pool in sample.pools if pool["expected"]]
    return ((*each, sample.share(each.reads)) for each in (*own, *(sample.others or ())))


_DETAILS = {
    "positions": (("pool", "position", "covered", *_KINDS), _positions),
    "substitutions": (("pool", "designed", "read", "count", "rate"), _substitutions),
    "cross_talk": (("pool", "expected", "reads", "share"), _cross_talk),
    "read_lengths": (("length", "reads"), lambda sample: sample.metrics.get("read_lengths", ())),
    "qualities": (("quality", "reads"), lambda sample: sample.metrics.get("qualities", ())),
}


def write_metric_tables(samples: Sequence[MeasuredSample], folder: Path) -> None:
    """`folder` gets metrics.tsv, and the others in metrics/."""
    for name, (columns, rows_of) in _DETAILS.items():
        rows = ((sample.name, *row) for sample in samples for row in rows_of(sample))
        write_tsv(folder / f"metrics/{name}.tsv", [("sample", *columns), *rows])
    _join_oligo_counts(
        (sample.oligos for sample in samples if sample.oligos), folder / "metrics" / OLIGO_TABLE
    )
    headings = list(dict.fromkeys(heading for sample in samples for heading in sample.own))
    cells = (
        [*map(row.get, COLUMNS), *map(sample.own.get, headings)]
        for sample in samples
        for row in _metric_rows(sample)
    )
    header = [*COLUMNS, *(f"my_{heading}" if heading.lower() in COLUMNS else heading for heading in headings)]
    write_tsv(folder / "metrics.tsv", [header, *cells])
