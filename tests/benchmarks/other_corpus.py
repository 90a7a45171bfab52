"""Measure a Mandarin model on the whole of another corpus: syllables, and keywords drawn from its transcripts.

python tests/benchmarks/other_corpus.py MODEL CORPUS [--rivals FILE]

The keywords of --rivals are added as rivals. A clip is a trial if its transcript holds exactly one keyword, or none.
"""

import tempfile
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from syllakit import SyllakitError, load_model
from syllakit.language.mandarin.language import Mandarin
from syllakit.language.symbols import BREAK
from syllakit.local.prepare_data import read_corpus
from syllakit.local.prepare_keywords import _draw_keywords, _find_trials
from syllakit.scripting.runtime.script import run_script
from syllakit.tasks.evaluation.detection import detection_figures
from syllakit.tasks.evaluation.edits import count_edits
from syllakit.tasks.evaluation.keywords import rank_of, top_n
from syllakit.tasks.spotting.lists import read_keywords


def main(model: str, corpus: Path, *, rivals: Path | None = None, scorer: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        read = read_corpus(corpus, Path(scratch))
        loaded, language = (
            load_model(model, scorer=scorer),
            Mandarin(readings="taiwan" if read.taiwanese else "mainland"),
        )
        utterances, pairs = {each.id: each for each, _ in read.entries}, []
        for each in utterances.values():
            with suppress(SyllakitError):
                said = [language.word(token) for token in language.pronounce(each.text, each.reading) if token != BREAK]
                pairs.append((said, loaded.recognize(each.audio).text.split()))
        print(f"syllables: {count_edits(pairs)}")

        keywords = _draw_keywords(list(utterances.values()), language) + (read_keywords(rivals) if rivals else [])
        answers = _find_trials(
            list(utterances.values()), {language.normalise(each.text): each.text for each in keywords}, language
        )
        found = {key: asdict(loaded.spot(utterances[key].audio, keywords)) for key in answers}
    ranks = [rank_of(wanted, found[key]["candidates"]) for key, wanted in answers.items() if wanted]
    print(f"{len(keywords)} keywords, {len(ranks)} trials: Top-1 {top_n(ranks, 1)}, Top-10 {top_n(ranks, 10)}")
    figures = detection_figures(answers, found, sum(found[key]["duration"] for key in answers if not answers[key]))
    print(f"at the model's threshold: {figures.get('at_default_threshold')}")


if __name__ == "__main__":
    run_script(main, __doc__)
