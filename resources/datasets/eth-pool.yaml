# The files that `dnacodec fetch eth-pool` takes, by their names here. Sizes and hashes are of the uncompressed text.
credit: >-
  Gimpel, Remschak, Stark, Heckel and Grass, ETH Zurich: GitHub fml-ethz/dt4dds-benchmark_notebooks, under the GPL 3.0
source: https://raw.githubusercontent.com/fml-ethz/dt4dds-benchmark_notebooks/9672ec739dac8b70127bf171a6db09c629e6249b
files:
  rs_high.design.txt.xz:
    path: 07_PoolExperiments/final/rs_high.txt
    size: 104521
    sha256: fd36d8b879db88da3b81cf91200f097f88ecba6a59a2b31fdf02670a9da8e45c
  rs_high.best-1000.0.txt.xz:
    path: 07_PoolExperiments/exp_data/bestcase/Cov1000/demultiplexed/rs_high.txt.downsampled.0
    size: 3208785
    sha256: 07d725c80bda75f54f3ccdb98c147aa5d73e8f27c8fcf162708dc324e16cdf37
  rs_high.worst-1000.0.txt.xz:
    path: 07_PoolExperiments/exp_data/worstcase/Cov1000/demultiplexed/rs_high.txt.downsampled.0
    size: 3199300
    sha256: da7f3e3bd8d13f3b524edb0d00c49e118f4b76be31d6d9f39a8b80260dd96c01
  rs_high.worst-5.0.txt.xz:
    path: 07_PoolExperiments/exp_data/worstcase/Cov5/demultiplexed/rs_high.txt.downsampled.0
    size: 3198365
    sha256: 199504934d0d93365705f6cb2ef262b0396d9266f084f830c3ccee940e89711d
  fountain_high.design.txt.xz:
    path: 07_PoolExperiments/final/fountain_high.txt
    size: 106750
    sha256: def36726c096498af55af3a5d40da36ab061cee7ebbaf4ce99e1177fe92bb5db
  fountain_high.best-1000.0.txt.xz:
    path: 07_PoolExperiments/exp_data/bestcase/Cov1000/demultiplexed/fountain_high.txt.downsampled.0
    size: 3329565
    sha256: 64b65c0903221bf2471b214ea7aff74eb2f50186268a31b6304765c12c486dcf
  fountain_high.worst-1000.0.txt.xz:
    path: 07_PoolExperiments/exp_data/worstcase/Cov1000/demultiplexed/fountain_high.txt.downsampled.0
    size: 3317548
    sha256: bb1a7af53837ecf195ec574fe503682e4d96c1171080ff1c55b57e80307546fe
  fountain_high.worst-5.0.txt.xz:
    path: 07_PoolExperiments/exp_data/worstcase/Cov5/demultiplexed/fountain_high.txt.downsampled.0
    size: 3316911
    sha256: 0d8e5c87ece7b707729ddeb3a9a8fb2865bfa82a82fa600e599e6883989246e0
  aeon_high.design.txt.xz:
    path: 07_PoolExperiments/final/aeon_high.txt
    size: 104250
    sha256: a65fe6d8664235ea47a9ce3a408c4f6e64fbb4f75ccf208750ac98baeee719d6
  aeon_high.best-1000.0.txt.xz:
    path: 07_PoolExperiments/exp_data/bestcase/Cov1000/demultiplexed/aeon_high.txt.downsampled.0
    size: 3251484
    sha256: 42635c72ed6417c088e0b6493c0462b121f57d284acf28814d5a10890abf6e55
  aeon_high.worst-1000.0.txt.xz:
    path: 07_PoolExperiments/exp_data/worstcase/Cov1000/demultiplexed/aeon_high.txt.downsampled.0
    size: 3239785
    sha256: 909bed3cf563c9eb7c7cb2d457e9c80c5f2f0a4f53b00091320faa1377fb0129
  aeon_high.worst-5.0.txt.xz:
    path: 07_PoolExperiments/exp_data/worstcase/Cov5/demultiplexed/aeon_high.txt.downsampled.0
    size: 3238843
    sha256: b4d6f92eeeb27f22a9c265967c6f75e934a27f7c1cff56426906e65f1a475cd1
  goldman.design.txt.xz:
    path: 07_PoolExperiments/codec_data/goldman/encoded.txt
    size: 121776
    sha256: e9d4d95960e52a77d78a72b22b767d4a7b30595664b74faa178beaf98d146a94
  goldman.best-1000.0.txt.xz:
    path: 07_PoolExperiments/exp_data/bestcase/Cov1000/demultiplexed/goldman.txt.downsampled.0
    size: 4014494
    sha256: ac8a42a8e6226862702af8e60b52e8d71d49585170ad681941b2aa02b966ba35
  goldman.worst-1000.0.txt.xz:
    path: 07_PoolExperiments/exp_data/worstcase/Cov1000/demultiplexed/goldman.txt.downsampled.0
    size: 3974754
    sha256: 8bb6b870f57ad9790be2a49fd71f29d342396558ec094d1d8aa2b014655726b1
  goldman.worst-5.0.txt.xz:
    path: 07_PoolExperiments/exp_data/worstcase/Cov5/demultiplexed/goldman.txt.downsampled.0
    size: 3965571
    sha256: 17d6b769450a78d99859f0f3806d7bbe9c4af853f51657875dc6ecfe1eaacf8a
