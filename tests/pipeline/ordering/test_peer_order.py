import hashlib

import pytest

import dnacodec
from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.pipeline.ordering.order import order
from dnacodec.reads.primers import DEFAULT_PRIMERS

DNA_RS = {"name": "dna-rs", "N": 42, "K": 39, "nuss": 15, "n": 40, "k": 30}
FOUNTAIN = {"name": "dna-fountain", "size": 20, "rs": 1, "chunks": 30, "alpha": 1.5}


@pytest.fixture
def written(tmp_path, rng):
    def write(codec, primers="none", damage=list):
        file, fasta = tmp_path / "file", tmp_path / "pool.fasta"
        file.write_bytes(rng.bytes(600))
        dnacodec.encode(file, fasta, dnacodec.PoolSettings(primers=primers), codec=codec)
        fasta.write_text("\n".join(damage(fasta.read_text().split()[1::2])))
        return fasta, file

    return write


@pytest.mark.parametrize(("codec", "primers"), [(DNA_RS, "default"), (FOUNTAIN, "none")])
def test_a_peers_pool_gets_sheets_with_or_without_its_file(written, codec, primers):
    fasta, file = written(codec, primers)
    for paths in ([file], []):
        done = order(fasta, paths, codec=codec, threads=1)
        assert done.check["files"][0]["sha256"] == hashlib.sha256(file.read_bytes()).hexdigest()
        assert [line.split(",")[1] for line in done.csv.read_text().split()[1:]] == fasta.read_text().split()
        assert not any("differ" in warning or "max_run" in warning for warning in done.check["warnings"])
    found = [primer["sequence"] for primer in done.check["primers"]]
    assert found == ([] if primers == "none" else list(vars(DEFAULT_PRIMERS).values()))
    assert done.check["codec"] == codec


def one_base_changed(oligos):
    return [oligos[0][:40] + "CGTA"["ACGT".index(oligos[0][40])] + oligos[0][41:], *oligos[1:]]


@pytest.mark.parametrize(
    ("codec", "damage", "complaint"),
    [
        (DNA_RS, one_base_changed, "record 1 was changed"),
        (FOUNTAIN | {"rs": 0}, one_base_changed, "1 strands differ|does not decode back"),
        (DNA_RS, lambda oligos: oligos[1:], "has 39 strands, where --codec gives 40"),
        (FOUNTAIN, lambda oligos: oligos + oligos[:1], "more than once"),
    ],
)
def test_damage_is_refused_although_the_code_could_mend_it(written, codec, damage, complaint):
    fasta, file = written(codec, damage=damage)
    with pytest.raises(RecoveryError, match=complaint):
        order(fasta, [file], codec=codec, threads=1)
    assert not list(fasta.parent.glob("*.order.*"))


def test_another_file_or_codec_is_refused(written):
    fasta, file = written(DNA_RS)
    file.write_bytes(bytes(600))
    with pytest.raises(RecoveryError, match="does not decode back to the given file"):
        order(fasta, [file], codec=DNA_RS, threads=1)
    for codec in (None, FOUNTAIN):
        with pytest.raises(InputError, match="--codec"):
            order(fasta, codec=codec)


def test_a_pool_of_the_python_2_program_is_named_and_not_called_damaged(written):
    fasta, file = written(FOUNTAIN | {"python": 2})
    for paths in ([file], []):
        check = order(fasta, paths, codec=FOUNTAIN, threads=1).check
        assert check["codec"]["python"] == 2 and "under Python 2" in check["warnings"][0]
    with pytest.raises(InputError, match="python: 2"):
        order(fasta, [file], codec=FOUNTAIN | {"python": 3}, threads=1)
