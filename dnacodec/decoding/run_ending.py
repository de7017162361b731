"""Why a decode that may stop before the end of its run did stop, as the report says it."""

from typing import Any, NamedTuple

CONFIRMED, END, INTERRUPTED, TIMEOUT = "files confirmed", "end of the run", "interrupted", "timeout"


class Ending(NamedTuple):
    cause: str
    share_read: float | None = None
    """An estimate; None where the run's size is not known."""

    def added_to(self, report: dict[str, Any]) -> dict[str, Any]:
        share = self.share_read and float(f"{self.share_read:.2g}")
        read = f"{report['reads']['total']:,} reads" + (
            f", about {100 * share:g}% of the run" if share else ""
        )
        remarks = {
            CONFIRMED: f"; stopped after {read}, so a pool that had not yet appeared may have been missed",
            INTERRUPTED: f"; interrupted after {read}",
            TIMEOUT: f"; the time ran out after {read}",
        }
        message = report["message"] + remarks.get(self.cause, "")
        return report | {"message": message, "ending": {"cause": self.cause, "share_read": share}}
