"""Goldman's strands in a survey, and the numbers of their files."""

import numpy as np

from dnacodec.formats.goldman.inner_code import addresses_in, has_its_ends
from dnacodec.formats.goldman.long_string import steps_of
from dnacodec.formats.goldman.parameters import INDICES, LENGTH
from dnacodec.formats.recognition import MOST_LEAD, Hypothesis, Survey, bits_beyond_chance

_BY_CHANCE = 1 / 4 / 3 / 9
"""That another format's strand with no repeated base has the end bases, the check digit and one file's number."""
_NO_REPEATS = 6.0
"""The bits allowed for a strand's having no repeated base. A random one's would be 48, but other formats have none."""


def hypotheses(survey: Survey) -> list[Hypothesis]:
    found = []
    for lead in range(min(MOST_LEAD, int(survey.strands.lengths.max(initial=0)) - LENGTH + 1)):
        rows, strands = survey.windows(lead, LENGTH)
        rotating = (steps_of(strands) < 3).all(axis=1)
        rows, strands = rows[rotating], strands[rotating]
        addresses = np.where(has_its_ends(strands), addresses_in(strands), -1)
        for file in np.unique(addresses[addresses >= 0] // INDICES).tolist():
            ours = addresses // INDICES == file
            count = len(np.unique(addresses[ours]))
            if bits := bits_beyond_chance(count, len(rows), _BY_CHANCE):
                bits += min(bits, _NO_REPEATS * count)
                found.append(Hypothesis({"file": file} if file else {}, bits, rows[ours], lead))
    return found
