"""Prepare AISHELL-3: {train,test}/content.txt, with tonal pinyin as spoken, beside wav/SSB####/."""

from pathlib import Path

from syllakit.local._corpus import Corpus, by_stem, split_in_path
from syllakit.local._splits import run_preparer

NAME = "AISHELL-3"
_SPEAKER_LETTERS = len("SSB0005")


def recognise(corpus: Corpus) -> bool:
    return any((path.parent / "wav").is_dir() for path in corpus.named(r"content\.txt"))


def read(corpus: Corpus) -> None:
    recordings = by_stem(corpus.audio_files)
    for content in corpus.named(r"content\.txt"):
        for source, line in corpus.lines(content):
            name, *pairs = line.split()
            audio = recordings.get(Path(name).stem.lower())
            if len(pairs) % 2:
                corpus.skip(source, "needs a pinyin syllable after each character")
                continue
            audio = audio or content.parent / "wav" / name[:_SPEAKER_LETTERS] / name  # It is listed as missing.
            split = split_in_path(content, corpus.folder)
            characters, syllables = pairs[::2], pairs[1::2]
            corpus.add(audio, "".join(characters), audio.parent.name, source, split, reading=_as_spoken(syllables))
    corpus.list_unused(corpus.audio_files)


def _as_spoken(syllables: list[str]) -> str:
    """Two third tones that the speaker kept have a break between them, which stops further sandhi."""
    pairs = zip(syllables, [*syllables[1:], ""], strict=False)
    return " ".join(f"{one} ," if one[-1:] == following[-1:] == "3" else one for one, following in pairs)


if __name__ == "__main__":
    run_preparer(read, __doc__)
