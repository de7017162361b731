# The highest density that survives each of the two ETH challenges, on simulated reads (docs/guides/pieces.md):
#   dnacodec run sweeps --configfile config/challenges.yaml
pools: null
samples: null

sweeps:
  decay:
    pool: {files: [resources/demo], primers: none, length: [150, 300], density: [1.0, 1.2, 1.4, 1.5]}
    channel: decay
    depth: 30
    seed: {from: 1, to: 3}
  photolithography:
    pool: {files: [resources/demo], primers: none, length: 80, density: [1.0, 1.2, 1.4, 1.5]}
    channel: photolithography
    depth: 50
    seed: {from: 1, to: 3}
