"""The second decoding stage: payloads to clusters."""

from pathlib import Path

from dnacodec.pipeline.decode.scratch_files import read_payloads, write_clusters
from dnacodec.pipeline.decode.trim import Trimmed
from dnacodec.reads.clustering.linking import cluster_reads


def cluster_parts(
    payloads: Path,
    trimmed: Trimmed,
    folder: Path,
    threads: int,
    thorough: bool = False,
    job: tuple[int, int] = (0, 1),
) -> list[Path]:
    """Cluster parts into a file each. `job` is this job's number, and the count of jobs that share the parts."""
    paths = {part: folder / f"part-{part:03d}" for part in range(job[0], trimmed.parts, job[1])}
    folder.mkdir(parents=True, exist_ok=True)
    for part, path in paths.items():
        write_clusters(cluster_reads(read_payloads(payloads, part, trimmed.parts), threads, thorough), path)
    return list(paths.values())
