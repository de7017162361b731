"""What can go wrong between the pools of one tube: primers that pick, bind or resemble what they should not."""

from collections.abc import Sequence

_MOST_LISTED = 4


def listed(names: Sequence[str]) -> str:
    """'a, b and c', or the first few of many."""
    if len(names) > _MOST_LISTED:
        return f"{', '.join(names[: _MOST_LISTED - 1])} and {len(names) - _MOST_LISTED + 1:,} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
