"""The formats by name. A built-in one is a folder and a line here, and a plug-in is found by its name likewise."""

from importlib import import_module
from typing import Any

from dnacodec.core.plugin_table import CODEC, require

OWN_CODEC = "dnacodec"
"""Stands for our own format where a codec may be named."""
AUTO = "auto"
"""Stands for whichever formats the reads show."""
ANY_FORMAT = "pool of a known format"
BUILT_IN = {
    OWN_CODEC: "native.identify.own_pools.OwnPools",
    AUTO: "auto.codec.Auto",
    "dna-rs": "dna_rs.codec.DnaRs",
    "dna-fountain": "dna_fountain.codec.DnaFountain",
    "hedges": "hedges.codec.Hedges",
    "dna-aeon": "dna_aeon.codec.DnaAeon",
    "goldman": "goldman.codec.Goldman",
}
"""Each is imported only when it is used, so that a decode does not wait for the others."""
PUBLISHED = tuple(name for name in BUILT_IN if name not in (OWN_CODEC, AUTO))


def registered(name: str) -> Any:
    """The format's `Finder` class. For all but ours that is a `Codec`."""
    if name not in BUILT_IN:
        return require(CODEC, name, (*PUBLISHED, AUTO)).used
    module, _, member = BUILT_IN[name].rpartition(".")
    return getattr(import_module(f"dnacodec.formats.{module}"), member)
