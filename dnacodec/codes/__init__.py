"""Codes on arrays, with their decoders for single words. docs/reference/codes.md lists what is public."""

from typing import TYPE_CHECKING

from dnacodec.core.exports import on_first_use

if TYPE_CHECKING:
    from dnacodec.codes.convolutional import convolutional_code
    from dnacodec.codes.large_alphabet import LargeAlphabetCode
    from dnacodec.codes.ldpc.binary import decode_binary
    from dnacodec.codes.ldpc.code import LdpcCode
    from dnacodec.codes.ldpc.construction import repeat_accumulate_code, wimax_code
    from dnacodec.codes.ldpc.symbols import decode_symbols
    from dnacodec.codes.list_recovery import koetter_vardy, list_decode, list_recover
    from dnacodec.codes.multilayer.code import MultilayerCode
    from dnacodec.codes.multilayer.parity import Parity
    from dnacodec.codes.reed_solomon import ReedSolomon
    from dnacodec.codes.rs_insdel import decode_insdel
    from dnacodec.codes.sections import SectionCode
    from dnacodec.codes.sync_indexing import index_deletions, index_insdel
    from dnacodec.codes.sync_strings import sync_string
    from dnacodec.codes.trellis import Trellis
    from dnacodec.codes.vt.blocks import BlockVTCode
    from dnacodec.codes.vt.code import VTCode
    from dnacodec.codes.vt.segmented import SegmentedCode
    from dnacodec.codes.vt.words import Recovered, WordLists
    from dnacodec.codes.watermark import watermark_code

__all__ = [
    "BlockVTCode",
    "LargeAlphabetCode",
    "LdpcCode",
    "MultilayerCode",
    "Parity",
    "Recovered",
    "ReedSolomon",
    "SectionCode",
    "SegmentedCode",
    "Trellis",
    "VTCode",
    "WordLists",
    "convolutional_code",
    "decode_binary",
    "decode_insdel",
    "decode_symbols",
    "index_deletions",
    "index_insdel",
    "koetter_vardy",
    "list_decode",
    "list_recover",
    "repeat_accumulate_code",
    "sync_string",
    "watermark_code",
    "wimax_code",
]
__getattr__ = on_first_use(
    __name__,
    {
        "codes.convolutional": ("convolutional_code",),
        "codes.large_alphabet": ("LargeAlphabetCode",),
        "codes.ldpc.binary": ("decode_binary",),
        "codes.ldpc.code": ("LdpcCode",),
        "codes.ldpc.construction": ("repeat_accumulate_code", "wimax_code"),
        "codes.ldpc.symbols": ("decode_symbols",),
        "codes.list_recovery": ("koetter_vardy", "list_decode", "list_recover"),
        "codes.multilayer.code": ("MultilayerCode",),
        "codes.multilayer.parity": ("Parity",),
        "codes.reed_solomon": ("ReedSolomon",),
        "codes.rs_insdel": ("decode_insdel",),
        "codes.sections": ("SectionCode",),
        "codes.sync_indexing": ("index_deletions", "index_insdel"),
        "codes.sync_strings": ("sync_string",),
        "codes.trellis": ("Trellis",),
        "codes.vt.blocks": ("BlockVTCode",),
        "codes.vt.code": ("VTCode",),
        "codes.vt.segmented": ("SegmentedCode",),
        "codes.vt.words": ("Recovered", "WordLists"),
        "codes.watermark": ("watermark_code",),
    },
)


def __dir__() -> list[str]:
    return __all__
