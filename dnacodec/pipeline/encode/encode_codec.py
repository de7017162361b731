"""The one encoding stage of a peer's format: a file to the oligos to order."""

from collections.abc import Sequence
from pathlib import Path

from dnacodec.core.batches import to_letters
from dnacodec.core.errors import InputError
from dnacodec.formats.native.settings import PoolSettings
from dnacodec.formats.spec import CodecSource, load_codec
from dnacodec.pipeline.encode.layout_file import PoolSummary
from dnacodec.reads.files.writers import open_output


def encode_codec(
    paths: Sequence[str | Path], spec: CodecSource, settings: PoolSettings, fasta: Path
) -> PoolSummary:
    codec, usual = load_codec(spec), vars(PoolSettings(primers=settings.primers))
    if others := [key for key, value in vars(settings).items() if value != usual[key]]:
        raise InputError(
            f"{codec.title} has no setting '{others[0]}'; leave it out, and use the codec's own keys"
        )
    if len(paths) != 1 or not Path(paths[0]).is_file():
        cause = (
            "holds just one file"
            if all(Path(path).exists() for path in paths)
            else "needs a file that exists"
        )
        where = ", ".join(map(str, paths))
        raise InputError(f"{where}: {codec.title} {cause}; check the path, or pack several with tar")
    content, primers = Path(paths[0]).read_bytes(), settings.primer_pair
    try:
        indices, strands = codec.write_file(Path(paths[0]).name, content)
    except InputError as error:
        raise InputError(f"{paths[0]}: {error}") from error
    before, after = to_letters(primers.before), to_letters(primers.after)
    with open_output(fasta) as target:
        for index, strand in zip(indices.tolist(), strands, strict=True):
            target.write(f">strand_{index}\n{before}{to_letters(strand)}{after}\n".encode())
    data = codec.data_strand_count(len(content))
    return PoolSummary(
        name=codec.name,
        oligos=len(strands),
        length=strands.shape[1],
        primers=str(primers),
        density=8 * len(content) / strands.size,
        data_strands=data,
        parity_strands=len(strands) - data,
        label_strands=0,
        payload_bytes=codec.payload_bytes,
        inner=codec.codes[0],
        outer=codec.codes[1],
        content_bytes=len(content),
    )
