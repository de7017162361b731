"""Each public name of the code library is lazy, is in docs/reference/codes.md, and has an example that runs."""

import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.public_codes import PACKAGES, SHOWN, exported, resolve

DOCS = Path(__file__).parent.parent / "docs"
WITHOUT_EXAMPLE = ("dnacodec.codes.bivariate", "dnacodec.experiments")
"""Kernels for other kernels to call, and the parts of a study, whose example is in docs/guides/studies.md."""
DOCUMENTED = {resolve(path): path for path in [*SHOWN, *exported()] if not path.startswith(WITHOUT_EXAMPLE)}


@pytest.mark.parametrize("path", DOCUMENTED.values())
def test_the_example_runs_with_no_names_but_those_it_imports(path):
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(resolve(path)), {}, path, None, 0)
    assert any(path.rpartition(".")[2] in example.source for example in test.examples)
    assert any(example.want for example in test.examples)
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0


def test_importing_the_packages_loads_neither_numpy_nor_numba():
    program = f"import sys, {', '.join(PACKAGES)}; print({{'numpy', 'numba'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_the_reference_lists_exactly_the_exported_names():
    sections = re.findall(
        r"(?ms)^## `(dnacodec\.\w+)`\n(.*?)(?=^## )", (DOCS / "reference/codes.md").read_text()
    )
    listed = [
        f"{package}.{name}" for package, text in sections for name in re.findall(r"(?m)^\| `(\w+)", text)
    ]
    assert sorted(listed) == sorted(exported())


@pytest.mark.parametrize("page", ["codes", "vt", "concatenated", "list-recovery", "constant-traces"])
def test_the_examples_of_a_page_recover_what_they_sent(page, capsys):
    blocks = re.findall(r"(?ms)^```python\n(.*?)^```$", next(DOCS.rglob(f"{page}.md")).read_text())
    for block in blocks:
        exec(block, {})
    assert blocks and capsys.readouterr().out.split() == ["True"] * len(blocks)
