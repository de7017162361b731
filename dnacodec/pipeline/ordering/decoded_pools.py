"""Find the pools in the files that `order` is given, decode each back, and compare them with the originals."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dnacodec.core.errors import DnacodecError, InputError, RecoveryError
from dnacodec.formats.native.container import collect
from dnacodec.formats.spec import Codec
from dnacodec.pipeline.ordering.joined_pools import labelled_candidates, parted, unlabelled_candidates
from dnacodec.pipeline.ordering.listing import distinct
from dnacodec.pipeline.ordering.pool_file import OligoFile, PoolFile, open_pool
from dnacodec.pipeline.ordering.primer_table import bare_name
from dnacodec.pipeline.ordering.read_back import Contents, checked_contents, compare
from dnacodec.pipeline.ordering.vendors import VendorLimits
from dnacodec.reads.files.streams import DamagedStreamError, text_chunks

_HEAD_BYTES = 1 << 12


@dataclass(frozen=True)
class DecodedPool:
    file: OligoFile
    contents: Contents
    compared: bool

    @property
    def source(self) -> Path:
        return self.file.share.whole if self.file.share else self.file.path


def _top(path: Path) -> str:
    """The name under which a file or folder is stored."""
    return Path(os.path.abspath(path)).name  # noqa: PTH100 (resolve() would follow links)


def _tops(pool: DecodedPool) -> set[str]:
    return {entry.name.partition("/")[0] for entry in pool.contents.entries}


def _lists_oligos(path: Path) -> bool:
    if not path.is_file() or ".order." in path.name:
        return path.is_file()
    try:
        return next(text_chunks(path, _HEAD_BYTES), b"").lstrip().startswith(b">")
    except (DamagedStreamError, InputError):
        return False


def _names(found: Sequence[tuple[str | None, Path]]) -> list[str]:
    """A pool is called as its records are, else as its file is, else as its folder is: the workflow's are."""
    stems = [bare_name(path) for _, path in found]
    return distinct(
        name or (stem if stems.count(stem) == 1 else _top(path.parent))
        for (name, path), stem in zip(found, stems, strict=True)
    )


