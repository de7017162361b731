import csv

import pandas as pd

from dnacodec.core.tsv import write_tsv
from dnacodec.experiments.montecarlo import write_table

FORMULAS = ["=1+1", " @SUM(A1)", "+cmd|x", "-2+3"]
PLAIN = ["-20", "+1.5e3", "-", "a=b", '"=1+1"']


def test_no_cell_opens_as_a_formula_and_numbers_stay(tmp_path):
    write_tsv(tmp_path / "rows", [[cell, -1] for cell in ["=heading", *FORMULAS, *PLAIN]])
    write_table(pd.DataFrame({"heading": FORMULAS + PLAIN, "value": -1}), tmp_path / "frame")
    for name in ("rows", "frame"):
        _, *rows = csv.reader((tmp_path / name).read_text().splitlines(), delimiter="\t")
        assert [cell[0] for cell, _ in rows[: len(FORMULAS)]] == ["'"] * len(FORMULAS)
        assert rows[len(FORMULAS) :] == [[cell, "-1"] for cell in PLAIN]
