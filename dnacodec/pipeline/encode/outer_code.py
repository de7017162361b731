"""The second encoding stage: add the parity strands."""

from pathlib import Path

import numpy as np

from dnacodec.core.files import atomic_path
from dnacodec.pipeline.encode.layout_file import load_layout


def apply_outer_code(bits: Path, plan: Path, payloads: Path, threads: int) -> None:
    label = load_layout(plan)[0].label
    data = np.fromfile(bits, np.uint8).reshape(-1, label.payload_bytes)
    with atomic_path(payloads) as scratch:
        label.outer_code().encode(data, threads).tofile(scratch)
