"""The plug-in files on which each job depends, so that an edit reruns those jobs and no others."""

from typing import Any

from dnacodec.core.errors import InputError
from dnacodec.core.plugin_sources import source_files
from dnacodec.core.plugin_table import INNER_CODE, OUTER_CODE, Plugin, all_plugins
from dnacodec.core.validation import load_mapping
from dnacodec.experiments.config import Pool
from dnacodec.experiments.study_names import study_plugin
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.outer.registry import OUTER_CODES
from dnacodec.formats.spec import codec_plugin
from dnacodec.traces.plugged import trace_plugin


def _of_pool(pool: Pool) -> list[Plugin | None]:
    return [INNER_CODES.plugin(pool.inner), OUTER_CODES.plugin(pool.outer), codec_plugin(pool.codec)]


def for_encoding(pool: Pool) -> list[str]:
    return source_files(_of_pool(pool))


def for_decoding(pool: Pool | None, codec: Any, decoder: str) -> list[str]:
    """With neither a pool nor a codec only the reads will tell their codes, so every code counts."""
    codes: list[Plugin | None]
    if codec:
        codes = [codec_plugin(codec)]
    elif pool:
        codes = _of_pool(pool)
    else:
        codes = [*all_plugins(INNER_CODE), *all_plugins(OUTER_CODE)]
    return source_files([*codes, trace_plugin(decoder)])


def for_reconstruction(decoder: str) -> list[str]:
    return source_files([trace_plugin(decoder)])


def for_study(config: str) -> list[str]:
    try:
        return source_files([study_plugin(str(load_mapping(config).get("study")))])
    except InputError:
        return []  # The job says what is wrong with its config.
