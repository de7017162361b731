"""The paper that goes with the DNA: what an order holds, and how to read it without dnacodec."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from dnacodec import __version__
from dnacodec.core.bundle import bundled
from dnacodec.core.files import write_text
from dnacodec.formats.spec import load_codec
from dnacodec.pipeline.ordering.decoded_pools import DecodedPool

_PAGES = ("format.md", "format-vt.md", "format-concatenated.md", "format-rs-soft.md")
_FOR_DEVELOPERS = "\n## How the format is held fixed"
_DESCRIBED_CODES = {
    "tree",
    "vt",
    "segmented",
    "convolutional",
    "watermark",
    "rs-soft",
    "reed-solomon",
    "ldpc",
}
_MOST_FILES = 100
"""Listed for one pool, so that the paper can still be printed."""
_LINK = re.compile(r"\[([^]]+)\]\(([^)#\s]*)(#[^)\s]*)?\)")


def _anchor(title: str) -> str:
    return "#" + re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


def specification() -> str:
    """The pages of the format as one text, with no link that leads out of it."""
    pages = {
        name: bundled(f"docs/reference/{name}").read_text(encoding="utf-8").partition(_FOR_DEVELOPERS)[0]
        for name in _PAGES
    }

    def within(link: re.Match[str]) -> str:
        words, page, anchor = link.groups()
        if page and page not in pages:
            return words
        title = pages.get(page, "").partition("\n")[0].removeprefix("# ")
        return f"[{title if words == page else words}]({anchor or _anchor(title)})"

    return _LINK.sub(within, "\n".join(pages.values()))


def _pool_lines(name: str, pool: DecodedPool) -> Iterator[str]:
    shape, files, codec = pool.contents.pool, pool.contents.files, pool.contents.codec
    forward, reverse = pool.file.primers.forward, pool.file.primers.reverse
    yield f"## {name}\n"
    yield (
        f"- Primers, 5' to 3': forward `{forward}`, reverse `{reverse}`."
        if forward or reverse
        else "- No primers."
    )
    yield f"- {shape['total_strands']:,} strands of {shape['length']} bases, not counting primers or label strands."
    if codec:
        yield (
            f"- It is in another program's format, `{json.dumps(codec)}`, which this file does not describe. The DNA "
            "holds neither these parameters nor the hash below. Keep that program, or its description, too."
        )
        if caution := load_codec(codec).caution:
            yield f"- {caution}."
    else:
        yield (
            f"- Its label names it `{shape['name']}`, with the inner code `{shape['inner']}`, the outer code "
            f"`{shape['outer']}`, and {shape['data_strands']:,} data strands."
        )
        for code in (shape["inner"], shape["outer"]):
            if code not in _DESCRIBED_CODES:
                yield f"- `{code}` is a plug-in, which this file does not describe. Keep its source too."
    yield "\nThe SHA-256, size in bytes and name of each stored file:\n"
    for file in files[:_MOST_FILES]:
        yield f"    {file['sha256']}  {file['size']}  {json.dumps(file['name'], ensure_ascii=False)}"
    if len(files) > _MOST_FILES:
        yield f"    and {len(files) - _MOST_FILES:,} more, whose names and hashes the DNA holds too"
    yield ""


def write_specification(path: Path, name: str, pools: Mapping[str, DecodedPool]) -> None:
    has_ours = any(pool.contents.codec is None for pool in pools.values())
    opening = (
        f"# How to read the DNA of {name}\n\n"
        "**Keep this file with the DNA, on paper too.** The DNA may outlast the software that wrote it.\n"
        "To get the files back, amplify each pool with its primers, sequence it, and give the reads to\n"
        f"`dnacodec decode`, of version {__version__} or later.\n"
    )
    if has_ours:
        opening += 'If dnacodec is gone, a programmer can write a decoder from "Pool format 1" below.\n'
    lines = [opening, *(line for key, pool in pools.items() for line in _pool_lines(key, pool))]
    text = "\n".join([*lines, specification()] if has_ours else lines)
    write_text(
        path, text.encode(errors="replace").decode()
    )  # A file's name may hold bytes that are not text.
