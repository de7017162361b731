"""The marks with which a basecaller or a demultiplexer names a read's sample in its header."""

import re
from typing import NamedTuple

import numpy as np

from dnacodec.core.jit import kernel
from dnacodec.reads.files.records import Records
from dnacodec.reads.samples.labels import BARCODE, UNCLASSIFIED

_ALIAS_TAGS, _BARCODE_TAGS = ("barcode_alias=", "al:Z:"), ("barcode=", "BC:Z:")
_SAMPLE_TAGS, _GROUP_TAG = ("sample=", "SM:Z:"), "RG:Z:"
_TAGS = (*_ALIAS_TAGS, *_BARCODE_TAGS, *_SAMPLE_TAGS, _GROUP_TAG)
_TAGGED = re.compile(rf"[\s;]({'|'.join(_TAGS)})([^\s;]+)")
_OPENINGS = np.array([int.from_bytes(tag[:5].encode(), "little") for tag in _TAGS], np.int64)
"""Five letters of each tag, which the kernel compares as one number."""
_CASAVA_INDEX = re.compile(r"\s[1-4]:[YN]:\d+:([ACGTN+-]{4,}|[1-9]\d*)(?!\S)")
_SEQUENCE = re.compile(r"[ACGTN]{4,}([+-][ACGTN]{4,})?")
_NO_NAME = re.compile(r"no_sample(_id)?|unknown|none|sample|n/?a", re.IGNORECASE)
_SPACE, _SEMICOLON, _COLON, _YES, _NO = b" ;:YN"


class Mark(NamedTuple):
    barcodes: tuple[str, ...]
    """A nanopore barcode's alias and its own name, such as barcode01."""
    sample: str
    index_read: str
    """As it was read, errors included; or Illumina's number for the sample."""

    @classmethod
    def of(cls, header: str) -> "Mark":
        tags, casava = dict(_TAGGED.findall(header)), _CASAVA_INDEX.search(header)
        values = [tags[tag] for tag in (*_ALIAS_TAGS, *_BARCODE_TAGS) if tag in tags]
        indices = [*filter(_SEQUENCE.fullmatch, values), casava[1] if casava else ""]
        names = [value for value in values if value not in indices and not _NO_NAME.fullmatch(value)]
        sample = next((tags[tag] for tag in _SAMPLE_TAGS if tag in tags), "")
        # Dorado puts the kit's name before the barcode's, and both at the end of the read group's.
        names = [
            name.rpartition("_")[2] if re.match(r"(SQK|EXP|TWIST)-.*_barcode\d+$", name) else name
            for name in names
        ]
        names += BARCODE.findall(tags.get(_GROUP_TAG, ""))[-1:]
        return cls(tuple(names), "" if _NO_NAME.fullmatch(sample) else sample, indices[0].replace("-", "+"))

    @property
    def unclassified(self) -> bool:
        return bool(UNCLASSIFIED.fullmatch((*self.barcodes, self.sample)[0]))


@kernel
def _mark_hashes(text: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """int64[count]: equal for headers whose marks are spelt alike, and 0 for those with none."""
    hashes = np.zeros(len(spans), np.int64)
    for row in range(len(spans)):
        at, stop, mixed = spans[row, 0], spans[row, 1] - 5, 0
        while at < stop:
            letter, at = text[np.uint64(at)], at + 1
            if letter > _SPACE and letter != _SEMICOLON:
                continue
            opening = 0
            for place in range(5):
                opening |= int(np.int64(text[np.uint64(at + place)])) << 8 * place
            wanted = text[at + 1] == _COLON and text[at + 2] in (_YES, _NO)
            at += 3 * wanted  # Past the number of the mate.
            for known in _OPENINGS:
                wanted |= opening == known
            while wanted and at < stop + 5 and text[at] > _SPACE and text[at] != _SEMICOLON:
                mixed, at = mixed * 1_000_003 + text[np.uint64(at)], at + 1
        hashes[row] = mixed
    return hashes


def marks_of(records: Records) -> tuple[list[Mark], np.ndarray]:
    """The marks that occur, and for each record which of them it has."""
    hashes = _mark_hashes(records.text, records.name_spans)
    if (hashes == hashes[0]).all():
        return [Mark.of(records.name(0))], np.zeros(len(records), np.int64)
    _, firsts, which = np.unique(hashes, return_index=True, return_inverse=True)
    return [Mark.of(records.name(row)) for row in firsts.tolist()], which


def mismatches(ours: str, theirs: str) -> int:
    """Between two indices; more than any that could be forgiven if they are not sequences of one length."""
    if len(ours) != len(theirs) or ours.isdigit():
        return 0 if ours == theirs else 100
    return sum(one != other for one, other in zip(ours, theirs, strict=True))
