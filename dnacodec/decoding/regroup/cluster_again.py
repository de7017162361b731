"""Cluster the unexplained reads. They are few, so the sensitive search can join what the fast one left apart."""

from dnacodec.decoding.retry_state import MOST_SEARCHED, Batch, Retry
from dnacodec.reads.clustering.linking import cluster_reads


def cluster_again(state: Retry, batch: Batch) -> None:
    reads = batch.clusters.reads
    batch.clusters = cluster_reads(reads, state.threads, thorough=len(reads) <= MOST_SEARCHED)
