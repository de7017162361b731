"""The import paths that docs/guides/extending.md gave for a whole codec. The code is in `dnacodec.formats`."""
