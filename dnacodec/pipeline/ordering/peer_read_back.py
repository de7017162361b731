"""Decode a pool in a peer's format from its own FASTA, and compare its strands with those that its file gives."""

import contextlib
import hashlib
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dnacodec.core.batches import reverse_complement, to_letters
from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.formats.dna_fountain.codec import DnaFountain
from dnacodec.formats.dna_rs.codec import DnaRs
from dnacodec.formats.peers.hashless_format import CERTAIN, FILE_NAME
from dnacodec.formats.plugin.consensus_codec import ConsensusCodec
from dnacodec.formats.plugin.consensus_format import ConsensusFormat
from dnacodec.formats.protocol import Assembly, Expected, Format
from dnacodec.formats.spec import Codec
from dnacodec.formats.strands import Strands
from dnacodec.pipeline.ordering.pool_file import DamagedPoolError, OligoFile, consensus, usual_oligos
from dnacodec.pipeline.ordering.read_back import Contents
from dnacodec.reads.primers import SHORTEST_PRIMER, Primers

_PLACING_SAMPLE = 256


def open_peer_pool(path: Path, codec: Codec) -> OligoFile:
    """The primers are what the oligos share at their ends, beyond the codec's length."""
    oligos = next(usual_oligos(path), np.empty((0, 0), np.uint8))
    if not oligos.size:
        raise InputError(f"{path}: holds no oligo; give the FASTA that 'dnacodec encode --codec' wrote")
    (usual, ahead), behind = consensus(oligos), consensus(oligos[:, ::-1])[1]
    between = oligos.shape[1] - sum(flank for flank in (ahead, behind) if flank >= SHORTEST_PRIMER)
    length = codec.strand_length if codec.fixed_length or between < 1 else between
    spare = oligos.shape[1] - length
    starts = [
        start
        for start in range(max(0, spare - behind), min(ahead, spare) + 1)
        if not any(0 < flank < SHORTEST_PRIMER for flank in (start, spare - start))
    ]
    if not starts:
        raise InputError(
            f"{path}: its oligos of {oligos.shape[1]} nt are not {codec.title} strands of {length} nt, bare or "
            "between shared primers; give the --codec that the pool was written with"
        )
    sample = oligos[:_PLACING_SAMPLE] & 3
    start = min(starts, key=lambda start: _fail_check(codec, sample[:, start : start + length]).sum())
    reverse = reverse_complement(usual[start + length :])
    return OligoFile(path, length, Primers(to_letters(usual[:start]), to_letters(reverse)))


def _fail_check(codec: Codec, strands: np.ndarray) -> np.ndarray:
    if isinstance(codec, ConsensusCodec):
        return codec.locate(strands) < 0
    return np.asarray(codec.reader().failing(codec, strands))


def _checked_strands(pool: OligoFile, codec: Codec) -> np.ndarray:
    """uint8[count, length], if each passes its own check."""
    batches: list[np.ndarray] = []
    for oligos in pool.batches():
        bases = pool.payloads(oligos.bases)
        failing = _fail_check(codec, bases)
        if not batches and failing.mean() > 0.5:
            raise InputError(
                f"{pool.path}: its strands fail the check of {codec.title} with these parameters; "
                "give the --codec that the pool was written with"
            )
        if failing.any():
            raise DamagedPoolError(pool.path, f"{oligos.place(int(failing.argmax()))} was changed")
        batches.append(bases)
    return np.concatenate(batches)


def _reading(pool: OligoFile, codec: Codec, expected: Expected, bases: np.ndarray) -> tuple[Format, Strands]:
    """The format, and the strands that its inner decoder would give."""
    if isinstance(codec, ConsensusCodec):
        sure = np.full(len(bases), CERTAIN, np.float32)
        strands = Strands(codec.locate(bases), bases, sure, np.empty((len(bases), 0), np.int8), sure)
        return ConsensusFormat(codec, expected, len(bases)), strands
    reader, strands = codec.reader().exact(codec.reader().completed(codec, expected.size), expected, bases)
    if (unknown := strands.evidence == -np.inf).any():
        raise DamagedPoolError(pool.path, f"record {unknown.argmax() + 1} has no address of {codec.title}")
    return reader, strands


