"""The golden pools: what each stores, and how `golden/` is made.

    python -m tests.format.golden_pools             # add the pools that golden/pools.json lacks
    python -m tests.format.golden_pools --replace   # make them all again, and the channel file and report

A released pool is never replaced: if its test fails, the change breaks pools that are already in tubes.
"""

import argparse
import hashlib
import itertools
import json
import lzma
import tempfile
from pathlib import Path

import dnacodec
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.outer.registry import OUTER_CODES

GOLDEN = Path(__file__).with_name("golden")
MANIFEST = GOLDEN / "pools.json"
FITTED_CHANNEL = GOLDEN / "fitted-channel.json.xz"
REPORT = GOLDEN / "report.json"
MANY_BLOCKS = {"length": 80, "outer_rate": 0.01, "primers": "none"}
"""The smallest way past 65,536 strands."""


def recipe(settings, contents="one file", channel="uniform", depth=6):
    """With no `channel`, only hashes are kept."""
    return {"settings": settings, "contents": contents, "channel": channel, "depth": channel and depth}


RECIPES = {
    **{
        f"{inner}+{outer}": recipe({"inner": inner, "outer": outer, "outer_rate": 0.6, "length": length})
        for inner in INNER_CODES.entries
        for outer, length in zip(OUTER_CODES.entries, itertools.cycle([152, 101]))
    },
    "defaults": recipe({}, channel="nanopore-r9", depth=8),
    "span-80": recipe({"length": 90, "preset": "illumina", "outer_rate": 0.6}),
    "span-112": recipe({"length": 120, "preset": "degraded", "gc_min": 45, "gc_max": 55}),
    "long-unconstrained": recipe({"length": 300, "max_run": 0, "gc_min": 0, "gc_max": 100}),
    "max-run-1": recipe({"max_run": 1, "outer_rate": 0.6}),
    "compressed": recipe({"compress": True}, "text"),
    "folder": recipe({"primers": "second", "outer_rate": 0.6}, "folder"),
    "no-primers": recipe({"primers": "none"}),
    "rs-soft-long": recipe({"inner": "rs-soft", "length": 201}),
    **{
        f"blocks-{outer}": recipe(MANY_BLOCKS | {"outer": outer}, "large file", channel=None)
        for outer in OUTER_CODES.entries
    },
}


def noise(size):
    return hashlib.shake_128(str(size).encode()).digest(size)


CONTENTS = {
    "one file": {"noise.bin": noise(600)},
    "large file": {"noise.bin": noise(10_000)},
    "text": {"squares.txt": "".join(f"{n} squared is {n * n}\n" for n in range(120)).encode()},
    "folder": {
        "top/deep/größe.bin": noise(300),
        "top/empty.txt": b"",
        "top/hello.txt": b"Hello\n",
        "top/hollow": None,
    },
}
"""None is an empty folder."""


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def hashes_in(folder):
    """By name, with None for an empty folder."""
    return {
        path.relative_to(folder).as_posix(): sha256(path.read_bytes()) if path.is_file() else None
        for path in sorted(folder.rglob("*"))
        if path.is_file() or not any(path.iterdir())
    }


def xz_hash(pool):
    """Tells apart versions of liblzma that compress this pool's files differently."""
    contents = filter(None, CONTENTS[pool["contents"]].values())
    return sha256(b"".join(lzma.compress(content, check=lzma.CHECK_NONE) for content in contents))


def reads_of(name):
    return GOLDEN / f"{name}.fastq.xz"


def encode(pool, folder):
    """Write the files to `folder`/files, and return their FASTA."""
    for name, content in CONTENTS[pool["contents"]].items():
        path = folder / "files" / name
        (path if content is None else path.parent).mkdir(parents=True, exist_ok=True)
        if content is not None:
            path.write_bytes(content)
    fasta, settings = folder / "oligos.fasta", dnacodec.PoolSettings(**pool["settings"])
    dnacodec.encode(sorted((folder / "files").iterdir()), fasta, settings, threads=1)
    return fasta


def make(name, pool, folder):
    fasta = encode(pool, folder)
    hashes = {"files": hashes_in(folder / "files"), "fasta": sha256(fasta.read_bytes())}
    if pool["settings"].get("compress"):
        hashes["xz"] = xz_hash(pool)
    if pool["channel"]:
        # Two data strands are left out, so that no decoder can pass without the outer code.
        records = fasta.read_text().split(">")
        kept = [record for record in records if not record.startswith(("strand_0\n", "strand_7\n"))]
        assert len(kept) == len(records) - 2
        fasta.write_text(">".join(kept))
        dnacodec.simulate(fasta, folder / "reads.fastq", channel=pool["channel"], depth=pool["depth"])
        reads_of(name).write_bytes(lzma.compress((folder / "reads.fastq").read_bytes()))
    return pool | hashes


def make_documents(folder):
    dnacodec.profile(reads_of("defaults"), folder / "channel.json", threads=1)
    FITTED_CHANNEL.write_bytes(lzma.compress((folder / "channel.json").read_bytes()))
    dnacodec.decode(reads_of("span-80"), folder / "files", report=REPORT, threads=1)


def load_manifest():
    return json.loads(MANIFEST.read_text())


def main():
    parser = argparse.ArgumentParser(description="Make the golden pools and their simulated reads.")
    parser.add_argument("--replace", action="store_true", help="also those that exist")
    replace = parser.parse_args().replace
    pools = {} if replace else load_manifest()
    for name, pool in RECIPES.items():
        if name not in pools:
            with tempfile.TemporaryDirectory() as folder:
                pools[name] = make(name, pool, Path(folder))
    MANIFEST.write_text(json.dumps(pools, indent=1) + "\n")
    if replace:
        with tempfile.TemporaryDirectory() as folder:
            make_documents(Path(folder))


if __name__ == "__main__":
    main()
