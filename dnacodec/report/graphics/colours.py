"""Colours for names and for amounts."""

import numpy as np

GOOD, BAD, NEUTRAL = "#0072b2", "#d55e00", "#7d8791"
DISTINCT = (
    *(GOOD, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", BAD, "#222222"),
    *("#999933", "#882255", "#332288", "#8c6d46", "#a0a0a0"),
)
"""The first seven are Okabe and Ito's, which readers with colour blindness can tell apart."""
ORDERED = ("#3b1a70", "#2c6e9e", "#22a384", "#9fc02f", "#f0a800")
"""From dark to light, so that the order also shows in grey."""
BLUES, REDS = ("#e3eef7", "#08417c"), ("#fdeadb", "#a32c00")


def blend(stops: tuple[str, ...], share: float) -> str:
    """The colour at `share`, from 0 to 1, of the way along `stops`."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    places = np.linspace(0, 1, len(stops))
    return "#" + bytes(round(np.interp(share, places, channel)) for channel in channels).hex()
