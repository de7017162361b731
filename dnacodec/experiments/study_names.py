"""The names that a study's config may give: the modules of `studies`, and plug-ins."""

import pkgutil

from dnacodec.core.plugin_table import STUDY, Plugin, require
from dnacodec.experiments import studies


def built_in_studies() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(studies.__path__) if module.name[0] != "_"]


def study_plugin(name: str) -> Plugin | None:
    """None for a built-in study."""
    return None if name in (known := built_in_studies()) else require(STUDY, name, known)
