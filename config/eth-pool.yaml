# Real Illumina reads of DNA-RS and DNA Fountain pools, back to the file that was stored in them. The reads are
# from Gimpel, Remschak, Stark, Heckel and Grass; docs/guides/peers.md says where to get them.
#   export DNACODEC_DATA=the/folder/that/holds/eth-pool
#   snakemake --cores all --configfile config/eth-pool.yaml
pools: null
samples: config/eth-pool.tsv
