"""Work out a pool's parameters from its data strands, where no label strand can be read."""

import math
from typing import NamedTuple

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, reverse_complement
from dnacodec.formats.native.framing import from_bits, permute_addresses
from dnacodec.formats.native.identify.seeds import find_code, run_limit
from dnacodec.formats.native.identify.unlabelled import InferredFormat
from dnacodec.formats.native.inner.tree import decode_tree
from dnacodec.formats.native.label import (
    MAX_LENGTH,
    MAX_PAYLOAD_BYTES,
    MAX_SALT_BITS,
    MAX_STRANDS,
    MIN_LENGTH,
    Label,
)
from dnacodec.formats.protocol import Run
from dnacodec.formats.strands import VERIFIED
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.strand_distance import apart_from_strands
from dnacodec.traces.consensus import consensus

_LENGTH_CLUSTERS, _CONSENSUS_CLUSTERS, _VOTERS = 16, 96, 16
"""The deepest clusters from which the length is taken, and the strands; and the most reads of each."""
_SURE_STRAND, _SEVERAL_READS = 4.0, 3
"""The evidence, in bits, and the reads from which a consensus is probably exact."""
_SURE_SCANNED, _UNSURE_SCANNED = 8, 32
"""The strands on which every seed is tried, at 20 ms each: a few sure ones will do, and of the others only some
begin with enough right bases. Those are tried only if they show a limit on runs, as a designed pool does."""
_LEAST_ERRORS, _MOST_ERRORS, _SINGLE_READ_ERRORS = 0.01, 0.35, 0.05
_ERRORS_PER_DISTANCE = 0.6
"""Two reads differ by nearly the errors of both."""
_FEWEST_STRANDS = 3
"""Fewer decoded strands cannot show how their addresses are laid out."""
_WRONG_SHARE = 0.02
"""Of the decoded strands, whose addresses are then random."""
_WORD_BITS, _LEAST_INDEX_BITS = 16, 4
_LONGER_ADDRESS_BITS = 8.0
"""An address a word longer must explain the strands better by this much: in a full pool with no salt, both fit."""


class Inference(NamedTuple):
    format: InferredFormat | None
    errors: float = 0.0
    """The reads' edits per base."""
    scanned: int = 0
    """On how many strands every seed was tried."""


def guessed_model(clusters: Clusters) -> ErrorModel:
    """From how far the reads of a cluster differ."""
    firsts = clusters.bounds[:-1][clusters.sizes > 1]
    apart = distances(clusters.reads, clusters.reads, Pairs.of(firsts, firsts + 1))[0]
    errors = _ERRORS_PER_DISTANCE * float(np.mean(apart)) if len(apart) else _SINGLE_READ_ERRORS
    return ErrorModel.uniform(*[min(_MOST_ERRORS, max(_LEAST_ERRORS, errors)) / 3] * 3)


def _best_strands(clusters: Clusters, model: ErrorModel, length: int) -> tuple[np.ndarray, int]:
    """Distinct strands, the surest first; and how many are sure. A lone read of another length is of no use."""
    usable = (clusters.sizes > 1) | (clusters.reads.lengths[clusters.bounds[:-1]] == length)
    clusters = clusters.take(np.flatnonzero(usable)[:_CONSENSUS_CLUSTERS], most=_VOTERS)
    found = consensus(clusters, model, length)
    sure = (found.evidence >= _SURE_STRAND) & (clusters.sizes >= _SEVERAL_READS)
    strands = found.strands[np.lexsort((-found.evidence, ~sure))]
    return strands[np.sort(np.unique(strands, axis=0, return_index=True)[1])], int(sure.sum())


