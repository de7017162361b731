# The dependencies of pyproject.toml. See docs/guides/cluster.md.
name: dnacodec
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11,<3.14
  - biopython >=1.84
  - click >=8.2
  - jinja2 >=3.1
  - matplotlib-base >=3.9
  - numba >=0.68
  - numpy >=2.4.5
  - openpyxl >=3.1
  - pandas >=2.3.3
  - psutil >=5.9
  - pydantic >=2.11
  - pyyaml >=6.0.3
  - rapidfuzz >=3.9
  - rich >=13.0
  - scipy >=1.15
  - snakemake-minimal >=9.27
  - snakemake-executor-plugin-slurm >=2.8
  - xopen >=2.0.2
  - pip
  - pip:
      - backports.zstd>=1.0
      - galois>=0.4.8
