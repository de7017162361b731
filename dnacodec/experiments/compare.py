"""Check the config's `compare` against the sample sheet."""

from collections.abc import Mapping, Sequence

from dnacodec.core.errors import InputError, unknown_name
from dnacodec.experiments.samples import Sample


def own_columns(samples: Mapping[str, Sample]) -> list[str]:
    return list(dict.fromkeys(heading for row in samples.values() for heading in row.own_columns))


def compared_columns(compare: Sequence[str], samples: Mapping[str, Sample]) -> list[str]:
    """As the sheet spells them, since its headings may be in any case."""
    filled = [
        key for key in Sample.model_fields if any(key in row.model_fields_set for row in samples.values())
    ]
    known = [*own_columns(samples), *filled]
    if compare and not known:
        raise InputError("there is no sample to group; remove it, or give a sample sheet")
    spelt = {heading.lower(): heading for heading in known} | {heading: heading for heading in known}
    columns = []
    for name in compare:
        if not (column := spelt.get(name) or spelt.get(name.lower())):
            raise unknown_name("column", name, known)
        if column in columns:
            raise InputError(f"lists the column '{column}' twice; remove one")
        columns.append(column)
    return columns
