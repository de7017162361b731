"""How many real nanopore reads yield their payload with no primers given.

    DNACODEC_DATA=folder python -m benchmarks.real_reads.payloads

The references only score the result.
"""

from collections import Counter
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from benchmarks.common import options, real_data
from benchmarks.records import record
from dnacodec.core.batches import Reads, reverse_complement, to_bases, to_letters
from dnacodec.reads.files.sources import read_batches, read_sequences
from dnacodec.reads.trimming.flanks import locate
from dnacodec.reads.trimming.payloads import Trimmer

WORD = 14
LEAST_WORDS = 8
MOST_EDITS = 0.25
SLACK = 3


def turned(letters: str) -> str:
    return to_letters(reverse_complement(to_bases(letters)))


def words(letters: str) -> list[str]:
    return [letters[start : start + WORD] for start in range(len(letters) - WORD + 1)]


def best_infix_distance(design: str, read: str) -> int:
    """The fewest edits between `design` and any stretch of `read`: what a perfect trimmer would leave."""
    bases, steps = to_bases(read), np.arange(len(read) + 1)
    row = np.zeros(len(read) + 1, int)
    for base in to_bases(design):
        row = np.concatenate([row[:1] + 1, np.minimum(row[1:] + 1, row[:-1] + (bases != base))])
        row = np.minimum.accumulate(row - steps) + steps
    return int(row.min())


def matched_by_words(reads: list[str], designs: list[str]) -> dict[int, tuple[str, int]]:
    """For each read that matches a design: that design on the read's strand, and the edits between them."""
    index = {word: each for design in designs for each in (design, turned(design)) for word in words(each)}
    matches = {}
    for row, read in enumerate(reads):
        for design, votes in Counter(index[word] for word in words(read) if word in index).most_common(1):
            if votes >= LEAST_WORDS and (edits := best_infix_distance(design, read)) <= MOST_EDITS * len(
                design
            ):
                matches[row] = design, edits
    return matches


def matched_by_name(path: Path, designs: dict[str, str]) -> dict[int, tuple[str, int]]:
    """The same from the authors' own mapping, which each read's header gives."""
    names, reads = read_sequences(path)
    matches = {}
    for row, (name, read) in enumerate(zip(names, reads.letters(), strict=True)):
        design = designs[name.split()[1]]
        edits, design = min((best_infix_distance(each, read), each) for each in (design, turned(design)))
        matches[row] = design, edits
    return matches


def score(path: Path, before: int, after: int) -> None:
    names, references = read_sequences(path.with_name("references.fasta.gz"))
    designs = dict(zip(names, (oligo[before:-after] for oligo in references.letters()), strict=True))
    reads = Reads.join(list(read_batches([path], tally=Counter())))
    letters = reads.letters()
    mapped = path.name.endswith(".fasta.gz")
    matches = matched_by_name(path, designs) if mapped else matched_by_words(letters, list(designs.values()))
    trimmer = Trimmer(None, Counter())
    trimmer.payloads([reads])
    spans, _ = locate(reads, layouts := trimmer.layouts)
    found, tight = set(), set()
    for row, start, stop in zip(spans.rows.tolist(), spans.starts, spans.stops, strict=True):
        if row in matches:
            design, fewest = matches[row]
            edits = Levenshtein.distance(design, letters[row][start:stop])
            if edits <= MOST_EDITS * len(design):
                found.add(row)
                tight |= {row} if edits <= fewest + SLACK else set()
    record(
        "payloads",
        f"`{path.parent.name}`",
        len(matches),
        len(found),
        "none",
        found=f"{len(found) / len(matches):.1%}",
        tight=f"{len(tight) / len(matches):.1%}",
    )
    for layout in layouts:
        print(f"  {layout.primers}: {layout.length} nt")


def main() -> None:
    score(real_data("nanopore-raw/reads.fastq.gz"), 33, 34)
    score(real_data("nanopore-2019/reads.fasta.gz"), 25, 25)


if __name__ == "__main__":
    options(__doc__).parse_args()
    main()