def _address_fit(label: Label, addresses: np.ndarray) -> tuple[float, int]:
    """By how many bits the label's layout explains the addresses better than chance, and the strands that it
    implies. The encoder takes the lowest salt that works, so salts fall off geometrically."""
    plain, salts = permute_addresses(label, addresses, inverse=True), 1 << label.salt_bits
    indices, salt = plain >> label.salt_bits, plain % salts
    top = np.quantile(indices, 1 - _WRONG_SHARE) / (1 - _WRONG_SHARE)
    total = min(label.total_strands, math.ceil((top + 1) * (1 + 1 / len(indices))))
    failure = (salt.sum() + 0.5) / (salt.sum() + len(salt) + 1)
    chances = (1 - failure) * failure**salt / (1 - failure**salts) * (indices < total) / total
    odds = (1 - _WRONG_SHARE) * chances * 2.0**label.address_bits + _WRONG_SHARE
    return float(np.log2(odds).sum()), total


def _format_of(code: TreeCode, messages: np.ndarray) -> InferredFormat | None:
    """A payload is whole words, so the message length leaves three lengths of address, each with its salts."""
    options = []
    for words in range(3):
        address = code.message_bits % _WORD_BITS + _WORD_BITS * words
        payload, addresses = (code.message_bits - address) // 8, from_bits(messages[:, :address])
        for salt in range(min(MAX_SALT_BITS, address - _LEAST_INDEX_BITS) + 1):
            if 0 < payload <= MAX_PAYLOAD_BYTES and (1 << address - salt) // 2 < MAX_STRANDS:
                most = min(MAX_STRANDS, 1 << address - salt)
                sizes = code.length, payload, salt, 1, most
                label = Label("tree", "reed-solomon", *sizes, code.constraints, code.seed)
                bits, total = _address_fit(label, addresses)
                options.append((bits - _LONGER_ADDRESS_BITS * words, InferredFormat(label, total)))
    return max(options, key=lambda option: option[0])[1] if options else None


def _decoded(code: TreeCode, clusters: Clusters, model: ErrorModel) -> tuple[np.ndarray, float]:
    """The distinct messages that the clusters give, either way round, and their reads' edits per base."""
    rows = np.arange(2 * len(clusters))
    turned = clusters.take(rows // 2, rows % 2 == 1, _VOTERS)
    decoded = decode_tree(code, turned, model, 1)
    if not len(rows := np.flatnonzero(decoded.evidence >= VERIFIED)):
        return decoded.messages[rows], 0.0
    apart = apart_from_strands(turned.take(rows), code.encode(decoded.messages[rows]))[0]
    return np.unique(decoded.messages[rows], axis=0), float(np.median(apart))


def infer_format(sample: Clusters, depth: int, run: Run) -> Inference:
    """For the inner code `tree`, from whole reads. `depth` multiplies the strands on which every seed is tried."""
    sample = sample.keep(sample.reads.flags & (OPEN_START | OPEN_END) == 0)
    sample = sample.take(np.argsort(-sample.sizes, kind="stable")[: np.count_nonzero(sample.sizes)])
    if not len(sample):
        return Inference(None)
    deep = sample.sizes[:_LENGTH_CLUSTERS].min() > 1
    length = run.strand_length(sample.part(0, min(len(sample), _LENGTH_CLUSTERS)) if deep else sample)
    if not MIN_LENGTH <= length <= MAX_LENGTH:
        return Inference(None)
    model = guessed_model(sample)
    strands, sure = _best_strands(sample, model, length)
    if len(strands) < _FEWEST_STRANDS:
        return Inference(None)
    hopeful = sure < _SURE_SCANNED and (depth > 1 or run_limit(strands) > 0)
    scanned = min(len(strands), depth * (_UNSURE_SCANNED if hopeful else _SURE_SCANNED))
    both_ways = np.stack([strands, reverse_complement(strands)], axis=1).reshape(-1, length)
    if (code := find_code(both_ways, 2 * scanned, run.threads)) is None:
        return Inference(None, scanned=scanned)
    messages, errors = _decoded(code, sample, model)
    return Inference(
        _format_of(code, messages) if len(messages) >= _FEWEST_STRANDS else None, errors, scanned
    )
