"""Among the reads that lack the given primers, tell other pools' from foreign DNA."""

from collections import Counter

import numpy as np

from dnacodec.reads.tally import NO_PRIMER, OTHER_POOL
from dnacodec.reads.thinned import Thinned
from dnacodec.reads.trimming.flanks import locate
from dnacodec.reads.trimming.layouts import discover_layouts
from dnacodec.reads.trimming.samples import sample_of


def with_cross_talk(tally: Counter[str], passed_over: Thinned) -> Counter[str]:
    """`passed_over` holds the reads of both fates. Those between any pair of primers are another pool's."""
    if not tally[NO_PRIMER]:
        return tally
    reads, both = passed_over.reads, tally[NO_PRIMER] + tally[OTHER_POOL]
    spans = locate(reads, discover_layouts(sample_of(reads), lone=False)[0])[0]
    others = max(tally[OTHER_POOL], round(both * float(np.mean(spans.covers(len(reads))))))
    return +Counter({**tally, NO_PRIMER: both - others, OTHER_POOL: others})
