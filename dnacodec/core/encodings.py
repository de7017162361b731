"""Decode text that is not Unicode: spreadsheets on Windows save it in the code page of their country.

Such a file does not name its code page, so each is tried and the one that gives the fewest odd letters wins.
charset-normalizer needs more text: on sheets with a word or two it took GBK for Big5 and Cyrillic for Latin.
"""

import re
from collections.abc import Callable

_SIGNS = "\xa0°µ±§€№«»\u2013\u2014\u2018\u2019“”„…²\xd7"
_WORD = re.compile(f"[^\\x00-@\\[-`{{-\\x7f{_SIGNS}]+")
"""ASCII letters, and whatever else is neither ASCII nor a usual sign."""
_MISPLACED_SIGN = re.compile("[°µ±§€²\xd7][^\x00-\xa0]|[^\x00-\xa0][°µ±§€²\xd7]")
"""These stand beside digits and units. Beside another byte above 127 they are half of a character."""
_SAMPLE_BYTES = 20_000
"""Enough words to tell a code page by; a file that is no text at all would otherwise take minutes."""
_Test = Callable[[str], bool]


def _is_cased_as_a_word(word: str) -> bool:
    return word.isalpha() and (word[1:] == word[1:].lower() or word.isupper())


def _is_latin(word: str) -> bool:
    accented = sum(not letter.isascii() for letter in word)
    return word.isalpha() and (accented < len(word) or len(word) == 1) and accented <= 4


def _is_cyrillic(word: str) -> bool:
    return _is_cased_as_a_word(word) and bool(re.fullmatch("[\u0401-\u0457\u0490\u0491]+", word))


def _has_first_bytes(codec: str, *usual: range) -> _Test:
    """A two-byte code page keeps its everyday characters together, by their first byte."""
    return lambda word: all(
        letter.isascii() or any(letter.encode(codec, "replace")[0] in rows for rows in usual)
        for letter in word
    )


_CODE_PAGES: dict[str, tuple[str, _Test]] = {
    "cp1252": ("Windows-1252", _is_latin),
    "cp1251": ("Windows-1251", _is_cyrillic),
    "gbk": ("GBK", _has_first_bytes("gb2312", range(0xA1, 0xA4), range(0xB0, 0xD8))),
    "cp932": ("Shift JIS", _has_first_bytes("cp932", range(0x81, 0x84), range(0x88, 0x99))),
    "cp950": ("Big5", _has_first_bytes("cp950", range(0xA1, 0xC7))),
    "cp1250": ("Windows-1250", _is_latin),
}
"""Each with its usual name and its test of a word. Of two that fit equally, the earlier is the commoner."""


def _odd_bytes(raw: bytes, codec: str) -> float:
    try:
        text = raw.decode(codec)
    except UnicodeDecodeError:
        return float("inf")
    is_word = _CODE_PAGES[codec][1]
    odd = [word for word in _WORD.findall(text) if not word.isascii() and not is_word(word)]
    letters = "".join([*odd, *_MISPLACED_SIGN.findall(text)])
    return sum(len(letter.encode(codec, "replace")) for letter in letters if not letter.isascii())


def decode_legacy(raw: bytes) -> tuple[str, str]:
    """The text in its likeliest code page, and the name of that."""
    lines = b"\n".join(line for line in raw.splitlines() if not line.isascii())
    # A cut after a space or a line splits no character of two bytes.
    sample = lines if len(lines) <= _SAMPLE_BYTES else re.sub(rb"\S{1,200}\Z", b"", lines[:_SAMPLE_BYTES])
    codec = min(_CODE_PAGES, key=lambda codec: _odd_bytes(sample, codec))
    return raw.decode(codec, "replace"), _CODE_PAGES[codec][0]
