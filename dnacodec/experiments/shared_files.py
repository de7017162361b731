"""Find samples that were given the same files of reads, as by a pattern that takes more than was meant."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

_MOST_NAMED = 4


def shared_files(files: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """One line for each set of samples that share any. A file may be reached by several paths."""
    readers: dict[str, dict[str, str]] = defaultdict(dict)
    for sample, paths in files.items():
        for path in paths:
            readers[os.path.realpath(path)].setdefault(sample, path)
    shared = defaultdict(list)
    for paths_by_sample in readers.values():
        if len(paths_by_sample) > 1:
            shared[tuple(paths_by_sample)].append(next(iter(paths_by_sample.values())))
    for samples, paths in shared.items():
        *others, last = samples[:_MOST_NAMED] + (f"{len(samples) - _MOST_NAMED} more",) * (
            len(samples) > _MOST_NAMED
        )
        which = paths[0] if len(paths) == 1 else f"{len(paths)} files, such as {paths[0]}"
        yield (
            f"the samples {', '.join(others)} and {last} share {which}, so they are not independent; "
            "unless that is meant, make their 'reads' more exact"
        )
