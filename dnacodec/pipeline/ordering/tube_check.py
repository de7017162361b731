"""What can go wrong between the pools of one tube: primers that pick, bind or resemble what they should not."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np
from Bio.Seq import reverse_complement
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from dnacodec.core.errors import InputError
from dnacodec.pipeline.ordering.decoded_pools import DecodedPool
from dnacodec.pipeline.ordering.pool_file import OligoFile, PoolFile
from dnacodec.pipeline.ordering.primer_check import LEAST_EDITS, binding_primers
from dnacodec.reads.primer_ends import END, Words, between_primers
from dnacodec.reads.primers import NO_PRIMERS, Primers, shipped_primers

_MOST_LISTED = 4
_EVEN_LENGTHS = 1.15
"""A rule of thumb for the longest oligo of one synthesis, over the shortest."""
_REMEDY = "encode them with primers 'auto', or with --random-access"


def listed(names: Sequence[str]) -> str:
    """'a, b and c', or the first few of many."""
    if len(names) > _MOST_LISTED:
        return f"{', '.join(names[: _MOST_LISTED - 1])} and {len(names) - _MOST_LISTED + 1:,} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _grouped(keys: Mapping[str, Hashable]) -> list[list[str]]:
    """The names that share a key."""
    groups = defaultdict(list)
    for name, key in keys.items():
        groups[key].append(name)
    return [names for names in groups.values() if len(names) > 1]


def shared_primers(pairs: Mapping[str, Primers]) -> Iterator[str]:
    """A line, with no remedy, for each set of pools that have one pair."""
    shipped = {pair: f"the primers '{name}'" for name, pair in shipped_primers().items()}
    for names in _grouped(pairs):
        pair = pairs[names[0]]
        fault = "have no primers" if pair == NO_PRIMERS else f"share {shipped.get(pair, 'their primers')}"
        yield f"the pools {listed(names)} {fault}, so PCR cannot separate them"


def _primer_warnings(pairs: Mapping[str, Primers]) -> Iterator[str]:
    firsts: dict[Primers, str] = {}
    for name, pair in pairs.items():
        firsts.setdefault(pair, name)
    owned = [(name, primer) for pair, name in firsts.items() for primer in vars(pair).values() if primer]
    primers = [primer for _, primer in owned]
    partners = list(map(reverse_complement, primers))
    edits = np.minimum(*(cdist(primers, each, scorer=Levenshtein.distance) for each in (primers, partners)))
    faults = {
        f"are under {LEAST_EDITS} edits apart, so that one pair may amplify the other's pool": np.argwhere(
            edits < LEAST_EDITS
        ).tolist(),
        "bind each other, which matters if both pairs are in one PCR": binding_primers(primers),
    }
    for fault, found in faults.items():
        couples = {tuple(sorted({owned[one][0], owned[other][0]})) for one, other in found}
        if named := [" with ".join(couple) for couple in sorted(couples) if len(couple) == 2]:
            yield f"the primers of two pools {fault}: {listed(named)}; {_REMEDY}"


def primer_sites(pools: Mapping[str, OligoFile]) -> dict[str, int]:
    """By pool, the oligos in which the 3' end of any of the tube's primers binds outside its own place."""
    ends = Words.ending(primer for pool in pools.values() for primer in vars(pool.primers).values())
    return {
        name: sum(
            int(np.count_nonzero(ends.counts(between_primers(pool.payloads(oligos.bases), pool.primers))))
            for oligos in pool.batches()
        )
        for name, pool in pools.items()
    }


def tube_warnings(pools: Mapping[str, DecodedPool], sites: Mapping[str, int]) -> Iterator[str]:
    """One line for each fault, with its remedy. Raises InputError if a pool is there twice."""
    pairs = {name: pool.file.primers for name, pool in pools.items()}
    contents = {name: str((pool.contents.pool, pool.contents.files)) for name, pool in pools.items()}
    for names in _grouped({name: (pairs[name], contents[name]) for name in pools}):
        raise InputError(
            f"{pools[names[1]].file.path}: the pools {listed(names)} are the same oligos; give them once"
        )
    yield from (f"{line}; {_REMEDY}" for line in shared_primers(pairs))
    yield from _primer_warnings(pairs)
    if bound := [name for name, count in sites.items() if count]:
        yield (
            f"{sum(sites.values()):,} of the oligos, in {listed(bound)}, hold the last {END} bases of one of the "
            "tube's primers, so PCR may copy a part of them; that cannot happen among pools of dnacodec's "
            "own format that all have designed primers"
        )
    labels = {name: pool.file.label for name, pool in pools.items() if isinstance(pool.file, PoolFile)}
    for names in _grouped(labels):
        if len({contents[name] for name in names}) > 1:
            yield (
                f"the pools {listed(names)} have the same label by chance, so only their primers tell their "
                "reads apart; rename a file of one, and encode it again"
            )
    lengths = [pool.file.oligo_length for pool in pools.values()]
    if max(lengths) > _EVEN_LENGTHS * min(lengths):
        yield (
            f"the oligos have {min(lengths)} to {max(lengths)} nt, and synthesis and PCR favour the short ones; "
            "encode the pools with one length, or ask the vendor"
        )
