"""Our stems, and Morfessor's first morphs, against the lemmas of a CoNLL-U file. Both learn from the same words.

python tests/benchmarks/tamil_stems.py WORK ta_mwtt-ud-test.conllu

"Pairs" scores which pairs of different words share a stem against which share a lemma. "As the lemma" is the
share of words whose stem is their lemma, give or take its last letter (பண for பணம், வீட் for வீடு).
"""

import random
from collections import Counter
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

from syllakit.base.io.text import read_lines
from syllakit.language.ngrams.ngram import NGram
from syllakit.language.tamil.morphology import Morphology
from syllakit.language.tamil.script import TAMIL_WORD, letters, normalise
from syllakit.scripting.runtime.script import run_script


def main(work: Path, conllu: Path, *, morfessor_words: int = 20_000) -> None:
    lemmas = read_lemmas(conllu)
    counts = Counter(word for _, line in read_lines(work / "exp/text/train.txt") for word in line.split())
    commonest = [word for word, _ in counts.most_common(morfessor_words)]
    ours, alike = Morphology(NGram.load(work / "exp/lm/lm/morpheme.npz").vocabulary), Morphology.learn(commonest)
    stemmers = {
        "whole words": lambda word: tuple(letters(word)),
        "ours": lambda word: tuple(letters(ours.split(word)[0])),
        f"ours, from {len(commonest)} words": lambda word: tuple(letters(alike.split(word)[0])),
    }
    if find_spec("morfessor"):
        stemmers[f"Morfessor, from {len(commonest)} words"] = train_morfessor(commonest)
    else:
        print("Morfessor is absent: install the extra `peers`")
    print(f"{len(lemmas)} different words")
    true = {pair for pair in combinations(lemmas, 2) if lemmas[pair[0]] == lemmas[pair[1]]}
    for name, stem_of in stemmers.items():
        stems = {word: stem_of(word) for word in lemmas}
        found = {pair for pair in combinations(lemmas, 2) if stems[pair[0]] == stems[pair[1]]}
        right, same = len(found & true), sum(stems[word] in (lemma, lemma[:-1]) for word, lemma in lemmas.items())
        pairs = f"precision {right / max(len(found), 1):.1%}, recall {right / len(true):.1%}"
        both = 2 * right / (len(found) + len(true))
        print(f"{name}: pairs: {pairs}, F {both:.1%}; as the lemma: {same / len(lemmas):.1%}")


def read_lemmas(path: Path) -> dict[str, tuple[str, ...]]:
    """Each written word's lemma. One that the file splits into several tokens has that of its first."""
    lemmas, written, last = {}, "", 0
    for number, form, lemma, *_ in (line.split("\t") for _, line in read_lines(path) if not line.startswith("#")):
        if "-" in number:
            written, last = form, int(number.split("-")[1])
            continue
        word = normalise(written or form * (not last))
        if TAMIL_WORD.fullmatch(word) and TAMIL_WORD.fullmatch(lemma):
            lemmas.setdefault(word, tuple(letters(normalise(lemma))))
        written, last = "", last * (number != str(last))
    return lemmas


def train_morfessor(words: list[str]):
    import morfessor

    random.seed(0)
    morfessor.utils.show_progress_bar = False
    model = morfessor.BaselineModel()
    model.load_data([(1, tuple(letters(word))) for word in words])
    model.train_batch()
    return lambda word: model.viterbi_segment(tuple(letters(word)))[0][0]


if __name__ == "__main__":
    run_script(main, __doc__)
