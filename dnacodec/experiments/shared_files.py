"""Find samples that were given the same files of reads, as by a pattern that takes more than was meant."""

import os
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

_MOST_NAMED = 4


def real_paths(paths: Sequence[str]) -> set[str]:
    return set(map(os.path.realpath, paths))


def _sharing_reads(samples: Sequence[str], picks: Mapping[str, Hashable]) -> tuple[str, ...]:
    counts = Counter(map(picks.get, samples))
    return tuple(sample for sample in samples if None in counts or counts[picks[sample]] > 1)


def shared_files(files: Mapping[str, Sequence[str]], picks: Mapping[str, Hashable]) -> Iterator[str]:
    """One line for each set of samples that share any, unless they pick different reads by their barcodes.

    A file may be reached by several paths.
    """
    readers: dict[str, dict[str, str]] = defaultdict(dict)
    for sample, paths in files.items():
        for path in paths:
            readers[os.path.realpath(path)].setdefault(sample, path)
    shared = defaultdict(list)
    for paths_by_sample in readers.values():
        if len(sharing := _sharing_reads([*paths_by_sample], picks)) > 1:
            shared[sharing].append(next(iter(paths_by_sample.values())))
    for samples, paths in shared.items():
        *others, last = samples[:_MOST_NAMED] + (f"{len(samples) - _MOST_NAMED} more",) * (
            len(samples) > _MOST_NAMED
        )
        which = paths[0] if len(paths) == 1 else f"{len(paths)} files, such as {paths[0]}"
        yield (
            f"the samples {', '.join(others)} and {last} share {which}, so they are not independent; "
            "unless that is meant, make their 'reads' more exact"
        )
