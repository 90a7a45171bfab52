import itertools

import numpy as np
import pytest

from syllakit.language.ngrams.estimate import estimate
from syllakit.language.ngrams.stream import Spelt, Text, spell_text
from syllakit.search.graph import GraphCompiler
from syllakit.search.language_search import Pruning
from syllakit.search.network import Network
from syllakit.tasks.sentence_recognition.grammars import Grammar
from tests.helpers import random_hmms, state_paths

WORDS = ["a", "ac", "b", "c"]


def make_grammar(seed):
    random, hmms, network = np.random.default_rng(seed), random_hmms(seed), Network()
    text = Text.of([random.choice(WORDS, 4).tolist() for _ in range(12)])
    model = estimate(spell_text(text, lambda word: Spelt([word])), 3)
    network.finals.append(0)
    for word in WORDS:
        network.connect(network.chain(0, network.junction(word), word), 0)
    return hmms, Grammar(network, model, GraphCompiler(hmms))


@pytest.mark.parametrize("seed", range(6))
def test_the_best_sentence_equals_brute_force(seed):
    (hmms, grammar), count = make_grammar(seed), 5
    scores = np.random.default_rng(seed).normal(0, 1, (count, hmms.state_count)).astype(np.float32)

    def total(words):
        paths = state_paths(hmms, "".join(words), count)
        sound = max((weight + scores[range(count), states].sum() for states, weight in paths), default=-np.inf)
        return sound + grammar.model.score(grammar.model.encode(["<s>", *words, "</s>"])).sum() + 0.7 * len(words)

    best = max((each for size in range(1, count + 1) for each in itertools.product(WORDS, repeat=size)), key=total)
    found = grammar.decoder.words(grammar.search(scores, Pruning(1e6, 1000), 0.7).path)
    assert tuple(word.name for word in found) == best


def test_a_long_search_keeps_its_path_while_it_clears_dead_ones():
    hmms, grammar = make_grammar(0)
    scores = np.random.default_rng(0).normal(0, 1, (6000, hmms.state_count))
    cleared, kept = (grammar.search(scores, Pruning(30, 100), 0, keep_all=keep) for keep in (False, True))
    assert cleared.path == kept.path
    assert cleared.end == 6000
    assert len(cleared.steps) < len(kept.steps) / 2
