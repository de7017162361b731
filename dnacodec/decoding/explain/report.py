"""The report of a decode (docs/reference/report.md): what came back, where the reads went, and what to do."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from dnacodec import __version__
from dnacodec.channels.model import DELETION, INSERTION, SUBSTITUTION, position_bins
from dnacodec.decoding.account.measures import DEEPEST_BIN
from dnacodec.decoding.deliver import distinct_names, named_entries
from dnacodec.decoding.explain.diagnosis import Diagnosis, RunFacts, diagnose, is_fitted, without_pool
from dnacodec.decoding.model.calibrate import Calibration
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.trim import Trimmed
from dnacodec.formats.native.container import FOLDER
from dnacodec.formats.native.extraction import Recovered

REPORT_FORMAT = 1
_MOST_EXPLAINED, _MOST_NAMED = 3, 12
"""The message gives the remedies of so many pools, and the names of so many. Each pool's own entry has the rest."""
_KINDS = {"substitution": SUBSTITUTION, "insertion": INSERTION, "deletion": DELETION}


def _pool_report(
    name: str, pool: PoolProgress, entries: list[tuple[str, Recovered]], found: Diagnosis
) -> dict[str, Any]:
    shape, model = pool.shape, pool.decoder.model
    depths = pool.strand_depths()[1]
    histogram = np.bincount(np.minimum(depths, DEEPEST_BIN), minlength=1)
    histogram[0] = max(0, shape.total_strands - len(depths))
    margins = str(pool.decoder.margins)
    rates = dict(zip(_KINDS, model.rates(), strict=True))
    factors = model.by_position.mean(axis=0)[position_bins(shape.length)].astype(float)
    return {
        "name": name,
        "label": shape.name,
        "recovered": pool.complete,
        "trace": pool.trace,
        "limit": found.limit,
        "message": found.message,
        "depth_factor": found.depth_factor,
        "futile_chance": found.futile_chance,
        "reads_needed": found.reads_needed and asdict(found.reads_needed),
        **{key: getattr(shape, key) for key in ("inner", "outer", "length", "data_strands", "total_strands")},
        "recovered_strands": len(depths),
        "needed_strands": pool.needed(),
        "effort": pool.effort,
        "skipped_steps": sorted(pool.skipped),
        "decoder": pool.format.decoders[pool.decoder.algorithm],
        "parameters_from": shape.parameters_from,
        "recognised": shape.recognised,
        "note": "; ".join(filter(None, (pool.assembly.note, margins and f"the reads have {margins}")))
        or None,
        "unverified": pool.assembly.unverified and pool.assembly.unverified.entry.name,
        "payloads": pool.payloads(),
        "strands_by_depth": histogram.tolist(),
        "errors": {kind: round(rate, 6) for kind, rate in rates.items()} | {"shared": round(model.shared, 3)},
        "errors_measured": is_fitted(pool),
        "errors_by_position": {
            kind: np.round(rates[kind] * factors[:, column], 6).tolist() for kind, column in _KINDS.items()
        },
        "margins": pool.decoder.margins.report(),
        "pieces": pool.pieces and pool.pieces.report(),
        "total_files": entries[0][1].entry.total if entries else None,
        "files": [
            {
                "name": path,
                "folder": item.entry.kind == FOLDER,
                "size": item.entry.size,
                "sha256": item.entry.sha256.hex(),
                "whole": item.stored is not None,
            }
            for path, item in entries
        ],
    }


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def _failures(failed: list[dict[str, Any]], named: bool, trimmed: Trimmed) -> str:
    """Pools that failed in the same words share them."""
    alike: dict[str, list[dict[str, Any]]] = {}
    for pool in failed:
        unlabelled = pool["parameters_from"] in ("manifest", "strands") and trimmed.payloads > 0
        words = pool["message"] + f"; {pool['note']}" * unlabelled
        words += "".join(f"; its size ruled out {step}" for step in pool["skipped_steps"])
        alike.setdefault(words, []).append(pool)
    parts = [
        f"{_listed([pool['name'] for pool in pools])}: " * named + words
        for words, pools in list(alike.items())[:_MOST_EXPLAINED]
    ]
    if rest := [pool for pools in list(alike.values())[_MOST_EXPLAINED:] for pool in pools]:
        names = _listed([f"{pool['name']} ({pool['limit']})" for pool in rest])
        parts.append(f"the report has the remedies for {names}")
    return " | ".join(parts)


def _summary(run: RunFacts, calibration: Calibration, pools: list[dict[str, Any]]) -> tuple[str | None, str]:
    trimmed = run.trimmed
    whole = sum(file["whole"] for pool in pools for file in pool["files"])
    delivered = f"{whole} file{'s' * (whole != 1)}"
    if failed := [pool for pool in pools if not pool["recovered"] and not pool["trace"]]:
        message = _failures(failed, len(pools) > 1 or failed[0]["name"] != failed[0]["label"], trimmed)
        back = _listed([pool["name"] for pool in pools if pool["recovered"]])
        rest = f"; {delivered} came back whole" * bool(whole) + f", with all of {back}" * bool(back)
        return failed[0]["limit"], f"{trimmed.source}: {message}{rest}"
    if calibration.refusal or not pools:
        limit, message = calibration.refusal or without_pool(run, calibration.sought, calibration.searched)
        return limit, f"{trimmed.source}: {message}" + f"; {delivered} of other pools came back" * bool(whole)
    if (count := sum(pool["recovered"] for pool in pools)) < calibration.expect:
        return "label", (
            f"{trimmed.source}: {calibration.expect} pools were expected, but the reads show {count}; {delivered} came "
            "back; check that the others were amplified, and try --deep-search or their --manifest"
        )
    notes = list(dict.fromkeys(pool["note"] for pool in pools if pool["note"]))
    unmentioned = [pool for pool in pools if not (pool["note"] and pool["parameters_from"] == "codec")]
    notes += [f"ignored a few strands of {pool['name']}" for pool in unmentioned if pool["trace"]]
    return None, "; ".join([f"{delivered} recovered and verified", *notes])


def decode_report(
    trimmed: Trimmed, calibration: Calibration, progress: Sequence[PoolProgress]
) -> dict[str, Any]:
    spare = max(0, trimmed.payloads - sum(pool.payloads() for pool in progress))
    run = RunFacts(trimmed, calibration.agreement, spare, calibration.most_effort)
    pools = [
        _pool_report(name, pool, entries, diagnose(pool, run))
        for name, pool, entries in zip(
            distinct_names(progress), progress, named_entries(progress), strict=True
        )
    ]
    limit, message = _summary(run, calibration, pools)
    if specs := list(dict.fromkeys(pool["recognised"] for pool in pools if pool["recognised"])):
        message += f"; recognised as {' and '.join(specs)}"
    message += f"; {trimmed.pooling}" * bool(trimmed.pooling)
    # A read of joined oligos that the retries have cut apart can count for several strands.
    decoded = min(trimmed.payloads, sum(pool["payloads"] for pool in pools))
    fates = {"in a verified strand": decoded, "in no verified strand": trimmed.payloads - decoded}
    return {
        "format": REPORT_FORMAT,
        "dnacodec": __version__,
        "recovered": limit is None,
        "limit": limit,
        "message": message,
        **trimmed.report(),
        "payloads": {"total": trimmed.payloads, "fates": fates},
        "clusters": calibration.agreement._asdict() | {"deep": calibration.agreement.deep},
        "pools": pools,
    }
