"""The published works behind each code and format, for a methods paragraph."""

from typing import NamedTuple


class Work(NamedTuple):
    authors: str
    year: int
    source: str

    @property
    def short(self) -> str:
        return f"{self.authors}, {self.year}"

    def __str__(self) -> str:
        return f"{self.authors} ({self.year}). {self.source}."


SNAKEMAKE = Work("Mölder et al.", 2021, "Sustainable data analysis with Snakemake. F1000Research 10, 33")
_HEDGES = Work(
    "Press et al.",
    2020,
    "HEDGES error-correcting code for DNA storage corrects indels and allows sequence constraints. "
    "PNAS 117, 18489-18496",
)
_LENZ = Work(
    "Lenz et al.",
    2020,
    "Concatenated codes for recovery from multiple reads of DNA sequences. arXiv:2010.15461",
)
INNER_CODES = {
    "tree": _HEDGES,
    "vt": Work(
        "Abroshan et al.",
        2019,
        "Coding for deletion channels with multiple traces. IEEE International Symposium on Information Theory",
    ),
    "segmented": Work(
        "Abroshan",
        2019,
        "Codes for synchronization in channels and sources with edits. PhD thesis, University of Cambridge",
    ),
    "convolutional": _LENZ,
    "watermark": _LENZ,
    "rs-soft": Work(
        "Banerjee et al.", 2025, "Decoding insertions/deletions via list recovery. arXiv:2505.02452"
    ),
}
FORMATS = {
    "dna-rs": Work(
        "Meiser et al.", 2020, "Reading and writing digital data in DNA. Nature Protocols 15, 86-101"
    ),
    "dna-fountain": Work(
        "Erlich and Zielinski",
        2017,
        "DNA Fountain enables a robust and efficient storage architecture. Science 355, 950-954",
    ),
    "hedges": _HEDGES,
    "dna-aeon": Work(
        "Welzel et al.",
        2023,
        "DNA-Aeon provides flexible arithmetic coding for constraint adherence and error correction in DNA storage. "
        "Nature Communications 14, 628",
    ),
    "goldman": Work(
        "Goldman et al.",
        2013,
        "Towards practical, high-capacity, low-maintenance information storage in synthesized DNA. Nature 494, 77-80",
    ),
}
