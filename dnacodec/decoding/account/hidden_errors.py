"""From the rates that the fewest edits show to those that the reads have (docs/internals/account.md).

An insertion near a deletion is explained more cheaply by substitutions, or by nothing. The numbers were fitted to
independent errors in random strands of 150 bases, at up to 6% substitutions, 6% insertions and 10% deletions.
"""

_REACH = 4.0
"""The places around a deletion at which an insertion hides it."""
_SHOWN, _SHOWN_LOSS = 5.15, 8.5
"""Such pairs add the first times the product of their rates to the substitutions, less the second times the sum
of all rates."""
_ABSORBED = 0.6
"""The places around an insertion or a deletion at which a substitution goes unseen."""
_MOST_HIDDEN, _LEAST_LEFT = 0.5, 0.2
"""Bounds for reads that are noisier than those of the fit: of the rarer indels, and of the substitutions."""
_ROUNDS = 30


def unhidden(counted: dict[str, float]) -> dict[str, float]:
    """The rates at which independent errors would be counted as these."""
    seen, inserted, deleted = counted["substitution"], counted["insertion"], counted["deletion"]
    most, hidden, replaced = min(inserted, deleted) * _MOST_HIDDEN / (1 - _MOST_HIDDEN), 0.0, seen
    for _ in range(_ROUNDS):
        hidden = min(most, _REACH * (inserted + hidden) * (deleted + hidden))
        indels = inserted + deleted + 2 * hidden
        made = hidden / _REACH * max(0.0, _SHOWN - _SHOWN_LOSS * (replaced + indels))
        replaced = max(_LEAST_LEFT * seen, (seen - made) / (1 - _ABSORBED * indels))
    return {"substitution": replaced, "insertion": inserted + hidden, "deletion": deleted + hidden}
