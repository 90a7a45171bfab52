"""Train an n-gram of the transcripts' syllables, by which the neural scorer tells rare keywords from common ones.

Reads   LABELS
Writes  the layer TOKENS/lm/tokens.npz
"""

from pathlib import Path

from syllakit.datadir import read_sequences
from syllakit.keywords.neural_scoring import TOKEN_MODEL
from syllakit.lm.estimate import estimate
from syllakit.lm.stream import Spelt, Text, spell_text
from syllakit.model.folder import write_settings
from syllakit.runtime.script import run_script
from syllakit.search.grammars import BREAK


def train_token_model(labels: Path, tokens: Path, *, order: int = 2) -> None:
    sentences = {
        tuple(token for token in each if token != BREAK) for each in read_sequences(labels / "tokens").values()
    }
    estimate(spell_text(Text.of(sorted(sentences)), lambda token: Spelt([token])), order).save(tokens / TOKEN_MODEL)
    write_settings(tokens, {})


if __name__ == "__main__":
    run_script(train_token_model, __doc__)
