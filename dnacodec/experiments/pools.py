"""What can be known of a config's pool, in whichever format, before it is encoded."""

import dataclasses
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError
from dnacodec.experiments.config import Pool
from dnacodec.experiments.inputs import about, existing, expanded, stored_sizes
from dnacodec.formats.native.presets import PRESETS
from dnacodec.formats.spec import load_codec
from dnacodec.pipeline.encode.pack_files import preview_layout


def _only_size(pool: Pool) -> int:
    """In bytes, of the one file that another program's format can hold."""
    sizes, paths = stored_sizes(pool.files), expanded(pool.files)
    if len(paths) != 1 or not Path(paths[0]).is_file():
        raise InputError("a pool with a codec holds one file, and no folder; pack them first, as with tar")
    return sum(sizes.values())


def check_pool(pool: Pool) -> None:
    settings = pool.settings()
    if pool.design:
        with about("design"):
            existing(pool.design)
    elif codec := pool.peer():
        codec.strand_count(_only_size(pool))
    else:
        preview_layout(stored_sizes(pool.files), settings)


def refuse_twins(expected: Mapping[str, Pool]) -> None:
    """Pools that differ in their primers alone have the same strands, so a sample cannot expect both."""
    seen: dict[str, str] = {}
    for name, pool in expected.items():
        settings = dataclasses.replace(pool.settings(), primers="none")
        if (
            twin := seen.setdefault(repr((expanded(pool.files), pool.design, settings, pool.codec)), name)
        ) != name:
            raise InputError(
                f"the pools {twin} and {name} differ in their primers at most, so their strands cannot be told "
                "apart; give each a row of its own, with the same reads"
            )


def expected_bases(pool: Pool) -> float:
    if pool.design:
        return Path(existing(pool.design)).stat().st_size
    if codec := pool.peer():
        size = _only_size(pool)
        try:
            return codec.strand_count(size) * codec.strand_length
        except InputError:
            return 0  # In a sweep, a pool that cannot be made is a result.
    settings = pool.settings()
    return 8 * sum(stored_sizes(pool.files).values()) / (settings.density or PRESETS[settings.preset].density)


def settings_json(pool: Pool) -> str:
    return json.dumps(dataclasses.asdict(pool.settings()))


def reading_keys(pool: Pool | None, codec: Any, sha256: str | None, size: int | None) -> dict[str, Any]:
    """What a decoder is told of another program's pool: what the user gave, or else what wrote `pool`."""
    if codec:
        return {"codec": load_codec(codec).to_json(), "sha256": sha256, "size": size}
    if pool and pool.design:
        return reading_keys(None, pool.codec, sha256 or pool.sha256, pool.size if size is None else size)
    if pool and (written := pool.peer()):
        stored = _only_size(pool)
        size = stored if size is None else size
        return {"codec": written.for_reading(stored).to_json(), "sha256": sha256, "size": size}
    if (sha256, size) != (None, None):
        raise InputError("sha256 and size are for a codec; dnacodec's own pools hold both, so clear them")
    return {}
