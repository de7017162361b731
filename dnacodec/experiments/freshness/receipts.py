"""A ticket says what a job's result is to be made from. A receipt says which ticket it was made from.

Every job ends by writing its receipt, so this module imports little.
"""

import functools
import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dnacodec.core.errors import DnacodecError
from dnacodec.core.files import write_json
from dnacodec.experiments.freshness import file_states

TICKETS = Path(".snakemake/dnacodec/tickets")
_SNAKEMAKE_MARK = ".snakemake_timestamp"


def ticket_path(key: str) -> Path:
    """In a folder of its own: Snakemake lists a folder once, and then takes any later file there for missing."""
    return TICKETS / key / key


@dataclass(frozen=True)
class Ticket:
    job: str
    receipt: str
    """The path that the job's receipt is written to."""
    library: str
    settings: Any
    files: dict[str, str | None]
    """The states of the user's files that the job reads."""
    after: list[str]
    """The keys of the jobs whose outputs it reads."""
    intermediate: bool
    """Whether its outputs may be deleted once they are used."""

    @functools.cached_property
    def _content(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @functools.cached_property
    def key(self) -> str:
        """Changes with everything that the result depends on, however far back."""
        return hashlib.sha256(json.dumps(self._content).encode()).hexdigest()[:24]

    @property
    def path(self) -> Path:
        return ticket_path(self.key)

    def save(self) -> None:
        if not self.path.is_file() or not self.path.stat().st_size:
            write_json(self.path, self._content)

    @classmethod
    def load(cls, path: Path) -> "Ticket":
        return cls(**json.loads(path.read_text()))


def listed_sheets(output: Path) -> list[Path]:
    """If it is the check of an order: the parts and the vendors' forms, which no rule can declare."""
    if not output.name.endswith(".order.json"):
        return []
    try:
        parts = json.loads(output.read_text())["parts"]
        return [
            output.with_name(part[key])
            for part in parts
            for key in ("csv", "xlsx", "upload")
            if part.get(key)
        ]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _files_of(outputs: Mapping[Path, Path]) -> Iterator[tuple[Path, Path]]:
    for final, present in outputs.items():
        for path in sorted(present.rglob("*")) if present.is_dir() else [present]:
            if path.is_file() and path.name != _SNAKEMAKE_MARK:
                yield final / path.relative_to(present), path
        yield from ((final.with_name(sheet.name), sheet) for sheet in listed_sheets(present))


def _change_since(ticket: Ticket, library: str) -> str | None:
    if library != ticket.library:
        return "dnacodec itself"
    states = file_states.input_states(list(ticket.files))
    return next((name for name, state in ticket.files.items() if states[name] != state), None)


def _refuse_changes(tickets: Iterable[Ticket]) -> None:
    library = file_states.library_fingerprint()
    for ticket in tickets:
        if changed := _change_since(ticket, library):
            raise DnacodecError(f"{changed}: has changed since this run began; start the run again")


def write_receipt(ticket: Ticket, marker: Path, outputs: Mapping[Path, Path], receipt: Path) -> None:
    """`outputs` gives, for each file or folder, where it is at present. `marker` is what the job waited for."""
    _refuse_changes([ticket])
    files = dict(_files_of(outputs))
    whole = not ticket.intermediate and (
        file_states.total_bytes(files.values()) <= file_states.MOST_HASHED_BYTES
    )
    states = {str(final): file_states.output_state(path, whole) for final, path in files.items()}
    write_json(receipt, {"key": ticket.key, "marker": marker.name, "whole": whole, "outputs": states})


def valid_marker(ticket: Ticket) -> str | None:
    """The marker in the job's receipt, if that is for this ticket and the outputs are as the job left them."""
    try:
        receipt = json.loads(Path(ticket.receipt).read_text())
        intact = receipt["key"] == ticket.key and all(
            file_states.output_state(Path(name), receipt["whole"]) == state
            for name, state in receipt["outputs"].items()
            if not ticket.intermediate or Path(name).exists()
        )
        return receipt["marker"] if intact else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def audit(last: Ticket) -> None:
    """Raise unless every job before `last` left today's result, and their inputs are still what they were."""
    earlier, waiting = dict[str, Ticket](), list(last.after)
    while waiting:
        if (key := waiting.pop()) not in earlier:
            earlier[key] = Ticket.load(ticket_path(key))
            waiting += earlier[key].after
    _refuse_changes([last, *earlier.values()])
    if stale := [ticket.job for ticket in earlier.values() if valid_marker(ticket) is None]:
        raise DnacodecError(
            f"the result of the job {min(stale)} is not that of today's inputs and settings; "
            "start the run again, with no option that leaves jobs out"
        )
