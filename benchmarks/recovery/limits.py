"""Upper bounds on the density that any code could reach in each row of eth.py, and a plot of its record.

    python -m benchmarks.recovery.limits [docs/evidence/recovery.png]

A genie tells the decoder which reads belong together and where every insertion and deletion fell, which leaves
erasures and substitutions. The bound is the share of strands seen, times that channel's capacity less the cost of an
index. For the dt4dds rows the genie also corrects every error. Finite length, constraints and headers are ignored.
"""

import itertools
import math
import sys

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common import options
from benchmarks.records import load, record
from benchmarks.recovery.eth import ETH_SHARES, LIMITS, OTHER

LENGTH, BITS = 152, 8 * 19_456
BOUNDED = LIMITS | OTHER
RECOVERS = 0.95
"""The share of seeds that a row must recover to be drawn."""
# The best figure in Gimpel et al.'s benchmark at each density, and the row of eth.py at that density.
PUBLISHED = {
    "Errors survived at 30 reads, %": {
        "1.5 bit/nt": (10.3, "errors-1.5"),
        "1.0 bit/nt": (12.0, "errors-1.0"),
    },
    "Strand loss survived, %": {"0.5 bit/nt": (65, "loss")},
    "Exabytes per gram, dt4dds": {
        "high fidelity,\n0.5 bit/nt": (118, "high-fidelity-0.5"),
        "low fidelity,\n1.0 bit/nt": (17, "low-fidelity-1.0"),
    },
}


def capacity(reads: int, rate: float) -> float:
    """Bits per base, from `reads` copies of a base that may each be erased or substituted."""
    wrong, erased = rate * ETH_SHARES[0], rate * ETH_SHARES[1]
    shares, information = np.array([1 - wrong, *[wrong / 3] * 3]) * (1 - erased), 0.0
    for counts in itertools.product(range(reads + 1), repeat=4):
        if (gaps := reads - sum(counts)) >= 0:
            ways = math.factorial(reads) // math.prod(map(math.factorial, (*counts, gaps)))
            likelihoods = [float(np.prod(np.roll(shares, base) ** counts)) for base in range(4)]
            information += (
                ways * erased**gaps * likelihoods[0] * math.log2(4 * likelihoods[0] / sum(likelihoods))
            )
    return information


def seen(redundancy: float, skew: float) -> float:
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    return float(weights @ -np.expm1(-redundancy * np.exp(skew * nodes - skew**2 / 2)) / weights.sum())


def bound(name: str) -> float:
    row = BOUNDED[name]
    reads = {"errors": 30, "single": 1, "two": 2}.get(name.split("-")[0])
    share = (
        1.0 if reads else 1 - row.value if name == "loss" else seen(row.value, 0.94 * name.startswith("low"))
    )
    index = math.log2(BITS / (row.density or 1) / LENGTH) / LENGTH
    return share * ((capacity(reads, row.value) if reads else 2) - index)


def measured(name: str) -> dict[str, str]:
    """Of the recorded runs of a row that recovered, the one with the highest figure."""
    runs = [
        run for scenario, run in load("eth").items() if scenario.partition("/")[2].partition("=")[0] == name
    ]
    held = [run for run in runs if int(run["successes"]) >= RECOVERS * int(run["trials"])]
    if not held:
        sys.exit(f"no recorded run of {name} recovered; run recovery.eth {name}=VALUE at an easier value")
    return max(held, key=lambda run: (float(run["figure"]), int(run["trials"])))


def plot(path: str) -> None:
    figure = Figure((9, 3.2), layout="constrained")
    panels = figure.subplots(1, 3, width_ratios=[len(bars) for bars in PUBLISHED.values()])
    for axes, (title, bars) in zip(panels, PUBLISHED.items(), strict=True):
        places, runs = np.arange(len(bars)), [measured(name) for _, name in bars.values()]
        theirs = axes.bar(
            places - 0.2,
            [best for best, _ in bars.values()],
            0.4,
            color="#adb5bd",
            label="best in the ETH benchmark",
        )
        ours = axes.bar(
            places + 0.2,
            [float(run["figure"]) for run in runs],
            0.4,
            color="#2a9d8f",
            label="dnacodec, simulated, 19 kB",
        )
        axes.bar_label(theirs, fmt="%.3g")
        axes.bar_label(
            ours,
            [f"{float(run['figure']):.0f}\n({run['successes']} of {run['trials']})" for run in runs],
            fontsize=9,
        )
        axes.set_xticks(places, list(bars))
        axes.set_title(title, fontsize=10)
        axes.margins(y=0.22)
    figure.legend(handles=[theirs, ours], loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, metadata={"Software": None})


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("plot", nargs="?", help="the picture to write")
    picture = parser.parse_args().plot
    for row_name, row in BOUNDED.items():
        record("eth-bounds", row_name, 0, 0, "none", **row.columns(), bound=f"{bound(row_name):.2f}")
    if picture:
        plot(picture)
