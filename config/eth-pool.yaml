# A published experiment, on its real Illumina reads: four formats in one tube, made and read under three conditions.
# The reads are by Gimpel, Remschak, Stark, Heckel and Grass, and docs/guides/public-reads.md describes them.
#   export DNACODEC_DATA=$PWD/data
#   dnacodec fetch eth-pool
#   dnacodec run --configfile config/eth-pool.yaml
pools:
  rs_high:
    design: $DNACODEC_DATA/eth-pool/rs_high.design.txt.xz
    codec: {name: dna-rs, N: 42, K: 39, nuss: 15, n: 823, k: 742}
    size: 19456
    sha256: 0a0ffb2dd0a665662f99885fedf24cc43f916aaca5b006bac828294c05407019
  fountain_high:
    design: $DNACODEC_DATA/eth-pool/fountain_high.design.txt.xz
    codec: {name: dna-fountain, size: 26, rs: 1, chunks: 749, c: 0.025, delta: 0.1, run: 4, gc: 0.5, alpha: 0.14, python: 3}
    size: 19456
    sha256: 0a0ffb2dd0a665662f99885fedf24cc43f916aaca5b006bac828294c05407019
  aeon_high:
    design: $DNACODEC_DATA/eth-pool/aeon_high.design.txt.xz
    codec:
      name: dna-aeon
      sync: 12
      chunk_size: 24
      package_redundancy: 0.028
      error_detection: crc
      insert_header: false
      gc: [3, 7]
      chunks: 811
    size: 19456
    sha256: 0a0ffb2dd0a665662f99885fedf24cc43f916aaca5b006bac828294c05407019
  goldman:
    design: $DNACODEC_DATA/eth-pool/goldman.design.txt.xz
    codec: {name: goldman}
    size: 5120
    sha256: 674ae7c60cb71e7eae73da4705a901b6116ef857a90e6418e2f8e0f29d74d9b7

samples: config/eth-pool.tsv
compare: [scenario, molecules]
# Both are low so that the run takes minutes. For a figure to publish, raise them to 4 and 10.
decode: {effort: 2}
titrate: {trials: 3}
