"""Run a batch of tasks in one process, each trial through the whole decoder unless it is of frames."""

import bisect
import functools
import json
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dnacodec.channels.storage import Channel
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.files import check_writable, file_sha256, write_json, write_text
from dnacodec.core.progress import progress
from dnacodec.decoding.driver import scratch_driver
from dnacodec.decoding.explain.report import decode_report
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.trim import Trimming
from dnacodec.experiments.sweeps.frames import Codebook
from dnacodec.experiments.sweeps.tasks import Task, Trial
from dnacodec.formats.native.container import collect
from dnacodec.formats.native.settings import PoolSettings
from dnacodec.formats.plugin.consensus_codec import ConsensusCodec
from dnacodec.formats.spec import load_codec
from dnacodec.pipeline.encode.run import encode
from dnacodec.pipeline.sample import decode_settings, open_reads, with_users_names
from dnacodec.pipeline.sample_work import SampleWork
from dnacodec.pipeline.simulate import open_channel, simulated_batches
from dnacodec.reads.files.read_source import GivenReads
from dnacodec.reads.files.sources import read_batches, read_oligos
from dnacodec.reads.subsample import subsampled
from dnacodec.reads.tally import read_fates

IMPOSSIBLE = "impossible"
"""The `limit` of a trial whose pool cannot be made."""
WRONG_FILE = "wrong file"
"""The `limit` of a trial whose decoder confirmed another file than the stored one."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    series: str
    """Where the reads came from, and whose format they are in if it is not ours."""
    searched: float | None = None
    recovered: bool | None = False
    """None for frames, which make no file."""
    limit: str | None
    reads: int = 0
    strands: float = 0.0
    """The share of the pool's strands that had been verified when decoding ended."""
    density: float | None = None
    seconds: float = 0.0
    message: str
    frames: int = 0
    frame_errors: int = 0
    undetected_errors: int = 0


def encode_pool(
    paths: Sequence[Path], settings: PoolSettings, fasta: Path, threads: int, codec: str | None = None
) -> None:
    """Beside `fasta` goes a JSON file with the pool's summary, or with the reason that there is no pool."""
    # A file that cannot be read or written must fail the job, and not be kept as a result.
    check_writable(fasta)
    for path in filter(Path.is_file, collect(paths).values()):
        path.open("rb").close()
    try:
        summary = vars(encode(paths, fasta, settings, codec=codec, threads=threads))
        summary = summary | ({"sha256": file_sha256(paths[0])} if codec else {})
    except InputError as error:
        summary = {IMPOSSIBLE: str(error)}
        write_text(fasta, "")
    write_json(fasta.with_suffix(".json"), summary | {"codec": codec})


