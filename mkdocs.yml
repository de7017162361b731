site_name: dnacodec
site_description: A Snakemake workflow and Python library for DNA data storage experiments
strict: true
use_directory_urls: false  # The site then opens from disk.
exclude_docs: /hooks/
not_in_nav: /files/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
hooks: [docs/hooks/repository_files.py, docs/hooks/navigation.py, docs/hooks/generated_reference.py]
watch: [README.md, CONTRIBUTING.md, config, dnacodec, benchmarks/results]

# A page that is not named here goes to the end of its folder's section.
nav:
  - Home: index.md
  - Guides:
      - guides/tutorial.md
      - guides/planning.md
      - guides/ordering.md
      - guides/tubes.md
      - guides/tubes.md
      - guides/reads.md
      - guides/samples.md
      - guides/watching.md
      - guides/failures.md
      - guides/labels.md
      - guides/pieces.md
      - guides/peers.md
      - guides/hedges-and-aeon.md
      - guides/goldman.md
      - guides/auto.md
      - guides/reconstruction.md
      - guides/channels.md
      - guides/sweeps.md
      - guides/studies.md
  - Reference:
      - reference/commands.md
      - reference/configuration.md
      - reference/report.md
      - reference/api.md
      - reference/python.md
      - reference/codes.md
      - reference/limits.md
      - reference/glossary.md
      - reference/format.md
  - Internals:
      - internals/architecture.md
      - internals/contributing.md
      - internals/trimming.md
      - internals/searches.md
      - internals/account.md
      - internals/labels.md
      - internals/pieces.md
      - internals/peers.md
      - internals/predictions.md
  - Evidence:
      - evidence/benchmarks.md
      - evidence/recovery.md
      - evidence/real-reads.md
      - evidence/safety.md
      - evidence/speed.md

theme:
  name: readthedocs
  highlightjs: false  # It would be fetched from the network.
  navigation_depth: 2
extra_css: [site.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            # Named tuples have no signature to hold their arguments against; the tests check them.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            extensions: [docs/hooks/doctest_fences.py]
            heading_level: 3
            members: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight: {noclasses: true}
  - toc:
      permalink: true
      # As GitHub makes them, so that one link works in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
