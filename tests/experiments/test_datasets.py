import hashlib
import http.server
import lzma
import threading

import pytest
from click.testing import CliRunner

from dnacodec.cli.fetch import command
from dnacodec.core.errors import InputError
from dnacodec.experiments.datasets import Dataset, fetch, load_dataset

FILES = {"one": b"ACGT\n" * 5000, "two": b"TTGA\n" * 7000}


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if (content := self.server.files.get(self.path)) is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(max(len(content), self.server.promised)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = {f"/commit/reads/{name}": content for name, content in FILES.items()}
        server.asked, server.promised, server.address = [], 0, f"http://127.0.0.1:{server.server_port}/commit"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def dataset_on(server):
    files = {
        f"{name}.xz": {
            "path": f"reads/{name}",
            "size": len(content),
            "sha256": hashlib.sha256(content).hexdigest(),
        }
        for name, content in FILES.items()
    }
    return Dataset(credit="this test", source=server.address, files=files)


def held(folder):
    return {path.name.removesuffix(".xz"): lzma.decompress(path.read_bytes()) for path in folder.iterdir()}


def test_only_missing_files_are_asked_for(server, tmp_path):
    fetch(dataset_on(server), tmp_path)
    (tmp_path / "two.xz").unlink()
    assert fetch(dataset_on(server), tmp_path) == [tmp_path / "two.xz"]
    assert fetch(dataset_on(server), tmp_path) == []
    assert held(tmp_path) == FILES
    assert server.asked == ["/commit/reads/one", "/commit/reads/two", "/commit/reads/two"]


@pytest.mark.parametrize(
    ("served", "promised", "clue"),
    [
        (None, 0, "404"),
        (FILES["two"].replace(b"A", b"C", 1), 0, "not the file that was pinned"),
        (FILES["two"] + b"A", 0, "not the file that was pinned"),
        (FILES["two"][:-9], len(FILES["two"]), "cut short"),
    ],
    ids=["absent", "changed", "longer", "cut"],
)
def test_a_bad_download_leaves_nothing_and_keeps_the_others(server, tmp_path, served, promised, clue):
    server.files["/commit/reads/two"], server.promised = served, promised
    with pytest.raises(InputError, match=f"reads/two: .*{clue}"):
        fetch(dataset_on(server), tmp_path)
    assert held(tmp_path) == {"one": FILES["one"]}


def test_another_file_of_that_name_is_replaced_only_on_request(server, tmp_path):
    (tmp_path / "two.xz").write_text("mine")
    with pytest.raises(InputError, match=r"two\.xz: is not the published file"):
        fetch(dataset_on(server), tmp_path)
    assert (tmp_path / "two.xz").read_text() == "mine" and not server.asked
    fetch(dataset_on(server), tmp_path, overwrite=True)
    assert held(tmp_path) == FILES


def test_the_command_completes_a_folder_of_the_real_files(server, real_data, tmp_path):
    files, folder = load_dataset("eth-pool").files, tmp_path / "eth-pool"
    lacking, *others = files
    folder.mkdir()
    for name in others:
        (folder / name).symlink_to((real_data / "eth-pool" / name).resolve())
    content = lzma.decompress((real_data / "eth-pool" / lacking).read_bytes())
    server.files = {f"/commit/{files[lacking].path}": content}
    arguments = ["eth-pool", "--mirror", server.address]
    result = CliRunner().invoke(
        command, arguments, env={"DNACODEC_DATA": str(tmp_path)}, catch_exceptions=False
    )
    assert "16 files match their hashes, 1 of them new" in result.output and "export" not in result.output
    assert lzma.decompress((folder / lacking).read_bytes()) == content
