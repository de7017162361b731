"""Whether each pool of each sample came back, and as the files that the pool holds today."""

import functools
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dnacodec.core.errors import RecoveryError
from dnacodec.core.files import file_sha256, write_text
from dnacodec.pipeline.sample_work import stored_hashes

Originals = Mapping[str, Mapping[str, Any]]
"""By sample and expected pool: the `paths` that were stored, and whether they come back `named`, which in other
programs' formats they do not; and whether it `may_fail`. A pool that was made elsewhere has no paths."""
_MOST_NAMED = 5


@dataclass(frozen=True)
class Verdict:
    sample: str
    pool: str | None
    recovered: bool | None
    """None where only strands were wanted."""
    reads: int
    """Of the whole sample."""
    strands: int | None
    needed: int | None
    limit: str | None
    message: str
    place: Path
    compared: bool = False
    """Whether the files were held against the pool's input."""
    excused: bool = False
    """Whether it failed, and the sheet allows that. Other files than the stored ones are never excused."""
    pool_reads: int | None = None
    reads_per_oligo: float | None = None

    @property
    def subject(self) -> str:
        return f"{self.sample}, pool {self.pool}" if self.pool else self.sample


def _difference(stored: dict[str, str], named: bool, pool: dict[str, Any], folder: Path) -> str | None:
    """A name that is not in both `stored` and the recovered `pool`, with the same content."""
    paths = {file["name"]: folder / file["name"] for file in pool["files"]}
    recovered = {name: file_sha256(path) for name, path in paths.items() if path.is_file()}
    if not named:
        return None if set(stored.values()) == set(recovered.values()) else next(iter(stored))
    # Pools whose files' names clash get a folder each.
    inside = {name.partition("/")[2]: digest for name, digest in recovered.items()}
    if stored == inside and all(name.startswith(pool["name"]) for name in recovered):
        return None
    return min((name for name, _ in stored.items() ^ recovered.items()), default=None)


def _of_pool(whole: Verdict, pool: dict[str, Any], alone: bool) -> Verdict:
    counted = replace(
        whole, pool=pool["name"], strands=pool["recovered_strands"], needed=pool["needed_strands"]
    )
    if alone:
        return counted
    files = sum(file["whole"] for file in pool["files"])
    back = "; ".join(filter(None, [f"{files} file{'s' * (files != 1)} recovered and verified", pool["note"]]))
    message = back if pool["recovered"] else pool["message"]
    return replace(counted, recovered=pool["recovered"], limit=pool["limit"], message=message)


def _sample_verdicts(
    path: Path, expected: Mapping[str, Any], hashes_of: Callable[[tuple[str, ...]], dict[str, str]]
) -> Iterator[Verdict]:
    report, folder = json.loads(path.read_text()), path.with_name("files")
    whole = Verdict(
        path.parent.name,
        None,
        report.get("recovered"),
        report["reads"]["total"],
        report.get("strands"),
        None,
        report.get("limit"),
        report["message"],
        folder if "pools" in report else path.with_suffix(".fasta"),
    )
    pools = {pool["name"]: pool for pool in report.get("pools", ()) if not pool["trace"]}
    names, verdicts = list(dict.fromkeys([*expected, *pools])), []
    strays = ", ".join(name for name, pool in pools.items() if name not in expected and pool["recovered"])
    earlier = "if the reads are of an earlier pool, clear the sample's 'pool'"
    measured = {pool["pool"]: pool for pool in report.get("metrics", {}).get("pools", ())}
    for name in names:
        if name in pools:
            verdict = _of_pool(whole, pools[name], len(names) == 1)
        elif pools:
            message = "no label of it was found; check that it was amplified, or set decode.manifest to true"
            verdict = replace(whole, pool=name, recovered=False, strands=0, limit="label", message=message)
        else:
            verdict = replace(whole, pool=name)
        if name in expected and verdict.recovered and expected[name]["paths"]:
            stored = hashes_of(tuple(expected[name]["paths"]))
            verdict = replace(verdict, compared=True)
            if differing := _difference(stored, expected[name]["named"], pools[name], folder):
                message = (
                    f"what came back in {folder} is not what its pool holds today "
                    f"('{differing}' differs or is missing); {earlier}"
                )
                verdict = replace(verdict, recovered=False, limit="other files", message=message)
        elif name in expected and strays and not verdict.strands:
            message = (
                f"none of its strands was read, but {strays} came back; check the primers, or, {earlier}"
            )
            verdict = replace(verdict, limit="other files", message=message)
        if figures := measured.get(name):
            verdict = replace(
                verdict, pool_reads=figures["reads"], reads_per_oligo=figures["reads_per_oligo"]
            )
        allowed = name in expected and expected[name].get("may_fail") and verdict.limit != "other files"
        verdicts.append(replace(verdict, excused=bool(allowed and not verdict.recovered)))
    yield from verdicts
    # A failure that belongs to no pool, such as a label of a newer format.
    if not verdicts or (whole.recovered is False and all(verdict.recovered for verdict in verdicts)):
        yield whole


def verdicts_of(reports: Sequence[Path], originals: Originals) -> list[Verdict]:
    """One for each sample and pool. Each report lies in a folder named after its sample."""
    hashes_of = functools.cache(stored_hashes)
    return [
        verdict
        for path in reports
        for verdict in _sample_verdicts(path, originals.get(path.parent.name, {}), hashes_of)
    ]


def _outcome(verdict: Verdict) -> str:
    if verdict.excused:
        return f"NOT recovered, which may_fail allows: {verdict.message}"
    return f"{verdict.message}, in {verdict.place}" + "; equal to the pool's input" * verdict.compared


def write_verdict(reports: Sequence[Path], path: Path, originals: Originals) -> None:
    """Say where each result is. The file is written only if every recovery succeeded or is excused."""
    verdicts = verdicts_of(reports, originals)
    if failed := [verdict for verdict in verdicts if verdict.recovered is False and not verdict.excused]:
        lines = [f"sample {verdict.subject}: {verdict.message}" for verdict in failed[:_MOST_NAMED]]
        lines += [f"and {len(failed) - _MOST_NAMED} more"] * (len(failed) > _MOST_NAMED)
        good = len(reports) - len({verdict.sample for verdict in failed})
        raise RecoveryError(" | ".join([*lines, f"{good} of {len(reports)} samples succeeded"]))
    samples = [verdict.sample for verdict in verdicts]
    text = "".join(
        f"{verdict.subject if samples.count(verdict.sample) > 1 else verdict.sample}: {_outcome(verdict)}\n"
        for verdict in verdicts
    )
    write_text(path, text or "There are no samples to decode; the results are in results/\n")
