import os
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(20261218)


@pytest.fixture(scope="session")
def real_data():
    """The folder of public sequencer reads that docs/evidence/benchmarks.md describes."""
    folder = os.environ.get("DNACODEC_DATA")
    if not folder:
        pytest.skip("DNACODEC_DATA does not name the folder of real reads")
    return Path(folder)
