"""Train an n-gram of the transcripts' syllables, by which the neural scorer tells rare keywords from common ones.

Reads   LABELS
Writes  the layer TOKENS/lm/tokens.npz
"""

from pathlib import Path

from syllakit.acoustics.model.folder import write_settings
from syllakit.language.ngrams.estimate import estimate
from syllakit.language.ngrams.stream import Spelt, Text, spell_text
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import read_sequences
from syllakit.tasks.spotting.neural_scoring import TOKEN_MODEL


def train_token_model(labels: Path, tokens: Path, *, order: int = 2) -> None:
    """A sentence that several speakers read counts once."""
    transcripts = read_sequences(labels / "tokens").values()
    sentences = {tuple(token for token in each if token != BREAK) for each in transcripts}
    stream = spell_text(Text.of(sorted(sentences)), lambda token: Spelt([token]))
    estimate(stream, order).save(tokens / TOKEN_MODEL)
    write_settings(tokens, {})


if __name__ == "__main__":
    run_script(train_token_model, __doc__)
