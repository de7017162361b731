"""The errors a user is expected to meet. The command line prints each as one line."""

import difflib
from collections.abc import Iterable


class DnacodecError(Exception):
    """An expected failure, with a message that names the cause and the remedy.

    Attributes:
        exit_code: What the command line exits with: 2 for an `InputError`, and otherwise 1.
    """

    exit_code = 1


class InputError(DnacodecError, ValueError):
    """A file, setting or parameter that cannot be used. It is also a `ValueError`."""

    exit_code = 2


class RecoveryError(DnacodecError):
    """The reads were usable, but not every file came back."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    choices = sorted(known)
    nearest = difflib.get_close_matches(name, choices, n=1, cutoff=0.4)
    hint = f"did you mean '{nearest[0]}'? " if nearest else ""
    return InputError(f"unknown {kind} '{name}': {hint}Choose from {', '.join(choices)}")
