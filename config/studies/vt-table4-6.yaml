# Abroshan, "Codes for synchronization in channels and sources with edits" (2019), Tables 4.5 and 4.6.
study: vt_multilayer
title: Final list sizes of guess-based multilayer decoding, with simulated deletions
parameters: {counts: [5, 3]}
cases:
  - {setup: 8, deletions: 3, chunk_length: 4}
  - {setup: 9, deletions: 3, chunk_length: 6}
  - {setup: 10, deletions: 4, chunk_length: 4}
  - {setup: 11, deletions: 4, chunk_length: 6}
shard: 20000
stop: {trials: 1000000}
plot:
  x: setup
  metrics: [lists of 1, lists of 2, lists of 3, lists of over 3]
published:
  - {series: thesis, metric: sync rate, values: [0.583, 0.444, 0.583, 0.444]}
  - {series: thesis, metric: lists of 1, values: [0.927, 0.859, 0.843, 0.719]}
  - {series: thesis, metric: lists of 2, values: [0.063, 0.102, 0.128, 0.182]}
  - {series: thesis, metric: lists of 3, values: [0.0091, 0.028, 0.023, 0.061]}
  - {series: thesis, metric: lists of over 3, values: [0.0009, 0.011, 0.006, 0.038]}
