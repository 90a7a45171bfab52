"""Recognise one phrase of a list in each utterance, with the network. One that fails or is refused counts as wrong.

Reads   DATA, the list PHRASES and the layers of MODEL
Writes  DECODE/hypotheses.tsv and DECODE/skipped.tsv
"""

import logging
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance, write_skipped
from syllakit.steps._neural_phrases import load_task
from syllakit.steps._phrase_scores import Accuracy, References

log = logging.getLogger("syllakit")


def decode_neural_phrases(data: Path, phrases: Path, model: Sequence[Path], decode: Path, *, nj: int = 1) -> Accuracy:
    """Returns the percentage that are right, in all and by the number of syllables."""
    references = References(data, load_once(load_task, tuple(model), phrases).language)
    job = partial(_decode, tuple(model), phrases)
    heard, skipped = map_items(job, references.utterances, nj=nj, title=data.name, size=50)
    accuracy = references.accuracy(heard)
    refused = list(heard.values()).count("")
    log.info(f"  {data.name}, network: {accuracy.overall}% of {len(references.utterances)} phrases; {refused} refused")
    references.write_hypotheses(decode, heard)
    write_skipped(decode, skipped)
    return accuracy


def _decode(layers: tuple[Path, ...], phrases: Path, utterance: Utterance) -> str:
    recogniser = load_once(load_task, layers, phrases).recogniser
    return recogniser.recognise(utterance.load(), 1)[0]


if __name__ == "__main__":
    run_script(decode_neural_phrases, __doc__)
