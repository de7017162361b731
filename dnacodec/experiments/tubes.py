"""The config's tubes, and the primer pairs that are chosen for `primers: auto` (docs/guides/tubes.md)."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.experiments.config import Config, load_config, load_pool_keys, parse_config
from dnacodec.experiments.inputs import about, expanded
from dnacodec.experiments.pools import check_pool
from dnacodec.formats.native.settings import AUTO_PRIMERS
from dnacodec.pipeline.encode.own_primers import Member, choose_primers
from dnacodec.pipeline.ordering.primer_table import read_primer_table, write_primer_table
from dnacodec.pipeline.ordering.tube_check import listed, shared_primers
from dnacodec.pipeline.ordering.vendors import vendor_limits
from dnacodec.reads.primers import NO_PRIMERS, Primers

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


class Selection(NamedTuple):
    """A simulated PCR."""

    pools: list[str]
    """Those that it yields any of."""
    pairs: list[str]
    """Its primers; none if it picks from no tube."""


class Tubes:
    """`config` is the given one, with the chosen pair in place of each `auto`."""

    def __init__(self, config: Config, source: str = "config", results: str = "results") -> None:
        self.source, self.results, self.table = source, results, Path(results).parent / CHOSEN_PRIMERS
        members = {}
        for name in config.ordered_pools:
            pool = config.pools[name]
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

    def order(self, tube: str) -> dict[str, Any]:
        """The arguments of `order_tube`."""
        pools = {
            name: {
                "fasta": f"{self.results}/pools/{name}/oligos.fasta",
                "files": expanded(pool.files),
                "codec": pool.codec,
            }
            for name in self.config.tubes[tube].pools
            for pool in [self.config.pools[name]]
        }
        return {"name": tube, "pools": pools, "limits": self.limits(tube)}

    def selection(self, named: Sequence[str], picked: Sequence[str], leaky: bool) -> Selection:
        """For a sample whose cell has the pools and tubes `named`, which come to the pools `picked`.

        Their tubes' other pools come too if they have the same primers, or if the PCR is `leaky`.
        """
        pairs, pools, in_tube = dict.fromkeys(map(self.primers, picked)), dict.fromkeys(picked), False
        everything = leaky or NO_PRIMERS in pairs
        for pool in picked:
            homes = {name: tube.pools for name, tube in self.config.tubes.items() if pool in tube.pools}
            homes = {name: own for name, own in homes.items() if name in named} or homes
            others = {
                frozenset(
                    each for each in own if each not in picked and (everything or self.primers(each) in pairs)
                )
                for own in homes.values()
            }
            if len(others) > 1:
                raise InputError(
                    f"the pool {pool} is in the tubes {listed(list(homes))}, which would give different reads; "
                    "rehearse with one of them in the config at a time"
                )
            pools |= dict.fromkeys(sorted(frozenset().union(*others)))
            in_tube |= bool(homes)
        return Selection(list(pools), list(map(str, pairs)) if in_tube else [])

    def check(self) -> None:
        """Call it before any job starts: it also writes down the pairs that are new."""
        for name in self.config.tubes:
            with about(f"{self.source}: tubes.{name}"):
                vendor_limits(**self.limits(name))  # type: ignore[arg-type]
        for warning in self._warnings():
            LOG.warning("%s", warning)
        if self._chosen != self._kept:
            write_primer_table(self.table, self._chosen, _KEEP)
            LOG.info("Chose primer pairs, by calculation only. Keep %s with the config", self.table)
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
        for line in self._sharing([pool for pool in self.config.ordered_pools if pool not in placed]):
            yield f"{self.source}: {line} in one tube; {remedy}, or list them under separate 'tubes'"


def pool_keys(path: Path, *, choose: bool) -> dict[str, Any]:
    """Those of `load_pool_keys`. With `choose`, the pool of a workflow config gets the pair that it has there."""
    keys = load_pool_keys(path)
    if choose and keys["primers"] == AUTO_PRIMERS and "pools" in (content := load_config(path)):
        tubes = Tubes(parse_config(content), str(path))
        tubes.check()
        keys["primers"] = str(tubes.primers(*tubes.config.pools))
    return keys
