"""The JSON file in which the encoding stages pass on a pool's layout."""

import json
from dataclasses import dataclass
from pathlib import Path

from dnacodec.core.files import write_json
from dnacodec.formats.native.label import FORMAT_VERSION, Label
from dnacodec.formats.native.layout import Layout
from dnacodec.formats.native.motifs import NO_MOTIFS, Motifs
from dnacodec.reads.primers import Primers


@dataclass(frozen=True)
class PoolSummary:
    """What `encode` wrote. Decoding needs none of it.

    Attributes:
        name: The pool's name, such as "pool-3fa2", or that of another program's format.
        oligos: How many there are to order.
        length: The bases in each, without primers.
        primers: "FORWARD,REVERSE", or "none".
        density: Bits of the files per base, without primers.
        data_strands: The oligos that hold the files.
        parity_strands: Those that the outer code adds.
        label_strands: Those that hold the pool's parameters.
        payload_bytes: The bytes in each data or parity strand.
        inner: The name of the code within a strand.
        outer: The name of the code across strands.
        content_bytes: The size of the files as they are stored.
    """

    name: str
    oligos: int
    length: int
    primers: str
    density: float
    data_strands: int
    parity_strands: int
    label_strands: int
    payload_bytes: int
    inner: str
    outer: str
    content_bytes: int


def pool_summary(layout: Layout, primers: Primers) -> PoolSummary:
    label = layout.label
    counts = label.data_strands, label.total_strands - label.data_strands, layout.label_copies
    codes = label.payload_bytes, label.inner, label.outer
    return PoolSummary(
        label.name,
        layout.oligos,
        label.length,
        str(primers),
        layout.density,
        *counts,
        *codes,
        layout.content_bytes,
    )


def save_layout(path: Path, layout: Layout, primers: Primers, motifs: Motifs = NO_MOTIFS) -> None:
    label = f"{layout.label.to_int():024x}"
    saved = {"format": FORMAT_VERSION, "label": label, **vars(pool_summary(layout, primers))}
    saved |= {"names": [f"{name:024x}" for name in layout.label.names]} if layout.label.names else {}
    write_json(path, saved | ({"forbidden_motifs": motifs.sites} if motifs.sites else {}))


def load_layout(path: Path) -> tuple[Layout, Primers]:
    saved = json.loads(path.read_text())
    label = Label.from_int(int(saved["label"], 16), [int(name, 16) for name in saved.get("names", ())])
    assert label is not None
    return Layout(label, saved["label_strands"], saved["content_bytes"]), Primers.parse(saved["primers"])


def load_motifs(path: Path) -> Motifs:
    return Motifs.parse(json.loads(path.read_text()).get("forbidden_motifs", ()))
