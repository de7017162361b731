"""Cluster the reads that no strand explains. Each step takes clusters and gives clusters."""

from collections.abc import Callable

from dnacodec.core.batches import Clusters, Reads, each_alone
from dnacodec.decoding.regroup.cut_joined import cut_joined
from dnacodec.decoding.regroup.gather_around_drafts import gather_around_drafts
from dnacodec.decoding.regroup.setting import Setting
from dnacodec.decoding.regroup.split_chained import split_chained
from dnacodec.reads.clustering.linking import cluster_reads


def cluster_again(clusters: Clusters, setting: Setting) -> Clusters:
    """These reads are few, so the sensitive search can join what the fast one left apart."""
    return cluster_reads(clusters.reads, setting.threads, thorough=setting.sensitive)


STEPS: tuple[Callable[[Clusters, Setting], Clusters], ...] = (
    cut_joined,
    cluster_again,
    split_chained,
    gather_around_drafts,
)


def regrouped(reads: Reads, setting: Setting) -> Clusters:
    clusters = each_alone(reads)
    for step in STEPS:
        clusters = step(clusters, setting)
    return clusters
