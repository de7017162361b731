"""The config's tubes, and the primer pairs that are chosen for `primers: auto` (docs/guides/tubes.md)."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dnacodec.core.progress import LOG
from dnacodec.experiments.config import Config, load_config, load_pool_keys, parse_config
from dnacodec.experiments.inputs import about, expanded
from dnacodec.experiments.pools import check_pool
from dnacodec.formats.native.settings import AUTO_PRIMERS
from dnacodec.pipeline.encode.own_primers import Member, choose_primers
from dnacodec.pipeline.ordering.primer_table import read_primer_table, write_primer_table
from dnacodec.pipeline.ordering.tube_check import shared_primers
from dnacodec.pipeline.ordering.vendors import vendor_limits
from dnacodec.reads.primers import Primers

CHOSEN_PRIMERS = "config/chosen-primers.tsv"
"""Outside results/, which may be deleted. The DNA that was ordered cannot follow a second choice."""
_KEEP = (
    "The pairs chosen for 'primers: auto'. Keep this file with the config: the ordered pools depend on it."
)


def _swept_pools(config: Config) -> set[str]:
    names = set()
    for sweep in config.sweeps.values():
        written = sweep.get("pool")
        written = written.get("base") if isinstance(written, dict) else written
        names |= set(map(str, written if isinstance(written, list) else [written]))
    return names


class Tubes:
    """`config` is the given one, with the chosen pair in place of each `auto`."""

    def __init__(self, config: Config, source: str = "config", folder: Path = Path()) -> None:
        self.source, self.table = source, folder / CHOSEN_PRIMERS
        members = {}
        for name, pool in config.pools.items():
            with about(f"{source}: pools.{name}"):
                members[name] = Member(pool.files, pool.settings(), pool.codec)
        wanting = [name for name, member in members.items() if member.wants_primers]
        self._kept = self._chosen = read_primer_table(self.table) if wanting else {}
        if set(wanting) - set(self._kept):
            self._chosen = self._choose(config, members)
        pools = {
            name: config.pools[name].model_copy(update={"primers": str(self._chosen[name])})
            for name in wanting
        }
        self.config = config.model_copy(update={"pools": config.pools | pools})

    def _choose(self, config: Config, members: dict[str, Member]) -> dict[str, Primers]:
        """The pairs suit all pools of the config, so that a pool may later move to any tube."""
        found = {}
        for name, member in members.items():
            with about(f"{self.source}: pools.{name}"):
                if not member.avoids_designed_primers:  # It is about to be encoded.
                    bare = {"primers": "none"} if member.wants_primers else {}
                    check_pool(config.pools[name].model_copy(update=bare))
                found[name] = Member(expanded(config.pools[name].files), member.settings, member.codec)
        with about(self.source):
            return choose_primers(found, self._kept)

    def primers(self, pool: str) -> Primers:
        return self.config.pools[pool].settings().primer_pair

    def limits(self, tube: str) -> dict[str, str | int | None]:
        """A tube that names its own vendor takes none of the limits under `order`, which are another's."""
        own = self.config.tubes[tube].model_dump(exclude={"pools"}, exclude_none=True)
        usual = self.config.order.model_dump()
        return own if own.get("vendor", usual["vendor"]) != usual["vendor"] else usual | own

    def check(self) -> None:
        """Call it before any job starts: it also writes down the pairs that are new."""
        for name in self.config.tubes:
            with about(f"{self.source}: tubes.{name}"):
                vendor_limits(**self.limits(name))  # type: ignore[arg-type]
        for warning in self._warnings():
            LOG.warning("%s", warning)
        if self._chosen != self._kept:
            write_primer_table(self.table, self._chosen, _KEEP)
            self._kept = self._chosen

    def _sharing(self, pools: list[str]) -> Iterator[str]:
        return shared_primers({pool: self.primers(pool) for pool in pools})

    def _warnings(self) -> Iterator[str]:
        """Pools in no tube may well be ordered together, unless they are there for sweeps."""
        remedy = "unless they are already ordered, give each 'primers: auto'"
        for name, tube in self.config.tubes.items():
            yield from (
                f"{self.source}: tubes.{name}: {line}; {remedy}" for line in self._sharing(tube.pools)
            )
        placed = _swept_pools(self.config).union(*(tube.pools for tube in self.config.tubes.values()))
        for line in self._sharing([pool for pool in self.config.pools if pool not in placed]):
            yield f"{self.source}: {line} in one tube; {remedy}, or list them under separate 'tubes'"


def pool_keys(path: Path, *, choose: bool) -> dict[str, Any]:
    """Those of `load_pool_keys`. With `choose`, the pool of a workflow config gets the pair that it has there."""
    keys = load_pool_keys(path)
    if choose and keys["primers"] == AUTO_PRIMERS and "pools" in (content := load_config(path)):
        tubes = Tubes(parse_config(content), str(path))
        tubes.check()
        keys["primers"] = str(tubes.primers(*tubes.config.pools))
    return keys