class _Bench:
    """Keeps what consecutive trials share: the oligos, the channel and the codebook."""

    def __init__(self, fasta: Path | None, threads: int) -> None:
        self.pool = json.loads(fasta.with_suffix(".json").read_text()) if fasta else {}
        self.oligos = read_oligos(fasta) if fasta and IMPOSSIBLE not in self.pool else Reads.of([])
        self.threads = threads
        self._open_channel = functools.lru_cache(1)(open_channel)
        self._codebooks: dict[str, Codebook] = {}

    def _channel(self, trial: Trial) -> Channel:
        return self._open_channel(json.dumps(trial.channel))

    def _origin(self, trial: Trial) -> str:
        if trial.sample:
            return f"{trial.origin} and subsampled" if trial.origin else "subsampled"
        return "subsampled" if trial.reads else "replayed" if self._channel(trial).replay else "simulated"

    def _series(self, trial: Trial) -> str:
        codec = trial.codec or self.pool.get("codec")
        reader = "our consensus" if codec and isinstance(load_codec(codec), ConsensusCodec) else "our decoder"
        told = ", true clusters" * bool(trial.frames)
        return (
            self._origin(trial)
            + told
            + (f", {load_codec(codec).title} format with {reader}" if codec else "")
        )

    def _settings(self, trial: Trial) -> DecodeSettings:
        """The decoder of a simulated pool is told its codec and its file's size, but never its hash."""
        codec, size = load_codec(trial.codec) if trial.codec else None, trial.size
        if self.pool.get("codec"):
            codec = load_codec(self.pool["codec"]).for_reading(size := self.pool["content_bytes"])
        return DecodeSettings(
            effort=trial.effort, decoder=trial.decoder, codec=codec, sha256=trial.sha256, size=size
        )

    def _judged(self, report: dict[str, Any]) -> dict[str, Any]:
        """A format that holds no hash is judged by the true file, so it need spend no parity on proof."""
        if "sha256" not in self.pool:
            return report
        if self.pool["sha256"] in (file["sha256"] for pool in report["pools"] for file in pool["files"]):
            return report | {"recovered": True, "limit": None}
        return report | {"recovered": False, "limit": report["limit"] or WRONG_FILE}

    def _reads(self, trial: Trial) -> Trimming:
        if trial.reads:
            batches = subsampled(
                read_batches(trial.reads, trial.mates, tally=Counter()), trial.fraction, trial.seed
            )
        else:
            batches = simulated_batches(self.oligos, self._channel(trial), trial.depth, trial.seed)
        return Trimming(GivenReads(batches, f"{self._origin(trial)} reads"), trial.primers, self.threads)

    def _of_frames(self, trial: Trial) -> Outcome:
        if trial.decoder not in self._codebooks:
            settings = replace(self._settings(trial), effort=0)
            self._codebooks[trial.decoder] = Codebook.of(
                self.oligos, self.pool["primers"], settings, self.threads
            )
        depth, start = int(trial.depth), time.process_time()
        errors, undetected = self._codebooks[trial.decoder].count(
            self._channel(trial), depth, trial.frames, trial.effort, trial.seed, self.threads
        )
        return Outcome(
            series=self._series(trial),
            recovered=None,
            limit=None,
            reads=depth * trial.frames,
            strands=1 - errors / trial.frames,
            density=self.pool["density"],
            seconds=round(time.process_time() - start, 2),
            message=f"{errors:,} of {trial.frames:,} frames were lost or wrong",
            frames=trial.frames,
            frame_errors=errors,
            undetected_errors=undetected,
        )

    def _of_sample(self, trial: Trial, work: SampleWork, searched: float | None) -> Outcome:
        """Where several pools count, `strands` is that of the one with the least."""
        work = replace(work, effort=trial.effort, decoder=trial.decoder)
        batches = subsampled(open_reads(work.reads, self.threads).source.reads(), trial.fraction, trial.seed)
        reads = Trimming(GivenReads(batches, work.name), work.reads.primers, self.threads, strict=False)
        with scratch_driver(decode_settings(work), self.threads) as driver:
            trimmed, start = driver.add(reads), time.process_time()
            report = decode_report(*with_users_names(work, driver.result()))
        pools = [
            pool for pool in report["pools"] if not pool["trace"] and trial.judged in (None, pool["name"])
        ]
        absent: dict[str, Any] = {
            "recovered": False,
            "limit": "label",
            "message": f"no label of {trial.judged} was found",
        }
        verdict = next(iter(pools), absent) if trial.judged else report
        return Outcome(
            series=self._series(trial),
            searched=searched,
            recovered=verdict["recovered"],
            limit=verdict["limit"],
            reads=trimmed.reads,
            strands=min((pool["recovered_strands"] / pool["total_strands"] for pool in pools), default=0.0),
            seconds=round(time.process_time() - start, 2),
            message=verdict["message"],
        )

    def outcome(self, trial: Trial, searched: float | None = None) -> Outcome:
        if IMPOSSIBLE in self.pool:
            return Outcome(series=self._series(trial), limit=IMPOSSIBLE, message=self.pool[IMPOSSIBLE])
        if trial.frames:
            return self._of_frames(trial)
        if trial.sample:
            return self._of_sample(trial, SampleWork.of(trial.sample), searched)
        with scratch_driver(self._settings(trial), self.threads) as driver:
            trimmed, start = driver.add(self._reads(trial)), time.process_time()
            report = decode_report(*driver.result())
        report, pools = self._judged(report), report["pools"]
        return Outcome(
            series=self._series(trial),
            searched=searched,
            recovered=report["recovered"],
            limit=report["limit"],
            reads=sum(read_fates(trimmed.tally).values()),
            strands=pools[0]["recovered_strands"] / pools[0]["total_strands"] if pools else 0.0,
            density=self.pool.get("density"),
            seconds=round(time.process_time() - start, 2),
            message=report["message"],
        )

    def outcomes(self, task: Task) -> list[Outcome]:
        """A search bisects its values, and gives every trial on the way."""
        if not task.searched or IMPOSSIBLE in self.pool:
            return [self.outcome(task.trial)]
        tried = []

        def recovers(value: float) -> bool:
            tried.append(self.outcome(task.trial_at(value), value))
            return bool(tried[-1].recovered)

        bisect.bisect_left(task.values, True, key=recovers)
        return tried


def run_tasks(tasks: Sequence[Task], fasta: Path | None, threads: int) -> dict[str, list[Outcome]]:
    """The outcomes by the name of their task. `fasta` is from `encode_pool`, for tasks that simulate."""
    outcomes: dict[str, list[Outcome]] = {}
    bench = _Bench(fasta, threads)
    for task in tasks:
        progress("Running trials", len(outcomes), len(tasks))
        outcomes[task.name] = bench.outcomes(task)
    return outcomes


def save_outcomes(outcomes: dict[str, list[Outcome]], path: Path) -> None:
    write_json(path, {name: list(map(vars, tried)) for name, tried in outcomes.items()})


def load_outcomes(paths: Iterable[Path]) -> dict[str, list[Outcome]]:
    return {
        name: [Outcome(**plain) for plain in tried]
        for path in paths
        for name, tried in json.loads(path.read_text()).items()
    }
