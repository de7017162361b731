# Formats at equal density on one simulated channel (docs/evidence/comparisons.md). The other programs' formats are read
# by our decoder, and not by those programs:
#   dnacodec run --configfile config/codecs.yaml
pools: null
samples: null

sweeps:
  codecs:
    pool: {files: resources/demo/helix.png, primers: default, length: 126, density: 1.3}
    # Strands are laid out as in the ETH pool. k, n and stop give this file of 13,844 bytes that density.
    codec:
      - dnacodec
      - {name: dna-rs, N: 42, K: 39, nuss: 15, k: 528, n: 676}
      - {name: dna-fountain, size: 26, rs: 1, c: 0.025, delta: 0.1, run: 4, gc: 0.5, stop: 687}
    channel: nanopore-r9
    depth: [4, 5, 6, 8, 10, 14]
    seed: {from: 1, to: 3}
    decode: {effort: 2}

  all-formats:
    # This is the densest that HEDGES can store this file of 13,844 bytes in strands of about 108 bases.
    pool: {files: resources/demo/helix.png, primers: default, length: 108, density: 1.015}
    codec:
      - dnacodec
      - {name: dna-rs, N: 36, K: 32, nuss: 12, k: 660, n: 1010}
      - {name: dna-fountain, size: 21, rs: 2, c: 0.025, delta: 0.1, run: 4, gc: 0.5, stop: 1010}
      - {name: hedges, rate: 1, length: 107}
      - {name: dna-aeon, sync: 4, chunk_size: 17, package_redundancy: 0.239, insert_header: false, gc: [3, 7]}
      - goldman  # It has no setting for density, and takes three times the bases.
    channel: nanopore-r9
    depth: [2.5, 3, 4, 5, 6, 8, 12]
    search: depth
    seed: {from: 1, to: 3}
    decode: {effort: 1}
