import sys
import warnings

import pytest

from dnacodec.cli.main import main
from dnacodec.core import plugin_table
from dnacodec.core.plugin_files import VARIABLE


@pytest.fixture(autouse=True)
def forget(monkeypatch, tmp_path):
    """Each test starts in an empty folder with no plug-ins, and can drop those that it loaded."""

    def forget():
        monkeypatch.setattr(plugin_table, "_TABLE", [])
        monkeypatch.setattr(plugin_table, "_FILES", {})
        monkeypatch.setenv(VARIABLE, "")
        plugin_table._discover.cache_clear()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    forget()
    yield forget
    plugin_table._discover.cache_clear()


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `dnacodec` in this process, and gives its exit code and all that it printed."""
    for name in ("signal.signal", "gc.set_threshold", "atexit.register"):
        monkeypatch.setattr(name, lambda *_: None)
    monkeypatch.setattr("warnings.formatwarning", warnings.formatwarning)

    def command(line):
        monkeypatch.setattr(sys, "argv", ["dnacodec", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, "".join(capsys.readouterr())

    return command