@dataclass(frozen=True)
class PoolReader:
    codec: Codec | None
    limits: VendorLimits
    threads: int

    def _open(self, fasta: Path) -> OligoFile:
        if self.codec is None:
            return open_pool(fasta)
        # It imports the peers' decoders, which a pool in our own format does without.
        from dnacodec.pipeline.ordering.peer_read_back import open_peer_pool

        return open_peer_pool(fasta, self.codec)

    def _decoded(self, pool: OligoFile, paths: Sequence[str | Path] = ()) -> DecodedPool:
        self.limits.check_length(pool.path, pool.oligo_length, pool.oligo_length - pool.length)
        if isinstance(pool, PoolFile):
            return DecodedPool(pool, checked_contents(pool, paths, self.threads), bool(paths))
        from dnacodec.pipeline.ordering.peer_read_back import read_peer_back

        assert self.codec is not None
        return DecodedPool(pool, read_peer_back(pool, self.codec, paths, self.threads), bool(paths))

    def one(self, fasta: Path, paths: Sequence[str | Path] = ()) -> DecodedPool:
        """The only pool of a file, which must hold exactly `paths` if there are any."""
        return self._decoded(self._open(fasta), paths)

    def _parted(self, fasta: Path, scratch: Path) -> list[tuple[str, OligoFile]]:
        """Nothing, unless the file holds several pools."""
        if not fasta.is_file():
            return []
        codec = self.codec
        candidates = (
            unlabelled_candidates(fasta, codec.strand_length) if codec else labelled_candidates(fasta)
        )
        if len(candidates) < 2:
            return []
        pools = []
        for number, (name, pool) in enumerate(
            parted(fasta, candidates, Path(tempfile.mkdtemp(dir=scratch))), 1
        ):
            name = name or (pool.label.name if isinstance(pool, PoolFile) else f"{bare_name(fasta)}-{number}")
            shown, share = fasta.with_name(f"{fasta.name} ({name.replace('/', '_')})"), pool.share
            if codec and share:
                try:
                    pool = self._open(share.copy)
                except InputError as error:
                    raise InputError(str(error).replace(str(share.copy), str(shown))) from error
            pools.append((name, replace(pool, path=shown, share=share)))
        return pools

    def _own_pools(self, fasta: Path, scratch: Path) -> list[tuple[str | None, DecodedPool]]:
        """Most files hold one pool, so they are searched for more only if they fail as one."""
        try:
            return [(None, self.one(fasta))]
        except DnacodecError:
            if not (pools := self._parted(fasta, scratch)):
                raise
        return [(name, self._decoded(pool)) for name, pool in pools]

    def _all_own(self, fasta: Path, paths: Sequence[Path], scratch: Path) -> dict[str, DecodedPool]:
        found, originals = [(fasta, *each) for each in self._own_pools(fasta, scratch)], []
        stored = set().union(*(_tops(pool) for _, _, pool in found))
        for path in paths:
            if _top(path) in stored or not _lists_oligos(path):
                originals.append(path)
                continue
            for name, pool in self._own_pools(path, scratch):
                found.append((path, name, pool))
                stored |= _tops(pool)
        names, pools = _names([(name, path) for path, name, _ in found]), [pool for _, _, pool in found]
        return dict(zip(names, _compared(pools, originals) if originals else pools, strict=True))

    def _peer_pools(self, fasta: Path, scratch: Path) -> list[tuple[str | None, OligoFile]]:
        pools = self._parted(fasta, scratch)
        return [*pools] if pools else [(None, self._open(fasta))]

    def _all_peers(self, fasta: Path, paths: Sequence[Path], scratch: Path) -> dict[str, DecodedPool]:
        """Such a pool names no file, so the originals come in the order of the pools."""
        found, originals = [(fasta, *each) for each in self._peer_pools(fasta, scratch)], []
        for path in paths:
            try:
                pools = self._peer_pools(path, scratch) if _lists_oligos(path) else []
            except InputError:
                pools = []
            found += [(path, *each) for each in pools]
            originals += [path] * (not pools)
        if len(found) > 1 and len(originals) not in (0, len(found)):
            raise InputError(
                f"{originals[0]}: is no pool of this codec, and the {len(found)} pools have {len(originals)} "
                "originals; give one for each pool, in the same order, or none"
            )
        own = [originals] if len(found) == 1 else [originals[at : at + 1] for at in range(len(found))]
        decoded = [self._decoded(pool, files) for (_, _, pool), files in zip(found, own, strict=True)]
        return dict(zip(_names([(name, path) for path, name, _ in found]), decoded, strict=True))

    def all(self, fasta: Path, paths: Sequence[str | Path], scratch: Path) -> dict[str, DecodedPool]:
        """By name. Each of `paths` is a further file of pools, or an original. The pools need `scratch` to stay."""
        for path in paths:
            collect([path])  # A wrong path is better told before the work.
        return (self._all_peers if self.codec else self._all_own)(fasta, list(map(Path, paths)), scratch)


def _holds(pool: DecodedPool, path: Path) -> bool:
    entries = [entry for entry in pool.contents.entries if entry.name.partition("/")[0] == _top(path)]
    try:
        compare(pool.file, entries, [path])
    except RecoveryError:
        return False
    return True


def _compared(pools: Sequence[DecodedPool], originals: Sequence[Path]) -> list[DecodedPool]:
    """Each pool must hold exactly some of the originals, and each of those must be in a pool."""
    by_top: dict[str, list[Path]] = {}
    for path in originals:
        by_top.setdefault(_top(path), []).append(path)
    used: set[Path] = set()
    for pool in pools:
        own = []
        for namesakes in filter(None, map(by_top.get, sorted(_tops(pool)))):
            held = [path for path in namesakes if len(namesakes) == 1 or _holds(pool, path)]
            own.append((held or namesakes)[0])
            used.update(held)
        if len(pools) == 1:
            own = list(originals)
        if not own:
            raise RecoveryError(
                f"{pool.file.path}: holds '{min(_tops(pool))}', which is not among the originals; "
                "give those of every pool, or none"
            )
        compare(pool.file, pool.contents.entries, own)
        used.update(own)
    if unused := [path for path in originals if path not in used]:
        raise RecoveryError(
            f"{unused[0]}: is in none of the pools; leave it out, or encode it and give its FASTA too"
        )
    return [replace(pool, compared=True) for pool in pools]
