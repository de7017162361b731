"""The keys of the tally that accounts for a run. Each read is counted under exactly one fate."""

from collections.abc import Mapping

USED = "used"
MERGED = "merged into its mate"
EMPTY = "empty"
NO_SIGNAL = "blank"
TOO_LONG = "longer than 1 Mb"
DUPLEX_PARENT = "parent of a duplex read"
MALFORMED = "malformed record"
INDEX_READ = "index read"
NO_PRIMER = "no primer found"
OTHER_POOL = "from another pool"
TOO_SHORT = "primer dimer or too short"

PAYLOADS = "payloads"
OPEN_PAYLOADS = "payloads with an open end"
UNMERGED_PAIRS = "pairs that do not overlap"
DAMAGED_FILES = "files read only in part"
NOT_READS = frozenset({PAYLOADS, OPEN_PAYLOADS, UNMERGED_PAIRS, DAMAGED_FILES})
"""The keys that count something other than reads."""


def read_fates(tally: Mapping[str, int]) -> dict[str, int]:
    """The part of `tally` that adds up to the number of reads in the input."""
    return {fate: count for fate, count in tally.items() if count and fate not in NOT_READS}
