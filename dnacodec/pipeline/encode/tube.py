"""Files to one tube: a pool and a primer pair for each, so that PCR can pick any one of them."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError
from dnacodec.core.files import check_writable, is_stream, write_text
from dnacodec.core.progress import LOG, progress
from dnacodec.core.scratch import scratch_folder
from dnacodec.formats.native.container import collect
from dnacodec.formats.native.settings import AUTO_PRIMERS, PoolSettings
from dnacodec.pipeline.encode.layout_file import PoolSummary
from dnacodec.pipeline.encode.own_primers import Member, choose_primers
from dnacodec.pipeline.encode.run import encode
from dnacodec.pipeline.ordering.listing import Listing, plain_name
from dnacodec.pipeline.ordering.pool_file import OligoFile
from dnacodec.pipeline.ordering.primer_table import (
    bare_name,
    read_primer_table,
    table_beside,
    write_primer_table,
)
from dnacodec.pipeline.ordering.tube_check import listed
from dnacodec.reads.primers import Primers

CodecKeys = str | Path | dict[str, Any] | None


def _pool_name(path: str | Path) -> str:
    """That of the file, as a cell of the table can hold it."""
    name = unicodedata.normalize("NFC", next(iter(collect([path]))).partition("/")[0])
    fits = name.isprintable() and name == name.strip() and name[0].isalnum() and '"' not in name
    return name if fits else plain_name(name)


def _own_pairs(members: dict[str, Member], fasta: Path) -> dict[str, Primers]:
    """The pairs in the table beside `fasta` stay. The table is not yet written."""
    if is_stream(fasta):
        raise InputError(f"{fasta}: has no folder for the table of primers; write the oligos to a file")
    table = table_beside(fasta)
    stored = {path.resolve() for member in members.values() for path in collect(member.paths).values()}
    for path in (fasta, table):
        check_writable(path)
        if path.resolve() in stored:
            raise InputError(f"{path}: is one of the files to store; write the oligos to another name")
    pairs = choose_primers(members, read_primer_table(table))
    if gone := [name for name in pairs if name not in members]:
        LOG.warning("%s: drops the primers of %s, which are not among the files", table, listed(gone))
    return {name: pairs[name] for name in members}


def encode_with_own_primers(
    paths: Sequence[str | Path], fasta: Path, settings: PoolSettings, codec: CodecKeys, threads: int | None
) -> PoolSummary:
    """One pool, which takes its name in the table of primers from `fasta`."""
    name = plain_name(bare_name(fasta))
    pairs = _own_pairs({name: Member(paths, settings, codec)}, fasta)
    summary = encode(paths, fasta, replace(settings, primers=str(pairs[name])), codec=codec, threads=threads)
    write_primer_table(table_beside(fasta), pairs)
    return summary


def encode_tube(
    paths: Sequence[str | Path], fasta: Path, settings: PoolSettings, codec: CodecKeys, threads: int | None
) -> dict[str, PoolSummary]:
    """By the name of each path. STEM.primers.tsv and the folder STEM.manifests go beside `fasta`."""
    members: dict[str, Member] = {}
    for path in paths:
        if (name := _pool_name(path)) in members:
            raise InputError(f"{path}: has the same name as {members[name].paths[0]}; rename one")
        members[name] = Member([path], replace(settings, primers=AUTO_PRIMERS), codec)
    pairs, summaries, pools = _own_pairs(members, fasta), {}, {}
    with scratch_folder() as scratch:
        for number, (name, member) in enumerate(members.items()):
            own, chosen = scratch / f"{number}.fasta", member.with_primers(pairs[name]).settings
            summaries[name] = encode(member.paths, own, chosen, codec=codec, threads=threads)
            pools[name] = OligoFile(own, summaries[name].length, pairs[name])
            progress("Encoding pools", number + 1, len(members))
        listing = Listing(pools, sum(summary.oligos for summary in summaries.values()))
        listing.write_fasta(fasta)
        write_primer_table(table_beside(fasta), pairs)
        for prefix, pool in zip(listing.prefixes, pools.values(), strict=True):
            if (manifest := pool.path.with_suffix(".json")).exists():
                write_text(_manifest_place(fasta, prefix), manifest.read_text())
    return summaries


def _manifest_place(fasta: Path, pool: str) -> Path:
    return fasta.with_name(f"{bare_name(fasta)}.manifests") / f"{pool}.json"
