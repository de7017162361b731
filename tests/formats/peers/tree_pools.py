"""Simulated reads and the public designs, for the tests of HEDGES and DNA-Aeon."""

import lzma

import numpy as np

import dnacodec
from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, Reads, to_bases
from dnacodec.formats.recognition import Survey

FILE_17408 = "fa7bfae8f91a53d0612cf6d4b02a6702a458ea41d94d4bf9b1d391acd38b8d89"
FILE_19456 = "0a0ffb2dd0a665662f99885fedf24cc43f916aaca5b006bac828294c05407019"


def eth_lines(real_data, name):
    return lzma.decompress((real_data / "eth-pool" / f"{name}.txt.xz").read_bytes()).decode().split()


def eth_design(real_data, name):
    return np.array([to_bases(line) for line in eth_lines(real_data, f"{name}.design")])


def model_of(errors):
    return ErrorModel.uniform(*[errors / 3] * 3)


def clusters_of(strands, depth, errors, rng):
    reads = corrupt(Reads.of(strands.repeat(depth, axis=0)), model_of(errors), rng)[0]
    return Clusters(reads, depth * np.arange(len(strands) + 1))


def with_filler(strands, count, rng):
    return np.hstack([strands, rng.integers(4, size=(len(strands), count), dtype=np.uint8)])


def survey_of(strands, rng, thorough=False):
    return Survey.of(clusters_of(with_filler(strands, 6, rng), 4, 0.005, rng), object() if thorough else None)


def best_keys(codec, survey):
    return max(codec.hypotheses(survey), key=lambda each: each.bits).keys


def decoded(folder, reads, **settings):
    """The confirmed file and the message."""
    (folder / "reads.txt").write_text("\n".join(reads if isinstance(reads, list) else reads.letters()) + "\n")
    recovery = dnacodec.decode(folder / "reads.txt", folder / "out", threads=1, effort=1, **settings)
    return recovery.files[0].read_bytes(), recovery.report["message"]


def confirmed(assembly):
    return bytes(assembly.entries[0].stored) if assembly.complete else None
