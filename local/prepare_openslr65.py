"""Prepare OpenSLR 65 (Tamil): line_index_female.tsv and line_index_male.tsv, with their recordings."""

from syllakit.local._corpus import Corpus, by_stem, speaker_in_id
from syllakit.local._splits import run_preparer

NAME = "OpenSLR 65"
_INDEX = r"line_index.*\.tsv"


def recognise(corpus: Corpus) -> bool:
    return bool(corpus.named(_INDEX))


def read(corpus: Corpus) -> None:
    corpus.repeats_sentences = True
    recordings = by_stem(corpus.audio_files)
    for index in corpus.named(_INDEX):
        for source, line in corpus.lines(index):
            name, *text = line.split(maxsplit=1)
            audio = recordings.get(name.lower(), index.parent / f"{name}.wav")
            corpus.add(audio, "".join(text), speaker_in_id(name), source)
    corpus.list_unused(corpus.audio_files)


if __name__ == "__main__":
    run_preparer(read, __doc__)
