"""Making an HMM for each word out of its units' states, which the words then share."""

from dataclasses import replace

import numpy as np

from syllakit.acoustics.hmm.edit import left_to_right
from syllakit.base.htk.dictionary import Dictionary, Pronunciation
from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.language.symbols import SHORT_PAUSE
from syllakit.search.grammars import spoken_words


def compose_words(hmms: HmmSet, dictionary: Dictionary) -> tuple[HmmSet, Dictionary]:
    """The HMMs with one more for each word, and the dictionary that uses those. The units must be left-to-right."""
    models, transitions, macros = dict(hmms.hmms), list(hmms.transitions), dict(hmms.macros)
    for name, hmm in hmms.hmms.items():
        for number, state in enumerate(hmm.states, 2):
            macros.setdefault(("s", state), f"{name}s{number}")
    composed = dict(dictionary)
    for word in spoken_words(dictionary):
        parts = [hmms.units[unit] for unit in dictionary[word][0].units if unit != SHORT_PAUSE]
        self_loops = np.concatenate([hmms.transitions[part.transitions].diagonal()[1:-1] for part in parts])
        models[word] = Hmm(tuple(state for part in parts for state in part.states), len(transitions))
        transitions.append(left_to_right(self_loops))
        composed[word] = [Pronunciation((word, SHORT_PAUSE))]
    return replace(hmms, hmms=models, transitions=transitions, macros=macros), composed
