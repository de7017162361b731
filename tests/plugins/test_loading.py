"""Ways to load a plug-in, and the one line that each fault gets."""

import os
import subprocess
import sys

import pytest

import dnacodec
from dnacodec import plugins
from dnacodec.core.plugin_files import VARIABLE
from dnacodec.core.plugin_sources import source_files
from dnacodec.core.plugin_table import all_plugins, export_files
from tests.plugins import page


def install(folder, package, source):
    """As pip leaves a package with an entry point, in a folder on the path."""
    (folder / package).mkdir(parents=True)
    (folder / package / "__init__.py").write_text("")
    (folder / package / "code.py").write_text(source)
    (info := folder / f"{package}-1.0.dist-info").mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[dnacodec.plugins]\nany = {package}.code\n")
    sys.path.append(str(folder))


def test_an_installed_package_is_imported_only_for_a_name_that_is_not_built_in(tmp_path):
    install(tmp_path / "site", "their_codes", page.SOURCES["rotating"])
    dnacodec.PoolSettings(inner="vt")
    assert "their_codes" not in sys.modules
    assert dnacodec.PoolSettings(inner="rotating").inner == "rotating"
    assert source_files(all_plugins()) == ["site/their_codes/__init__.py", "site/their_codes/code.py"]


def test_a_broken_package_is_named_when_a_name_is_missing_and_spares_the_others(tmp_path, command):
    install(tmp_path / "site", "broken_codes", "import no_such_library")
    plugins.load(page.write(tmp_path, "rotating"))
    dnacodec.PoolSettings(inner="rotating")
    with pytest.raises(dnacodec.InputError, match=r"'theirs'.*broken_codes does not load.*no_such_library"):
        dnacodec.PoolSettings(inner="theirs")
    assert command("plugins")[0] == 2


def test_a_file_and_a_package_may_not_share_a_name(tmp_path):
    install(tmp_path / "site", "rival_codes", page.SOURCES["rotating"])
    plugins.load(page.write(tmp_path, "rotating"))
    with pytest.raises(dnacodec.DnacodecError, match=r"is both .*rotating.py and .*rival_codes/code.py"):
        dnacodec.PoolSettings(inner="rotating")


def test_the_environment_serves_python_and_the_commands(tmp_path, monkeypatch, command):
    monkeypatch.setenv(VARIABLE, f"{page.write(tmp_path, 'groups').name}:{page.write(tmp_path, 'vote')}")
    dnacodec.PoolSettings(outer="groups")
    assert "trace decoder 'vote' from" in command("plugins")[1]


def test_a_process_hands_on_its_files_whatever_their_names(tmp_path, forget, monkeypatch):
    plugins.load(page.write(tmp_path, "vote", file="10:30 {draft}.py").name)
    export_files()
    handed = os.environ[VARIABLE]
    forget(), monkeypatch.setenv(VARIABLE, handed), monkeypatch.chdir("/")
    assert [plugin.name for plugin in all_plugins()] == ["vote"]


def test_loading_again_after_an_edit_replaces_what_the_file_added(tmp_path):
    plugins.load(page.write(tmp_path, "vote"))
    plugins.load(page.write(tmp_path, "vote", '"vote"', '"poll"'))
    assert [plugin.name for plugin in all_plugins()] == ["poll"]


def test_a_file_depends_on_the_modules_beside_it_that_it_imports(tmp_path):
    for name, text in {"my_helper": "def f():\n    import my_table", "my_table": "", "unused": ""}.items():
        (tmp_path / f"{name}.py").write_text(text)
    plugins.load(page.write(tmp_path, "vote", "import zlib", "import my_helper"))
    assert source_files(all_plugins()) == ["my_helper.py", "my_table.py", "vote.py"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("def capacity(", "def capacity((", "rotating.py: line 13: SyntaxError"),
        ("import numpy as np", "import nampy", "rotating.py: line 1: ModuleNotFoundError"),
        ("import numpy as np", "raise SystemExit(0)", "rotating.py: line 1: SystemExit"),
        ('"rotating"', '"tree"', "the inner code 'tree' is built in"),
        ('"rotating"', '"My Code"', "cannot name a plug-in"),
        ('register("rotating")', "register", "cannot name a plug-in"),
        ('@plugins.register("rotating")', "", "adds nothing"),
        ("(plugins.InnerCode)", "", "derive it from InnerCode"),
        ("def decode(", "def decoder(", "lacks decode"),
        ('"joint"', '"mine"', "needs the decoder 'joint'"),
        ("length // 2 * 3", "length / 2 * 3", "capacity that is no whole number"),
        ("length // 2 * 3", "length // 0", "rotating.py: line 14: ZeroDivisionError"),
        ("self.shape.length] % 4", "self.shape.length]", "strands with values other than 0 to 4"),
        ("self.shape.length] % 4", "-1] % 4", "strands of shape"),
    ],
)
def test_a_broken_plugin_gets_one_line_that_names_its_file(tmp_path, command, old, new, words):
    page.write(tmp_path, "rotating", old, new)
    code, said = command("encode rotating.py -o pool.fasta --inner rotating --plugin rotating.py")
    assert code == 2 and said.count("\n") == 1 and words in said and "rotating.py" in said
    assert not (tmp_path / "pool.fasta").exists()


def test_a_clash_a_missing_file_and_a_forgotten_option_each_get_one_line(tmp_path, command):
    page.write(tmp_path, "rotating"), page.write(tmp_path, "rotating", file="copy.py")
    for options, words in {
        "--inner rotating": "or load its plug-in",
        "--plugin gone.py": "gone.py: no such plug-in file",
        "--plugin rotating.py --plugin copy.py": "rotating.py and Rotating in ",
    }.items():
        code, said = command(f"encode copy.py -o pool.fasta {options}")
        assert code == 2 and said.count("\n") == 1 and words in said


def test_help_and_importing_the_package_load_nothing_heavy():
    program = (
        "import sys, dnacodec.plugins, dnacodec.cli.main as m; m.cli.main(['--help'], standalone_mode=False); "
        "print({'numpy', 'importlib.metadata', 'dnacodec.core.plugin_table'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).endswith("set()\n")
