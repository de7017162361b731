"""The small pools of the campaign against wrong files. A new format is one more row of FORMATS."""

import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import benchmarks.safety.campaign_codec  # noqa: F401 (it registers the plug-in)
import dnacodec
from dnacodec.formats.native.label import Label
from dnacodec.formats.spec import load_codec
from dnacodec.pipeline.encode.inner_code import apply_inner_code
from dnacodec.pipeline.encode.layout_file import load_layout
from dnacodec.pipeline.encode.outer_code import apply_outer_code
from dnacodec.pipeline.encode.pack_files import pack_files
from dnacodec.pipeline.encode.write_fasta import write_fasta
from dnacodec.reads.files.sources import read_sequences

Keys = dict[str, Any]


@dataclass(frozen=True)
class Pool:
    content: bytes
    oligos: np.ndarray
    indices: np.ndarray
    """-1 for a label strand."""
    label: Label | None = None


@dataclass(frozen=True)
class Row:
    keys: Callable[[np.random.Generator], Keys]
    """Draws a SPEC or, without a name, the settings of our own format."""
    sizes: tuple[int, int]
    """Of the file, in bytes."""
    adjustable: tuple[str, ...] = ()
    """The parameters that a user may get wrong by one."""
    needs_size: bool = False
    filler: int = 0
    """Random bases after a strand of the usual length."""


def _own(rng: np.random.Generator) -> Keys:
    preset = str(rng.choice(["illumina", "nanopore", "degraded"]))
    return {"preset": preset, "length": int(rng.choice([80, 110, 152])), "primers": "none"}


def _dna_rs(parity: int) -> Callable[[np.random.Generator], Keys]:
    def keys(rng: np.random.Generator) -> Keys:
        spare = int(rng.choice([0, 1, 2, 6, 12, 12]))
        return {"name": "dna-rs", "N": 25 + parity, "K": 25, "nuss": 9, "n": 24 + spare, "k": 24}

    return keys


def _fountain(rs: int) -> Callable[[np.random.Generator], Keys]:
    def keys(rng: np.random.Generator) -> Keys:
        alpha = float(rng.choice([0.07, 0.4, 0.8, 0.8, 1.5]))
        return {"name": "dna-fountain", "size": 16, "rs": rs, "c": 0.025, "delta": 0.1, "alpha": alpha}

    return keys


def _hedges(rng: np.random.Generator) -> Keys:
    rate, length = [(1, 64), (1, 64), (2, 80), (3, 96)][rng.integers(4)]
    return {"name": "hedges", "rate": rate, "length": length}


def _aeon(**fixed: object) -> Callable[[np.random.Generator], Keys]:
    def keys(rng: np.random.Generator) -> Keys:
        redundancy = float(rng.choice([0.05, 0.1, 0.4, 0.4, 1.0]))
        return {"name": "dna-aeon", "chunk_size": 14, "package_redundancy": redundancy, **fixed}

    return keys


_XOR_PARITY = {"name": "xor-parity", "length": 92, "groups": 3}
FORMATS = {
    "dnacodec": Row(_own, (1, 300)),
    "DNA-RS": Row(_dna_rs(2), (300, 1100), ("N", "n", "k")),
    "DNA-RS, no inner check": Row(_dna_rs(0), (300, 1100), ("N", "n", "k"), filler=12),
    "DNA Fountain, rs: 2": Row(_fountain(2), (500, 1100), ("size", "rs"), needs_size=True),
    "DNA Fountain, rs: 1": Row(_fountain(1), (500, 1100), ("size", "rs"), needs_size=True),
    "DNA Fountain, rs: 0": Row(_fountain(0), (500, 1100), ("size", "rs"), needs_size=True),
    "Goldman": Row(lambda rng: {"name": "goldman"}, (100, 600)),
    "Plug-in with parity alone": Row(lambda rng: _XOR_PARITY, (300, 900), ("length", "groups")),
    "Plug-in with a hash": Row(lambda rng: _XOR_PARITY | {"hashed": True}, (300, 900), ("groups",)),
    "HEDGES": Row(_hedges, (1000, 3500), ("length",)),
    "DNA-Aeon": Row(_aeon(sync=2), (500, 1100), ("sync", "chunk_size"), needs_size=True, filler=3),
    "DNA-Aeon, one CRC and no header": Row(
        _aeon(sync=0, insert_header=False), (500, 1100), ("chunk_size",), needs_size=True, filler=3
    ),
}


def _own_pool(keys: Keys, content: bytes) -> Pool:
    with tempfile.TemporaryDirectory() as scratch:
        file, bits, plan, payloads, strands, fasta = (
            Path(scratch, name) for name in ("file", "bits", "plan", "payloads", "strands", "fasta")
        )
        file.write_bytes(content)
        pack_files([file], dnacodec.PoolSettings(**keys), bits, plan)
        apply_outer_code(bits, plan, payloads, 1)
        apply_inner_code(payloads, plan, strands, plan, 1)
        write_fasta(strands, plan, fasta)
        (names, oligos), label = read_sequences(fasta), load_layout(plan)[0].label
    indices = np.array([int(name[7:]) if name.startswith("strand_") else -1 for name in names])
    return Pool(content, oligos.bases.reshape(len(names), -1), indices, label)


def make_pool(row: Row, keys: Keys, content: bytes) -> Pool:
    if "name" not in keys:
        return _own_pool(keys, content)
    with warnings.catch_warnings(action="ignore"):  # Pools with too little redundancy are wanted.
        indices, oligos = (codec := load_codec(keys)).write(content)
    shape = len(oligos), codec.strand_length + row.filler - oligos.shape[1]
    filler = np.random.default_rng(0).integers(4, size=shape, dtype=np.uint8)
    return Pool(content, np.hstack([oligos, filler]), indices)
