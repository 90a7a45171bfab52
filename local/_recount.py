"""Finding where a round lost or gained a take.

The two takes of a syllable sound alike, so a take that pairs with neither neighbour marks the place.
"""

from collections.abc import Sequence

import numpy as np

from syllakit.base.htk.kinds import Kind
from syllakit.language.tamil.classes import Shape
from syllakit.local.make_prompt_sheet import Prompt
from syllakit.signal.audio.activity import speech_spans
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import compute_features
from syllakit.signal.features.options import FeatureOptions

_SPECTRUM = FeatureOptions(Kind("MFCC"), numceps=8)
_MAX_PLACES = 3


def explain_miscount(takes: Sequence[Audio], places: Sequence[str], prompts: Sequence[Prompt]) -> str:
    """Where the `takes` depart from the `prompts`, and the remedy. `places` has each take's time or file."""
    if len(takes) < len(prompts) / 2:
        return "check that it is the whole round, recorded in a quiet room, with a pause after every take"
    outlines = np.array([_outline(take) for take in takes])
    alone = _unpaired(np.linalg.norm(np.diff(outlines, axis=0), axis=1))
    if not alone:
        return f"every take has its twin, so a whole syllable was skipped or repeated; it ends at {places[-1]}"
    is_missing = len(takes) < len(prompts)
    shift = 1 if is_missing else -1  # Each earlier fault moves the takes against the prompts.
    notes = []
    for earlier, take in enumerate(alone[:_MAX_PLACES]):
        number, name, _ = prompts[min(max(take + earlier * shift, 0), len(prompts) - 1)]
        notes.append(f"{places[take]}, near syllable {number} ({Shape.parse(name).script()}, {name})")
    fault = "missing" if is_missing else "extra"
    return f"a take is {fault} at {' and at '.join(notes)}; mend it there, or record again"


def _outline(take: Audio) -> np.ndarray:
    spans = speech_spans(take, min_pause=0.2)
    spoken = take.between(spans[0][0], spans[-1][1]) if spans else take
    frames = compute_features(Audio(np.pad(spoken.samples, (0, take.rate // 30)), take.rate), _SPECTRUM).frames
    # The vowel is long in one take and short in the other, so the consonants are counted from the ends.
    last = len(frames) - 1
    return frames[np.clip([2, 4, 6, last // 2, last // 2 + 1, last - 8, last - 6], 0, last)].ravel()


def _unpaired(distances: np.ndarray) -> list[int]:
    """The cheapest way to pair neighbours, where leaving a take alone costs as much as two usual distances."""
    lone_cost = 2 * np.median(distances)
    # The cost and the lone takes of the best way through all takes before the last one, and through the last too.
    before_last: tuple[float, list[int]] = (0.0, [])
    with_last: tuple[float, list[int]] = (lone_cost, [0])
    for take, distance in enumerate(distances, 1):
        cost, alone = before_last
        paired = (cost + distance, alone)
        cost, alone = with_last
        unpaired = (cost + lone_cost, [*alone, take])
        before_last, with_last = with_last, min(paired, unpaired)
    _, alone = with_last
    return alone
