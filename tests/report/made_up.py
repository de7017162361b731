"""The results of an ageing study that never ran, at any size and at no cost."""

import json

import numpy as np

from dnacodec.core.tsv import write_tsv
from dnacodec.experiments.titration.table import Row, write_table
from dnacodec.report.provenance import Provenance

KINDS = ("substitution", "insertion", "deletion")
LENGTH, OLIGOS, NEEDED = 152, 400, 340


def pool_of(rng, name, weeks):
    """Its entries in a report's `pools` and in its `metrics`."""
    depths = rng.poisson(rng.uniform(12, 25) * rng.gamma(9, 1 / 9, OLIGOS)) * (
        rng.random(OLIGOS) >= 0.04 * weeks
    )
    strands, histogram = int(np.count_nonzero(depths)), np.bincount(depths).tolist()
    rates = dict(
        zip(
            KINDS,
            np.round([0.01 + 0.004 * weeks, 0.008, 0.02] * rng.normal(1, 0.02, 3), 5).tolist(),
            strict=True,
        )
    )
    profile = {
        kind: np.round(rng.poisson(6000 * rate, LENGTH) / 6000, 5).tolist() for kind, rate in rates.items()
    }
    back = strands >= NEEDED
    decoded = {
        "name": name,
        "recovered": back,
        "trace": False,
        "depth_factor": None,
        "note": None,
        "effort": 1,
    }
    decoded |= {
        "limit": None if back else "loss",
        "message": None if back else f"recovered {strands} strands",
    }
    decoded |= {"inner": "tree", "outer": "reed-solomon", "length": LENGTH, "files": []}
    decoded |= {"data_strands": NEEDED, "needed_strands": NEEDED, "total_strands": OLIGOS}
    decoded |= {"recovered_strands": strands, "strands_by_depth": histogram}
    decoded |= {"errors": {kind: 2 * rate for kind, rate in rates.items()}, "errors_by_position": profile}
    counted = {"pool": name, "expected": True, "oligos": OLIGOS, "reads": int(depths.sum()), **rates}
    counted |= {
        "reads_per_oligo": depths.mean(),
        "dropout": (OLIGOS - strands) / OLIGOS,
        "skew": 0.33 + 0.03 * weeks,
    }
    counted |= {
        "oligos_by_reads": histogram,
        "by_position": profile,
        "substitutions": (9 + 900 * np.eye(4, dtype=int)).tolist(),
    }
    return decoded, counted


def histogram_of(values):
    return np.column_stack(np.unique(np.rint(values).astype(int), return_counts=True)).tolist()


def report_of(rng, pools, weeks):
    decoded, counted = zip(*(pool_of(rng, pool, weeks) for pool in pools), strict=True)
    reads, failed = (
        sum(pool["reads"] for pool in counted),
        [pool for pool in decoded if not pool["recovered"]],
    )
    metrics = {"pools": counted, "read_lengths": histogram_of([*rng.normal(190, 3, 2000), 90_000])}
    metrics |= {"qualities": histogram_of(rng.normal(18 - weeks / 2, 2, 2000))}
    return {
        "format": 1,
        "dnacodec": "0.3.0",
        "recovered": not failed,
        "limit": "loss" if failed else None,
        "message": failed[0]["message"] if failed else "all files recovered and verified",
        "reads": {"total": reads + 90, "fates": {"used": reads, "no primer found": 90}},
        "notes": {},
        "pools": decoded,
        "metrics": metrics,
    }


def titration_of(sample, pool, weeks):
    back = pool["dropout"] <= 1 - NEEDED / OLIGOS
    rows = [Row(sample, pool["pool"], float(pool["reads_per_oligo"]), pool["reads"], 1, 1, int(back), 4)]
    for factor, recovered in ((2, 10), (1.5, 10), (1.2, 8), (1, 3), (0.8, 0)) * back:
        depth = min(factor * (3 + weeks), 0.9 * rows[0].reads_per_oligo)
        rows.append(
            Row(
                sample,
                pool["pool"],
                depth,
                round(depth * OLIGOS),
                depth / rows[0].reads_per_oligo,
                10,
                recovered,
                2,
            )
        )
    return rows


def study(
    folder, weeks=(0, 1, 6), replicates=2, pools=("photo", "text", "song"), storage=("dry",), compare=None
):
    """The sources and the provenance of a page. Samples of 6 weeks fail, and the pool `stray` is cross-talk."""
    rng, sheet, sources = np.random.default_rng(0), {}, []
    titration = []
    cross_talk = [["sample", "pool", "expected", "reads", "share"]]
    for replicate, place, age in ((r + 1, s, w) for r in range(replicates) for s in storage for w in weeks):
        name, decay = f"{place}{age}_{replicate}", age * (1 + storage.index(place) / 2)
        sheet[name] = {
            "weeks": str(age),
            "storage": place,
            "replicate": str(replicate),
            "barcode": f"bc{len(sheet)}",
        }
        sheet[name] |= {"channel": "nanopore-r9", "depth": 20.0, "seed": replicate}
        report = report_of(rng, pools, decay)
        (folder / name).mkdir(parents=True)
        sources.append(folder / name / "report.json")
        sources[-1].write_text(json.dumps(report))
        for pool in report["metrics"]["pools"]:
            titration += titration_of(name, pool, decay)
            cross_talk.append(
                [name, pool["pool"], True, pool["reads"], pool["reads"] / report["reads"]["total"]]
            )
        cross_talk.append([name, "stray", False, 10 * age, 10 * age / report["reads"]["total"]])
    write_table(titration, folder / "titration.tsv")
    write_tsv(folder / "cross_talk.tsv", cross_talk)
    provenance = Provenance(
        versions={"dnacodec": "0.3.0", "snakemake": "9.27", "Python": "3.11"},
        config={} if compare is None else {"compare": compare},
        samples=sheet,
        origins={
            name: f"simulated: nanopore-r9, depth 20, seed {row['seed']}" for name, row in sheet.items()
        },
        own_columns=["weeks", "storage", "replicate", "barcode"],
    )
    return [*sources, folder / "titration.tsv", folder / "cross_talk.tsv"], provenance
