"""Train and measure n-gram models of Tamil text.

  syllakit lm train TEXT... --unit UNIT --output MODEL   write an ARPA file (.arpa or .arpa.gz), or arrays (.npz)
  syllakit lm perplexity MODEL TEXT...                   the perplexity, and the share of unknown words
  syllakit lm tokens MODEL TEXT...                       each sentence in the model's units, for other tools

TEXT is plain text, HTML, or a folder or archive of them.
"""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.cli._recordings import print_json
from syllakit.errors import SyllakitError, bad_file

if TYPE_CHECKING:
    from syllakit.language.ngrams.ngram import NGram

log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("action", choices=["train", "perplexity", "tokens"])
    add("files", nargs="+", type=Path, metavar="FILE")
    add(
        "--unit",
        help="category, phoneme, intra-word, hybrid, syllable, morpheme or word (default: the model's, or word)",
    )
    add("-o", "--output", type=Path, metavar="MODEL")
    add("--order", type=int, metavar="N", help="the longest n-gram (default: the unit's own)")
    add("--smoothing", choices=["kneser-ney", "katz"], default="kneser-ney")
    add("--min-count", type=int, metavar="N", help="drop rarer n-grams of 3 or more tokens (default: the unit's own)")
    add("--json", action="store_true", help="print the perplexity as one object")


def run(arguments: Namespace) -> None:
    if arguments.action == "train":
        _train(arguments)
    else:
        _apply(arguments)


def _train(arguments: Namespace) -> None:
    from syllakit.language.ngrams.arpa import write_arpa
    from syllakit.language.ngrams.stream import Text
    from syllakit.language.tamil.text import read_running_text
    from syllakit.language.tamil.units import train_model

    output = arguments.output
    unit = arguments.unit or "word"
    if not output:
        raise SyllakitError("name the model to write, as in --output tamil.arpa")
    if output.exists() and any(path.exists() and output.samefile(path) for path in arguments.files):
        raise bad_file(output, "is both the text and the output; name another output")
    text = Text.of(read_running_text(arguments.files).sentences)
    model = train_model(text, unit, order=arguments.order, smoothing=arguments.smoothing, min_count=arguments.min_count)
    if output.suffix == ".npz":
        model.save(output)
    else:
        write_arpa(output, model)
    log.info(f"{output}: {len(model.parents)} {unit} n-grams from {sum(text.counts().values())} words")


def _apply(arguments: Namespace) -> None:
    from syllakit.language.ngrams.perplexity import ends_sentences
    from syllakit.language.ngrams.stream import Text
    from syllakit.language.tamil.text import read_running_text
    from syllakit.language.tamil.units import score_text, speller_for

    if len(arguments.files) < 2:
        raise SyllakitError(
            f"give a model and then its text, as in `syllakit lm {arguments.action} tamil.arpa news.txt`"
        )
    model = _load(arguments.files[0], arguments.unit)
    read = read_running_text(arguments.files[1:])
    if arguments.action == "tokens":
        speller = speller_for(model.unit, model.vocabulary)
        for sentence in read.sentences:
            print(*(token for word in sentence for token in speller(word).tokens))
        return
    if not ends_sentences(model):
        log.warning(f"{arguments.files[0]}: has no mark for a sentence's end, such as </s>, so ends are not counted")
    figures = score_text(model, Text.of(read.sentences)).summary()
    if arguments.json:
        print_json({"unit": model.unit, "dropped_words": read.dropped.total()} | figures)
    else:
        print(f"{figures['words']} words, {figures['out_of_vocabulary']}% of them unknown to this {model.unit} model")
        print(f"perplexity of the others: {figures['per_word']} a word, {figures['per_token']} a token")


def _load(path: Path, unit: str | None) -> "NGram":
    from syllakit.language.ngrams.arpa import read_arpa
    from syllakit.language.ngrams.ngram import NGram

    model = NGram.load(path) if path.suffix == ".npz" else read_arpa(path)
    model.unit = unit or model.unit or "word"
    return model
