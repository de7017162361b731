"""Files as sequencers write them, made without the library."""

import struct
import zlib

from tests.reads.simulated import ADAPTER, turned


def fastq(sequences, scores=None, name="r{}"):
    scores = scores or ["I" * len(each) for each in sequences]
    rows = enumerate(zip(sequences, scores, strict=True), 1)
    return "".join(f"@{name.format(row)}\n{letters}\n+\n{score}\n" for row, (letters, score) in rows)


def bam_content(rows):
    """From (name, flags, letters, scores, tags), as the SAM specification lays it out."""
    content = b"BAM\1" + struct.pack("<I", 11) + b"@HD\tVN:1.6\n" + struct.pack("<I", 0)
    for name, flags, letters, scores, tags in rows:
        codes = ["=ACMGRSVTWYHKDBN".index(letter) for letter in letters] + [0]
        record = struct.pack(
            "<iiBBHHHIiii", -1, -1, len(name) + 1, 0, 4680, 0, flags, len(letters), -1, -1, 0
        )
        record += (
            name.encode() + b"\0" + bytes(16 * codes[i] + codes[i + 1] for i in range(0, len(letters), 2))
        )
        record += bytes(ord(score) - 33 for score in scores) + tags
        content += struct.pack("<I", len(record)) + record
    return content


def mates_of(inserts, cycles=100):
    strands = (inserts, map(turned, inserts))
    return [[(insert + ADAPTER + "G" * cycles)[:cycles] for insert in strand] for strand in strands]


def bgzf_blocks(content, size=2000):
    """The last block is the empty one that marks the end."""
    blocks = []
    for part in [*(content[start : start + size] for start in range(0, len(content), size)), b""]:
        packed = zlib.compress(part)[2:-4]
        header = struct.pack("<4BI2BH2sHH", 31, 139, 8, 4, 0, 0, 255, 6, b"BC", 2, len(packed) + 25)
        blocks.append(header + packed + struct.pack("<II", zlib.crc32(part), len(part)))
    return blocks


def bam(rows):
    return b"".join(bgzf_blocks(bam_content(rows)))
