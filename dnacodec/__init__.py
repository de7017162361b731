"""Store files in DNA oligos, and recover them from sequencer reads. docs/reference/api.md lists what is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dnacodec.core.bundle import snakefile
    from dnacodec.core.errors import DnacodecError, InputError, RecoveryError
    from dnacodec.decoding.run import Recovery, decode
    from dnacodec.experiments.per_sample import decode_samples
    from dnacodec.experiments.titration.run import titrate
    from dnacodec.formats.native.settings import PoolSettings
    from dnacodec.pipeline.encode.layout_file import PoolSummary
    from dnacodec.pipeline.encode.run import encode
    from dnacodec.pipeline.simulate import simulate
    from dnacodec.pipeline.uncoded.profile import profile
    from dnacodec.pipeline.uncoded.reconstruct import cluster, reconstruct

__version__ = "0.3.0"
__all__ = [
    "DnacodecError",
    "InputError",
    "PoolSettings",
    "PoolSummary",
    "Recovery",
    "RecoveryError",
    "cluster",
    "decode",
    "decode_samples",
    "encode",
    "profile",
    "reconstruct",
    "simulate",
    "snakefile",
    "titrate",
]
# Imported on first use, so that `dnacodec --help` does not wait for numba.
_MODULES = {
    "core.bundle": ("snakefile",),
    "core.errors": ("DnacodecError", "InputError", "RecoveryError"),
    "decoding.run": ("Recovery", "decode"),
    "experiments.per_sample": ("decode_samples",),
    "experiments.titration.run": ("titrate",),
    "pipeline.encode.layout_file": ("PoolSummary",),
    "pipeline.encode.run": ("encode",),
    "pipeline.uncoded.profile": ("profile",),
    "pipeline.uncoded.reconstruct": ("cluster", "reconstruct"),
    "pipeline.simulate": ("simulate",),
    "formats.native.settings": ("PoolSettings",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
