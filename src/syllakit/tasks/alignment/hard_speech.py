"""Speech that the scorer can hardly follow: fast, noisy, or in a strong accent.

Even its own words fit it badly, so there a poor fit seldom means that the text or the speech lacks something.
"""

from collections.abc import Sequence

import numpy as np

from syllakit.tasks.alignment.evidence import StepEvidence
from syllakit.tasks.alignment.path import FOLLOWING, PathFinder, Placed
from syllakit.tasks.alignment.script import Word
from syllakit.tasks.alignment.text_network import Freedom

# The latest that were found.
JUDGED_WORDS = 200
MIN_JUDGED_WORDS = 20
LENIENT = Freedom(other_fit=-0.3, skip_cost=5.0)
_HARD_FIT = 0.7  # Speech is hard if most of its words fit worse.
_OTHER_SPEECH_MARGIN = 0.45
_MAX_OTHER_FIT = 0.1
_CHANCE_MARGIN = 0.12  # A long wrong text does not beat its reverse by this much.


def freedom_for(placed: Sequence[Placed]) -> Freedom:
    """The worse the words that were found fit, the worse others may."""
    typical = float(np.median([each.fit for each in placed])) if len(placed) >= MIN_JUDGED_WORDS else 1.0
    if typical >= _HARD_FIT:
        return FOLLOWING
    return LENIENT._replace(other_fit=min(round(typical - _OTHER_SPEECH_MARGIN, 1), _MAX_OTHER_FIT))


def beats_chance(finder: PathFinder, words: Sequence[Word], placed: Sequence[Placed], evidence: StepEvidence) -> bool:
    """Whether the words fit better in their order than in the reverse order, as those of a wrong text do not."""
    if len(placed) < 2 * MIN_JUDGED_WORDS:
        return False
    backwards = [words[each.number]._replace(hint=None) for each in reversed(placed)]
    speech = evidence.between(placed[0].start, placed[-1].end)
    by_chance = finder.find(backwards, speech, LENIENT._replace(skip_cost=None), due=len(backwards))
    return bool(by_chance) and _mean_fit(placed) - _mean_fit(by_chance) > _CHANCE_MARGIN


def _mean_fit(placed: Sequence[Placed]) -> float:
    return float(np.average([each.fit for each in placed], weights=[each.end - each.start for each in placed]))
