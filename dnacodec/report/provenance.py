"""What a page says about how its results were made: versions, config, seeds, and the jobs that failed."""

import json
import platform
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dnacodec import __version__
from dnacodec.channels.spec import load_channel
from dnacodec.core.plugin_sources import plugin_versions
from dnacodec.experiments.compare import compared_columns, own_columns
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.verdict import Originals

_PACKAGES = ("snakemake", "numpy", "numba", "scipy", "biopython", "matplotlib")
_ERROR = "dnacodec: error: "
_SILENT = "It left no message, so it was probably killed: give it more memory or time."


@dataclass(frozen=True)
class Provenance:
    """Empty for a page of files alone. The workflow passes it to its job as JSON."""

    versions: dict[str, str] = field(default_factory=dict)
    config: dict[str, Any] = field(default_factory=dict)
    samples: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The settings in force for each row of the sample sheet."""
    origins: dict[str, str] = field(default_factory=dict)
    """For each sample, where its reads came from."""
    own_columns: list[str] = field(default_factory=list)
    """The user's own columns of the sheet."""
    originals: Originals = field(default_factory=dict)
    """For each sample, the pools that must come back, and the files that they hold today."""
    channels: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The keys that the config's own channels set."""
    failures: dict[str, str] = field(default_factory=dict)
    """For each failed job, by its log, the reason."""
    missing: list[str] = field(default_factory=list)
    """The results that failed jobs prevented."""

    def kind_of_reads(self, sample: str) -> str | None:
        """`simulated` or `replayed`; None for reads from files."""
        kind, colon, _ = self.origins.get(sample, "").partition(":")
        return kind if colon else None


def _origin(experiment: Experiment, name: str) -> str:
    row = experiment.samples[name]
    if row.reads or not (channel := experiment.channel(row.channel)):
        return "from files"
    kind = "replayed" if load_channel(channel).replay_files else "simulated"
    return f"{kind}: {row.channel}, depth {row.depth:g}, seed {row.seed}"


def failure_reason(log: Path) -> str:
    lines = log.read_text(errors="replace").splitlines() if log.is_file() else []
    return next((line.removeprefix(_ERROR) for line in reversed(lines) if line.startswith(_ERROR)), _SILENT)


def provenance_json(
    experiment: Experiment, library: str, failed_logs: Iterable[str] = (), missing: Sequence[str] = ()
) -> str:
    """`library` is the fingerprint of the library's code."""
    versions = {"dnacodec": f"{__version__} (code {library})", "Python": platform.python_version()}
    samples = {
        name: row.model_dump(mode="json", exclude={"sample", *(("depth", "seed") if row.reads else ())})
        | row.own_columns
        for name, row in experiment.samples.items()
    }
    compare = experiment.config.compare
    provenance = Provenance(
        versions | {package: version(package) for package in _PACKAGES} | plugin_versions(),
        experiment.config.model_dump(mode="json", exclude_none=True)
        | ({} if compare is None else {"compare": compared_columns(compare, experiment.samples)}),
        {
            name: {key: cell for key, cell in row.items() if cell not in (None, [], "")}
            for name, row in samples.items()
        },
        {name: _origin(experiment, name) for name in samples},
        own_columns(experiment.samples),
        experiment.originals(),
        {
            name: channel.model_dump(mode="json", exclude_defaults=True)
            for name, channel in experiment.config.channels.items()
        },
        {log: failure_reason(Path(log)) for log in sorted(failed_logs)},
        list(missing),
    )
    return json.dumps(asdict(provenance))
