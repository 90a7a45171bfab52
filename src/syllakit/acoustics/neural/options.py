"""The network's size and the way it is trained."""

from typing import NamedTuple

from syllakit.errors import SyllakitError


class TrainingOptions(NamedTuple):
    epochs: int = 16
    width: int = 224  # Of a time-delay layer.
    layers: int = 9  # Time-delay layers.
    filters: int = 24  # Of the first convolutions over frequency; 0 leaves them out.
    sequence: bool = True  # Train on whole sentences too, and not on each frame's state alone.
    augment: bool = True
    cut_words: float = 0.0  # The share of utterances of which a word or two are cut out, as if said alone.
    preview: float = 0.0  # The share of recordings that are normalised as whole files are, and not as streams.
    dropout: float = 0.1
    learning_rate: float = 0.008
    fine_tuning_rate: float = 0.002  # In its place, from a network that knows the units already.
    weight_decay: float = 0.05
    batch_seconds: float = 80.0
    shards: int = 2  # Parts of a batch, each for one core. The result depends on them, and not on the jobs.
    copies: int = 3  # Of each recording, distorted on its samples. With `augment` only.
    copied_share: float = 1.0  # Of the recordings, which get those copies.
    grow: bool = False  # Give an inherited network this width and these layers, if it has less.

    def check(self) -> None:
        if min(self.epochs, self.width, self.layers, self.shards) < 1:
            raise SyllakitError("the network's epochs, width, layers and shards must be at least 1")
        if self.copies < 0:
            raise SyllakitError("the network's copies must be 0 or more")
        shares = (self.cut_words, self.preview, self.copied_share)
        if not 0 <= self.dropout < 1 or not all(0 <= share <= 1 for share in shares):
            raise SyllakitError("the network's dropout, cut_words, preview and copied_share must be from 0 to 1")
        if min(self.learning_rate, self.fine_tuning_rate, self.batch_seconds) <= 0:
            raise SyllakitError("the network's learning_rate, fine_tuning_rate and batch_seconds must be above 0")
