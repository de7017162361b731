import random
from pathlib import Path

import pytest
from Bio.Seq import reverse_complement

import dnacodec
from dnacodec.core.errors import InputError
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.tubes import CHOSEN_PRIMERS
from dnacodec.pipeline.ordering.primer_design import PrimerDesigner
from dnacodec.pipeline.ordering.primer_table import read_primer_table, write_primer_table
from dnacodec.pipeline.ordering.tube_order import order_tube
from dnacodec.reads.primers import Primers

AUTO = {"files": "file", "primers": "auto"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").write_bytes(b"stored")


def checked(**config):
    experiment = Experiment(config)
    experiment.check()
    return experiment


def pairs_of(experiment):
    return {name: pool.settings().primer_pair for name, pool in experiment.pools.items()}


def test_a_chosen_pair_stays_when_pools_come_and_go():
    first = pairs_of(checked(pools={"b": AUTO, "c": AUTO}))
    assert first == read_primer_table(Path(CHOSEN_PRIMERS)) and first["b"] != first["c"]
    # Chosen afresh, the pair of b would give way to this one.
    rival = {"files": "file", "primers": f"{first['b'].forward},"}
    second = pairs_of(checked(pools={"a": AUTO, "b": AUTO, "rival": rival}))
    assert second["b"] == first["b"] and second["a"] not in first.values()
    assert read_primer_table(Path(CHOSEN_PRIMERS)) == first | {"a": second["a"]}
    Path(CHOSEN_PRIMERS).unlink()
    afresh = pairs_of(checked(pools={"b": AUTO, "c": AUTO, "rival": rival}))
    assert afresh["b"].forward != first["b"].forward and afresh["c"] == first["c"]


def test_the_table_rules_and_sweeps_follow_it():
    write_primer_table(Path(CHOSEN_PRIMERS), {"a": Primers.parse("fifth")})
    experiment = checked(pools={"a": AUTO}, sweeps={"depths": {"pool": "a", "channel": "illumina"}})
    (swept,) = experiment.sweeps["depths"].grid.pools.values()
    assert swept.settings().primer_pair == pairs_of(experiment)["a"] == Primers.parse("fifth")


def test_a_new_pair_avoids_the_strands_of_a_pool_that_cannot_avoid_it():
    end = PrimerDesigner().pair("new").forward[-12:]
    # A droplet of a file of one chunk spells that chunk, four bases to the byte.
    Path("site").write_bytes(int(end.translate(str.maketrans("ACGT", "0123")), 4).to_bytes(3) + b"\x1b" * 5)
    codec = {"name": "dna-fountain", "size": 8, "stop": 20}
    dnacodec.encode("site", "site.fasta", codec=codec)
    pair = pairs_of(checked(pools={"old": {"files": "site", "codec": codec}, "new": AUTO}))["new"]
    oligos = Path("site.fasta").read_text()
    assert end in oligos
    assert pair.forward[-12:] not in oligos and reverse_complement(pair.forward[-12:]) not in oligos


@pytest.mark.parametrize(
    ("config", "warning"),
    [
        (
            {},
            "config: the pools a and b share the primers 'default', so PCR cannot separate them in one tube",
        ),
        ({"tubes": {"one": {"pools": "a, b"}}}, "tubes.one: the pools a and b share the primers 'default'"),
        ({"tubes": {"one": {"pools": ["a"]}, "two": {"pools": ["b"]}}}, None),
        ({"sweeps": {"both": {"pool": ["a", "b"], "channel": "illumina"}}}, None),
    ],
)
def test_pools_that_may_meet_in_a_tube_are_warned_of_shared_primers(caplog, config, warning):
    checked(pools={"a": {"files": "file"}, "b": {"files": "file"}}, **config)
    assert warning in caplog.text if warning else "PCR" not in caplog.text
    assert not Path("config").exists()


@pytest.mark.parametrize(
    ("config", "complaint"),
    [
        ({"tubes": {"one": {"pools": ["a", "aa"]}}}, "tubes.one: unknown pool 'aa'"),
        ({"tubes": {"one": {"pools": ["a", "a"]}}}, "lists the pool 'a' twice"),
        ({"tubes": {"a": {"pools": ["a", "b"]}}}, "is also a pool's name"),
        ({"tubes": {"one": {"pools": ["a"], "vendor": "twister"}}}, "tubes.one: unknown vendor"),
        ({"sweeps": {"one": {"pool": AUTO, "channel": "illumina"}}}, "name one of them as base"),
        ({"pools": {"a": AUTO | {"files": "absent"}}}, "pools.a: absent"),
    ],
)
def test_a_faulty_tube_is_refused_before_any_pair_is_kept(config, complaint):
    with pytest.raises(InputError, match=complaint):
        checked(**{"pools": {"a": AUTO, "b": AUTO}} | config)
    assert not Path(CHOSEN_PRIMERS).exists()


def test_a_tube_with_its_own_vendor_takes_no_limit_of_anothers():
    tubes = {"usual": {"pools": ["a"], "max_oligos": 9}, "own": {"pools": ["a"], "vendor": "idt"}}
    limits = checked(
        pools={"a": AUTO}, tubes=tubes, order={"vendor": "twist", "max_length": 350}
    ).tubes.limits
    assert limits("usual") == {"vendor": "twist", "min_length": None, "max_length": 350, "max_oligos": 9}
    assert limits("own") == {"vendor": "idt"}


def rehearsal(rows, **tubes):
    Path("sheet.tsv").write_text(
        "sample\tpool\tchannel\n" + "".join(f"s{n}\t{row}\n" for n, row in enumerate(rows))
    )
    pools = {"a": AUTO, "b": {"files": "file", "length": 100}, "c": {"files": "file", "length": 110}}
    tubes = {name: {"pools": own} for name, own in tubes.items()}
    return checked(pools=pools, tubes=tubes, samples="sheet.tsv", channels={"leaky": {"cross_talk": 0.1}})


def test_a_simulated_sample_is_picked_from_its_tube():
    experiment = rehearsal(["a\tperfect", "a\tleaky", "b\tperfect", "one\tleaky"], one="a, b, c")
    assert ["".join(experiment.simulated_pools(name)) for name in experiment.samples] == [
        "a",
        "abc",
        "bc",
        "abc",
    ]
    assert experiment.simulation("s1")["select"] == [str(pairs_of(experiment)["a"])]


def test_cross_talk_needs_exactly_one_tube(caplog):
    assert rehearsal(["a\tleaky"]).simulation("s0")["select"] == [] and "in no tube" in caplog.text
    assert rehearsal(["a\tperfect", "two\tleaky"], one="a, b", two="a, c").simulated_pools("s1") == ["a", "c"]
    with pytest.raises(InputError, match="sample s0: the pool a is in the tubes one and two"):
        rehearsal(["a\tleaky"], one="a, b", two="a, c")


def test_a_tube_of_two_formats_is_one_order():
    codec = {"name": "dna-fountain", "size": 30, "stop": 20}
    Path("noise").write_bytes(random.Random(1).randbytes(90))
    pools = {"ours": AUTO, "theirs": {"files": "noise", "primers": "auto", "codec": codec}}
    experiment = checked(pools=pools, tubes={"one": {"pools": list(pools)}})
    for name, pool in experiment.pools.items():
        dnacodec.encode(pool.files, f"results/pools/{name}/oligos.fasta", pool.settings(), codec=pool.codec)
    check = order_tube(fasta := Path("one/oligos.fasta"), 1, **experiment.tubes.order("one")).check
    assert [(each["name"], each["compared"]) for each in check["pools"]] == [("ours", True), ("theirs", True)]
    assert fasta.read_text().split()[1::2] == [
        oligo
        for name in pools
        for oligo in Path(f"results/pools/{name}/oligos.fasta").read_text().split()[1::2]
    ]
    assert read_primer_table(Path("one/oligos.primers.tsv")) == pairs_of(experiment)