def _decoded(
    pool: OligoFile, codec: Codec, bases: np.ndarray, original: bytes | None, threads: int
) -> Assembly:
    """With a confirmed file. These strands have no errors, so they go straight to the format's outer decoder."""
    expected = (
        Expected() if original is None else Expected(hashlib.sha256(original).hexdigest(), len(original))
    )
    reader, strands = _reading(pool, codec, expected, bases)
    assembly = reader.decode_outer(strands, threads)
    if assembly.complete:
        return assembly
    if assembly.misfit:
        raise InputError(f"{pool.path}: {assembly.misfit}")
    # The decoder's own advice is about sequencing, which is yet to come.
    fault, remedy = "a file that its spare strands confirm", "give the stored file after the FASTA"
    if original is not None:
        fault, remedy = (
            "the given file",
            "give the file that was encoded, or encode it with more spare strands",
        )
    raise RecoveryError(f"{pool.path}: does not decode back to {fault}; {remedy}")


def _differences(pool: OligoFile, codec: Codec, strands: np.ndarray, assembly: Assembly) -> list[str]:
    """Warnings, where a difference is harmless."""
    written, found = (
        Counter(map(bytes, each))
        for each in (codec.write(bytes(assembly.entries[0].stored or b""))[1], strands)
    )
    if found == written:  # HEDGES can write one strand for two addresses.
        return []
    if len(found) < len(strands):
        raise DamagedPoolError(pool.path, f"there more than once: {len(strands) - len(found):,} strands")
    if len(strands) != written.total():
        raise DamagedPoolError(
            pool.path, f"has {len(strands):,} strands, where --codec gives {written.total():,}"
        )
    if codec.draws_at_random and assembly.rewritten:
        written = Counter(map(bytes, assembly.rewritten.strands))
        if found == written:
            return []
    cause = f"{(found - written).total():,} strands differ from those that --codec gives for the file"
    # DNA-RS leaves the padding of its last block open, and each strand's own check has passed.
    if isinstance(codec, DnaRs) and codec.N > codec.K:
        return [
            f"{cause}; that is harmless if another program padded the file, and otherwise encode it again"
        ]
    raise DamagedPoolError(pool.path, cause)


def _refuse_other_python(
    pool: OligoFile, codec: Codec, strands: np.ndarray, original: bytes | None, threads: int
) -> None:
    """A DNA Fountain pool of the other program is sound, although it fails with the one that was named."""
    if not (isinstance(codec, DnaFountain) and codec.python):
        return
    other = 2 if codec.python == 3 else 3
    with contextlib.suppress(RecoveryError):
        _decoded(pool, codec.model_copy(update={"python": other}), strands, original, threads)
        raise InputError(f"{pool.path}: is a pool of DNA Fountain with python: {other}; correct --codec")


def _as_written(codec: Codec, strands: np.ndarray, content: bytes) -> Codec:
    """Left open, DNA Fountain's `python` is 3 for the writer, but whichever fits for the reader."""
    if not isinstance(codec, DnaFountain) or codec.python:
        return codec
    older, found = codec.model_copy(update={"python": 2}), set(map(bytes, strands))

    def matching(each: Codec) -> int:
        try:
            with warnings.catch_warnings(action="ignore"):
                return len(found.intersection(map(bytes, each.write(content)[1])))
        except InputError:
            return 0

    return codec if (usual := matching(codec)) == len(found) or usual >= matching(older) else older


def read_peer_back(pool: OligoFile, codec: Codec, paths: Sequence[str | Path], threads: int) -> Contents:
    """`paths` holds the stored file, or nothing."""
    if len(paths) > 1 or (paths and not Path(paths[0]).is_file()):
        raise InputError(f"{', '.join(map(str, paths))}: {codec.title} holds one file; give just that file")
    strands = _checked_strands(pool, codec)
    original = Path(paths[0]).read_bytes() if paths else None
    try:
        assembly = _decoded(pool, codec, strands, original, threads)
    except RecoveryError:
        _refuse_other_python(pool, codec, strands, original, threads)
        raise
    content = bytes(assembly.entries[0].stored or b"")
    shape = {
        "name": codec.name,
        "inner": codec.codes[0],
        "outer": codec.codes[1],
        "length": pool.length,
        "data_strands": codec.data_strand_count(len(content)),
        "total_strands": len(strands),
    }
    name = Path(paths[0]).name if paths else FILE_NAME
    file = {"name": name, "size": len(content), "sha256": hashlib.sha256(content).hexdigest()}
    written = _as_written(codec, strands, content)
    notes = _differences(pool, written, strands, assembly)
    if written is not codec:
        notes.append(
            "the pool is as the original DNA Fountain writes it under Python 2, and its Python 3 port cannot "
            "read it; keep 'python: 2' with its other parameters"
        )
    return Contents(shape, [file], notes, codec=written.model_dump(exclude_unset=True))
