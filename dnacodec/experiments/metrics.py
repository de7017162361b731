"""The workflow's tables of metrics: each sample's counts, with its verdicts, its cross-talk and the user's columns."""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dnacodec.decoding.explain.metric_tables import (
    OLIGO_TABLE,
    MeasuredSample,
    PoolReads,
    write_metric_tables,
)
from dnacodec.experiments.verdict import Originals, verdicts_of

if TYPE_CHECKING:
    from dnacodec.pipeline.cross_talk import CrossTalk

ConfigPools = Mapping[str, Mapping[str, str]]
"""By name: the `fasta` and the `primers`."""


class _OtherPools:
    def __init__(self, pools: ConfigPools) -> None:
        self._pools = pools

    @cached_property
    def _cross_talk(self) -> "CrossTalk":
        from dnacodec.pipeline.cross_talk import CrossTalk  # Most experiments need none of the kernels.
        from dnacodec.pipeline.ordered_oligos import ordered_oligos

        pools = self._pools.items()
        return CrossTalk({name: ordered_oligos(pool["fasta"], [pool["primers"]])[1] for name, pool in pools})

    @cached_property
    def _by_label(self) -> dict[str, str]:
        manifests = {name: Path(pool["fasta"]).with_name("pool.json") for name, pool in self._pools.items()}
        return {json.loads(path.read_text()).get("name"): name for name, path in manifests.items()}

    def of(self, report: dict[str, Any], expected: Sequence[str], folder: Path) -> list[PoolReads] | None:
        """A pool that came back unasked was counted by the sample's own job."""
        if not expected:
            return None
        reads = dict.fromkeys((name for name in self._pools if name not in expected), 0)
        if reads:
            found = self._cross_talk.reads_in(folder)
            reads = {name: found[name] for name in reads}
        for pool in report["metrics"]["pools"]:
            if not pool["expected"]:
                name = self._by_label.get(pool["pool"], "")
                reads[name if name in reads else pool["pool"]] = pool["reads"]
        return [PoolReads(name, False, count) for name, count in reads.items()]


def write_metrics(
    reports: Sequence[Path],
    folder: Path,
    originals: Originals | None = None,
    own: Mapping[str, Mapping[str, str]] | None = None,
    pools: ConfigPools | None = None,
    expected: Mapping[str, Sequence[str]] | None = None,
    lowest_depths: Mapping[tuple[str, str], float] | None = None,
) -> None:
    """Each report lies in a folder named after its sample. `own` and `expected` are by sample."""
    others, samples = _OtherPools(pools or {}), []
    verdicts = verdicts_of(reports, originals or {})
    for path in reports:
        name, report, counts = path.parent.name, json.loads(path.read_text()), path.with_name("metrics")
        rows = {each.pool: each for each in verdicts if each.sample == name}
        whole = rows.get(None) or next(iter(rows.values()))
        designs = [
            pool["pool"] for pool in report.get("metrics", {}).get("pools", ()) if pool["pool"] not in rows
        ]
        if designs and whole.pool is None:
            del rows[None]
        cells = [
            {"pool": pool, "recovered": verdict.recovered, "limit": verdict.limit}
            | {"lowest_depth": (lowest_depths or {}).get((name, pool or ""))}
            for pool, verdict in (rows | dict.fromkeys(designs, whole)).items()
        ]
        foreign = others.of(report, (expected or {}).get(name, ()), counts)
        oligos = counts / OLIGO_TABLE if counts.is_dir() else None
        samples.append(MeasuredSample(name, report, cells, oligos, foreign, (own or {}).get(name, {})))
    write_metric_tables(samples, folder)
