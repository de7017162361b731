# The lowest depth of each inner code at equal density, on errors fitted to real nanopore reads (docs/evidence/comparisons.md):
#   dnacodec run sweeps --configfile config/inner-codes.yaml
pools: null
samples: null

sweeps:
  inner-codes:
    pool:
      files: [resources/demo]
      density: 1.0
      inner: [tree, vt, segmented, convolutional, watermark, rs-soft]
    channel: nanopore-r9
    depth: [{from: 2.5, to: 4, step: 0.25}, {from: 4.5, to: 6, step: 0.5}, 7, 8, 10, 12]
    search: depth
    seed: {from: 1, to: 3}
    decode: {effort: 2}
