"""An output may be a link, a pipe or the standard output, and gets what a file would get and nothing else."""

import contextlib
import os
import socket
import sys
from pathlib import Path

import pytest

from dnacodec import cluster, decode, encode, simulate
from dnacodec.core.errors import InputError
from dnacodec.core.files import atomic_path, write_text


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    (folder / "file").write_text("a small file")
    encode(folder / "file", folder / "pool.fasta", threads=1)
    simulate(folder / "pool.fasta", folder / "reads.fastq", channel="illumina", threads=1)
    cluster(folder / "reads.fastq", folder / "clusters.txt", threads=1)
    decode(folder / "reads.fastq", folder / "out", report=folder / "report.json", threads=1)
    return folder


@contextlib.contextmanager
def appending_stdout(path):
    """As a shell's `>>` would."""
    saved = os.dup(1)
    with path.open("a", buffering=1) as file, contextlib.redirect_stdout(file):
        os.dup2(file.fileno(), 1)
        try:
            yield
        finally:
            sys.stdout.flush()
            os.dup2(saved, 1)
            os.close(saved)


@pytest.mark.parametrize(
    "line",
    [
        "encode {0}/file -o {1}",
        "simulate {0}/pool.fasta --channel illumina -o {1}",
        "cluster {0}/reads.fastq -o {1}",
        "reconstruct {0}/clusters.txt --channel illumina --length 152 -o {1}",
        "decode {0}/reads.fastq -o out --report {1}",
        "report {0}/report.json -o {1}",
    ],
    ids=lambda line: line.split()[0],
)
def test_the_standard_output_gets_only_the_data(run, made, line):
    code, status, _ = run(line.format(made, "plain"))
    (caught := Path("caught")).write_text("earlier\n")
    with appending_stdout(caught):
        streamed, _, error = run(line.format(made, "/dev/stdout"))
    assert code == streamed == 0 and status.split()[0] in error
    assert caught.read_text() == "earlier\n" + Path("plain").read_text()


def test_a_link_is_written_through_and_stays_whole_on_an_error(tmp_path):
    (tmp_path / "store").mkdir()
    (link := tmp_path / "link.txt").symlink_to("store/real")
    for text in ("first, where nothing was", "second"):
        write_text(link, text)
        assert link.is_symlink() and (tmp_path / "store/real").read_text() == text
    with pytest.raises(KeyError), atomic_path(link) as scratch:
        assert scratch.suffix == ".txt"
        scratch.write_text("half")
        raise KeyError
    assert link.read_text() == "second" and len(list(tmp_path.rglob("*"))) == 3


@pytest.mark.parametrize("destination", ["link", "unmounted/real", "/dev/fd/987"])
def test_a_link_that_leads_nowhere_is_refused(tmp_path, destination):
    (link := tmp_path / "link").symlink_to(destination)
    with pytest.raises(InputError, match="link: cannot write"):
        write_text(link, "")
    assert list(tmp_path.iterdir()) == [link] and link.is_symlink()


@pytest.mark.parametrize("pair", [os.pipe, lambda: [end.detach() for end in socket.socketpair()]])
def test_pipes_and_sockets_are_written(pair):
    reader, writer = pair()
    write_text(f"/dev/fd/{writer}", "data")
    os.close(writer)
    with os.fdopen(reader) as stream:
        assert stream.read() == "data"


@pytest.mark.parametrize("command", ["simulate", "cluster", "reconstruct", "profile"])
def test_an_input_is_not_replaced_through_a_link(run, command):
    Path("input").write_text(">oligo\nACGT\n")
    Path("link").symlink_to("input")
    code, _, error = run(f"{command} input -o link")
    assert code == 2 and "link: is one of the files to read" in error
