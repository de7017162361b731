"""The results as MultiQC's custom content, which it finds by the ending _mqc."""

import html
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from dnacodec.core.files import write_text
from dnacodec.report.figures.comparison import Comparison
from dnacodec.report.graphics.histograms import Counts, binned_shares, middles, shared_edges
from dnacodec.report.graphics.shapes import printable
from dnacodec.report.outcomes import ERROR_KINDS
from dnacodec.report.sample_plots import read_fates

_PARENT = {
    "parent_id": "dnacodec",
    "parent_name": "dnacodec",
    "parent_description": "Files recovered from DNA.",
}
_SHARES = {
    "dropout": "Ordered oligos with no read",
    **{kind: f"{kind.capitalize()}s per designed base" for kind in ERROR_KINDS},
}


def _header(title: str, description: str, **more: object) -> dict[str, object]:
    return {"title": title, "description": description, **more}


def _cell(cell: object) -> str:
    """MultiQC puts text into its page as it is, and takes unquoted text for a number if it can."""
    if isinstance(cell, str):
        return f'"{html.escape(printable(cell))}"'
    return "" if cell is None else f"{cell:.6g}" if isinstance(cell, float) else str(cell)


def _section(name: str, title: str, description: str, plot_type: str, **pconfig: object) -> dict[str, Any]:
    about = {
        "id": f"dnacodec_{name}",
        "section_name": title,
        "description": description,
        "plot_type": plot_type,
    }
    return (
        _PARENT
        | about
        | {"pconfig": {"id": f"dnacodec_{name}_plot", "title": f"dnacodec: {title}", **pconfig}}
    )


def _write_table(folder: Path, section: Mapping[str, Any], rows: Mapping[str, Mapping[str, object]]) -> None:
    columns = list(
        dict.fromkeys(key for row in rows.values() for key, cell in row.items() if cell is not None)
    )
    if not columns:
        return
    comments = [
        f"# {line}" for line in yaml.safe_dump(dict(section), sort_keys=False, width=1 << 16).splitlines()
    ]
    lines = ["\t".join(map(_cell, [name, *map(row.get, columns)])) for name, row in rows.items()]
    header = "\t".join(["Sample", *(html.escape(printable(column)) for column in columns)])
    write_text(folder / f"{section['id']}_mqc.tsv", "\n".join([*comments, header, *lines, ""]))


def _write_lines(
    folder: Path, section: Mapping[str, Any], lines: Mapping[str, Sequence[list[float]]]
) -> None:
    if data := {html.escape(name): sorted(points) for name, points in lines.items() if points}:
        write_text(folder / f"{section['id']}_mqc.json", json.dumps({**section, "data": data}) + "\n")


def _distributions(counts: Mapping[str, Counts]) -> dict[str, list[list[float]]]:
    edges = shared_edges(counts.values())
    return {
        name: np.column_stack([middles(edges), np.round(100 * binned_shares(pairs, edges), 4)]).tolist()
        for name, pairs in counts.items()
    }


def _general(comparison: Comparison, folder: Path) -> None:
    rows = {}
    for name, outcomes in comparison.by_sample.items():
        verdicts = [outcome.recovered for outcome in outcomes if outcome.recovered is not None]
        counts = {"recovered": sum(verdicts), "failed": verdicts.count(False)} if verdicts else {}
        rows[name] = {"reads": outcomes[0].report.reads.total, **counts}
    headers = {
        "reads": _header("Reads", "The sample's reads", format="{:,.0f}"),
        "recovered": _header(
            "Pools recovered", "Pools whose files came back", format="{:,.0f}", scale="Greens", min=0
        ),
        "failed": _header("Pools failed", "Pools whose files did not", format="{:,.0f}", scale="Reds", min=0),
    }
    _write_table(folder, {"id": "dnacodec_samples", "plot_type": "generalstats", "headers": headers}, rows)


def _pools(comparison: Comparison, folder: Path, origin: str) -> None:
    rows = {}
    for outcome in comparison.outcomes:
        counts = outcome.counted.model_dump(include={"reads_per_oligo", *_SHARES}) if outcome.counted else {}
        rows[outcome.subject] = {
            "verdict": {True: "recovered", False: f"failed: {outcome.limit}", None: "strands"}[
                outcome.recovered
            ],
            "spare_strands": outcome.spare_strands,
            "reads_per_oligo": counts.get("reads_per_oligo"),
            "lowest_depth": outcome.lowest_depth,
            **{key: None if counts.get(key) is None else 100 * counts[key] for key in _SHARES},
        }
    headers = {
        "verdict": _header("Verdict", "Whether the pool's files came back, or what limited them"),
        "spare_strands": _header(
            "Spare strands", "Verified beyond those needed", format="{:,.0f}", scale="RdYlGn"
        ),
        "reads_per_oligo": _header("Reads per oligo", "The pool's reads over its ordered oligos", min=0),
        "lowest_depth": _header("Lowest depth", "Reads per oligo at which every subsample decoded", min=0),
        **{
            key: _header(key.capitalize(), words, suffix="%", format="{:,.2f}", scale="Oranges", min=0)
            for key, words in _SHARES.items()
        },
    }
    section = _section(
        "pools", "Pools", f"One row for each sample and pool.{origin}", "table", col1_header="Sample, pool"
    )
    _write_table(folder, section | {"headers": headers}, rows)


def write_multiqc(comparison: Comparison, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    reports = {name: report for name, (report, _) in comparison.results.samples.items()}
    origin = f" This rests on {made}." if (made := comparison.origin(reports)) else ""
    _general(comparison, folder)
    _pools(comparison, folder, origin)
    fates = {name: read_fates(report) for name, report in reports.items()}
    kinds = dict.fromkeys((fate for own in fates.values() for fate in own), 0)
    section = _section(
        "fates",
        "Where the reads went",
        f"Reads, or the payloads cut from them.{origin}",
        "bargraph",
        ylab="Reads",
    )
    _write_table(folder, section, {name: kinds | own for name, own in fates.items()})
    for key, title, unit in (
        ("read_lengths", "Read lengths", "Bases"),
        ("qualities", "Read qualities", "Mean Phred score"),
    ):
        section = _section(
            key, title, f"Whole reads before trimming.{origin}", "linegraph", xlab=unit, ylab="Reads, %"
        )
        counts = {name: pairs for name, report in reports.items() if (pairs := getattr(report.metrics, key))}
        _write_lines(folder, section, _distributions(counts) if counts else {})
    curves: dict[str, list[list[float]]] = defaultdict(list)
    for row in comparison.results.titration:
        if row.reads_per_oligo:
            curves[f"{row.sample}, {row.pool}"].append([row.reads_per_oligo, 100 * row.share])
    about = f"The share of random subsamples that decode.{origin}"
    section = _section(
        "titration", "Titration", about, "linegraph", xlab="Reads per oligo", ylab="Decoded, %"
    )
    _write_lines(folder, section, curves)
