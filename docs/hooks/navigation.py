"""Add each page that mkdocs.yml does not name to the section of its folder."""

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import Files


def on_files(files: Files, config: MkDocsConfig) -> Files:
    paths = sorted(file.src_uri for file in files.documentation_pages())
    for section in config.nav or ():
        for title, named in section.items():
            if isinstance(named, list):
                named += [
                    path for path in paths if path.startswith(f"{title.lower()}/") and path not in named
                ]
    return files
