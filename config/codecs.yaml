# Three formats at 1.3 bit/nt on one simulated channel (docs/evidence/comparisons.md). DNA-RS and DNA Fountain are their
# formats read by our decoder, and not by their own programs:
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
