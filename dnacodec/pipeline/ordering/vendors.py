"""What a vendor will make: the length of an oligo, and the number of oligos in one pool."""

import csv
import functools
from dataclasses import dataclass, field, replace
from pathlib import Path

from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError, unknown_name

_USUAL_LENGTH = 300
_FIGURES = {"min_length": "shortest oligo", "max_length": "longest oligo", "max_oligos": "largest pool"}


@dataclass(frozen=True)
class VendorLimits:
    """Lengths include the primers. None is a limit that is not known."""

    name: str | None = None
    product: str = "the vendor"
    min_length: int | None = None
    max_length: int | None = None
    max_oligos: int | None = None
    date: str | None = None
    """When the shipped figures were looked up."""
    source: str | None = None
    """The vendor's own page; None where the figures are second-hand."""
    overridden: list[str] = field(default_factory=list)

    def _origin(self, figure: str) -> str:
        return "as you set it" if figure in self.overridden else f"as of {self.date}"

    def check_length(self, path: Path, length: int, primer_bases: int) -> None:
        for figure, sign, word in (("max_length", 1, "at most"), ("min_length", -1, "at least")):
            if (limit := getattr(self, figure)) and sign * length > sign * limit:
                raise InputError(
                    f"{path}: its oligos have {length} nt, but the limit for {self.product} is {word} {limit} "
                    f"({self._origin(figure)}); encode again with {word} {limit - primer_bases} nt between the "
                    f"primers, or give --{figure.replace('_', '-')} if the vendor agrees"
                )

    def part_sizes(self, oligos: int) -> list[int]:
        """The fewest pools that hold the oligos. Their sizes are equal, so that they can be mixed one to one."""
        parts = -(-oligos // (self.max_oligos or oligos))
        return [oligos // parts + (part < oligos % parts) for part in range(parts)]

    def warnings(self, length: int) -> list[str]:
        if self.name is None:
            unusual = self.max_length is None and length > _USUAL_LENGTH
            return [
                f"the oligos are over {_USUAL_LENGTH} nt long; ask whether the vendor makes them"
            ] * unusual
        warnings = [
            f"the {_FIGURES[figure]} for {self.product} is not known; ask, and give --{figure.replace('_', '-')}"
            for figure in ("max_length", "max_oligos")
            if getattr(self, figure) is None
        ]
        shipped = [figure for figure in _FIGURES if getattr(self, figure) and figure not in self.overridden]
        if shipped and self.source is None:
            warnings.append(
                f"the limits for {self.product} are second-hand, as of {self.date}; confirm them with the vendor"
            )
        return warnings


@functools.cache
def shipped_vendors() -> dict[str, VendorLimits]:
    """The rows of resources/vendors.tsv, by name."""
    with bundled("resources/vendors.tsv").open(encoding="utf-8") as table:
        return {
            row["name"]: VendorLimits(
                row["name"],
                row["product"],
                date=row["date"],
                source=row["source"] or None,
                **{figure: int(row[figure]) for figure in _FIGURES if row[figure]},  # type: ignore[arg-type]
            )
            for row in csv.DictReader(table, delimiter="\t")
        }


def vendor_limits(
    vendor: str | None = None,
    min_length: int | None = None,
    max_length: int | None = None,
    max_oligos: int | None = None,
) -> VendorLimits:
    """A shipped vendor's limits, or none, with those that are given in their place."""
    if vendor is not None and vendor.lower() not in shipped_vendors():
        raise unknown_name("vendor", vendor, shipped_vendors())
    limits = VendorLimits() if vendor is None else shipped_vendors()[vendor.lower()]
    given = dict(zip(_FIGURES, (min_length, max_length, max_oligos), strict=True))
    for figure, value in given.items():
        if value is not None and value < 1:
            raise InputError(f"{figure} is {value}; give 1 or more, or leave it out")
    limits = replace(
        limits,
        min_length=min_length or limits.min_length,
        max_length=max_length or limits.max_length,
        max_oligos=max_oligos or limits.max_oligos,
        overridden=[figure for figure, value in given.items() if value],
    )
    if limits.min_length and limits.max_length and limits.min_length > limits.max_length:
        raise InputError(f"min_length {limits.min_length} is over max_length {limits.max_length}; change one")
    return limits
