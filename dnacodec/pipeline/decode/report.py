"""The report of a decode (docs/report.md): what came back, where the reads went, and what to do on failure."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dnacodec import __version__
from dnacodec.channels.model import DELETION, INSERTION, SUBSTITUTION, position_bins
from dnacodec.pipeline.decode.calibrate import Calibration
from dnacodec.pipeline.decode.cluster_decoder import MOST_EFFORT
from dnacodec.pipeline.decode.depth_advice import depth_factor
from dnacodec.pipeline.decode.outer import is_trace, named_entries
from dnacodec.pipeline.decode.pool_progress import Harvest
from dnacodec.pipeline.decode.trim import Trimmed
from dnacodec.pool.container import FOLDER
from dnacodec.pool.extraction import Recovered
from dnacodec.reads.tally import NOT_READS, PAYLOADS, read_fates

REPORT_FORMAT = 1
_DEEPEST_BIN = 200
_KINDS = {"substitution": SUBSTITUTION, "insertion": INSERTION, "deletion": DELETION}


def _failure(harvest: Harvest, most_effort: int) -> tuple[str, str, float | None]:
    """What limited a pool, that in words with the remedy, and the factor on depth that would do."""
    label, recovered, needed = harvest.pool.label, harvest.recovered, harvest.needed()
    factor = depth_factor(
        harvest.strand_depths()[1], harvest.failed_depths, label.total_strands, max(needed, recovered + 1)
    )
    counts = f"recovered {recovered} strands, need {needed}"
    harder = f", or raise --effort to {MOST_EFFORT}" if most_effort < MOST_EFFORT else ""
    more = (
        f"sequence about {factor:g} times as deep (extra depth: {factor - 1:.0%} more reads)"
        if factor
        else ""
    )
    if recovered >= needed:
        return (
            "wrong strands",
            f"{counts}, but too many are wrong for the outer code; {more or 'sequence deeper'}{harder}",
            factor,
        )
    if recovered + len(harvest.failed_depths) >= needed:
        rate = sum(harvest.pool.model.rates())
        cause = f"{len(harvest.failed_depths)} more clusters have too few reads for {rate:.1%} errors"
        return (
            "noise",
            f"{counts}: {cause}; {more or 'extra depth will not help, so use a lower density'}{harder}",
            factor,
        )
    if factor:
        return "depth", f"{counts}: too few strands have a read; {more}", factor
    return (
        "loss",
        f"{counts}: the others are missing from this sample, and extra depth will not help; "
        "sequence more of the pool's molecules",
        None,
    )


def _pool_report(
    harvest: Harvest, entries: list[tuple[str, Recovered]], trace: bool, most_effort: int
) -> dict[str, Any]:
    label, model = harvest.pool.label, harvest.pool.model
    limit, message, factor = (None, None, None) if harvest.complete else _failure(harvest, most_effort)
    depths = harvest.strand_depths()[1]
    histogram = np.bincount(np.minimum(depths, _DEEPEST_BIN), minlength=1)
    histogram[0] = label.total_strands - len(depths)
    rates = dict(zip(_KINDS, model.rates(), strict=True))
    factors = model.by_position.mean(axis=0)[position_bins(label.length)].astype(float)
    return {
        "name": label.name,
        "recovered": harvest.complete,
        "trace": trace,
        "limit": limit,
        "message": message,
        "depth_factor": factor,
        **{key: getattr(label, key) for key in ("inner", "outer", "length", "data_strands", "total_strands")},
        "recovered_strands": len(depths),
        "needed_strands": harvest.needed(),
        "effort": harvest.effort,
        "payloads": harvest.payloads(),
        "strands_by_depth": histogram.tolist(),
        "errors": {kind: round(rate, 6) for kind, rate in rates.items()} | {"shared": round(model.shared, 3)},
        "errors_by_position": {
            kind: np.round(rates[kind] * factors[:, column], 6).tolist() for kind, column in _KINDS.items()
        },
        "total_files": entries[0][1].entry.total if entries else None,
        "files": [
            {
                "name": name,
                "folder": item.entry.kind == FOLDER,
                "size": item.entry.size,
                "sha256": item.entry.sha256.hex(),
                "whole": item.stored is not None,
            }
            for name, item in entries
        ],
    }


def _summary(
    trimmed: Trimmed, calibration: Calibration, pools: list[dict[str, Any]]
) -> tuple[str | None, str]:
    whole = sum(file["whole"] for pool in pools for file in pool["files"])
    delivered = f"{whole} file{'s' * (whole != 1)}"
    if failed := [pool for pool in pools if not pool["recovered"] and not pool["trace"]]:
        which = f"{failed[0]['name']}: " if len(pools) > 1 else ""
        return failed[0][
            "limit"
        ], f"{trimmed.source}: {which}{failed[0]['message']}" + f"; {delivered} came back whole" * bool(whole)
    if calibration.newer:
        return (
            "format",
            f"{trimmed.source}: {calibration.newer}"
            + f"; {delivered} of other pools came back" * bool(whole),
        )
    if not pools:
        return "label", (
            f"{trimmed.source}: no dnacodec pool found in {sum(read_fates(trimmed.tally).values())} reads; "
            "if they are of one, they are too few or too noisy to show its label, so sequence deeper or "
            "give --primers; for other software's pools, use 'cluster' and 'reconstruct'"
        )
    traces = [pool["name"] for pool in pools if pool["trace"]]
    return None, f"{delivered} recovered and verified" + f"; ignored traces of {', '.join(traces)}" * bool(
        traces
    )


def reads_report(trimmed: Trimmed) -> dict[str, Any]:
    fates = read_fates(trimmed.tally)
    return {
        "reads": {"total": sum(fates.values()), "fates": fates},
        "notes": {
            key: count
            for key, count in trimmed.tally.items()
            if key in NOT_READS and key != PAYLOADS and count
        },
        "primers": [
            {"primers": pair, "length": length}
            for pair, length in zip(trimmed.primers, trimmed.lengths, strict=True)
        ],
    }


def decode_report(trimmed: Trimmed, calibration: Calibration, harvests: Sequence[Harvest]) -> dict[str, Any]:
    pools = [
        _pool_report(harvest, entries, is_trace(harvest, harvests), calibration.most_effort)
        for harvest, entries in zip(harvests, named_entries(harvests), strict=True)
    ]
    limit, message = _summary(trimmed, calibration, pools)
    # A read of joined oligos that rescue has cut apart can count for several strands.
    decoded = min(trimmed.payloads, sum(pool["payloads"] for pool in pools))
    fates = {"in a verified strand": decoded, "in no verified strand": trimmed.payloads - decoded}
    return {
        "format": REPORT_FORMAT,
        "dnacodec": __version__,
        "recovered": limit is None,
        "limit": limit,
        "message": message,
        **reads_report(trimmed),
        "payloads": {"total": trimmed.payloads, "fates": fates},
        "pools": pools,
    }
