"""Count the errors of recognised labels against their references, as HResults does.

Both are master label files. A reference is found by its pattern, so `*/a.lab` answers for `x/a.rec`.
"""

import logging
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from syllakit.cli._recordings import print_json
from syllakit.errors import SyllakitError, bad_file

log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("references", type=Path, metavar="REFERENCES")
    parser.add_argument("hypotheses", type=Path, metavar="HYPOTHESES")
    parser.add_argument("--ignore", action="append", default=[], metavar="LABEL", help="leave a label out, such as sil")
    parser.add_argument("--nbest", type=int, default=1, metavar="N", help="score the best of the first N alternatives")
    parser.add_argument("--json", action="store_true", help="print one object")


def run(arguments: Namespace) -> None:
    from syllakit.base.htk.labels import Label, find_labels, read_mlf
    from syllakit.tasks.evaluation.edits import count_edits

    def names(labels: list[Label]) -> list[str]:
        return [label.name for label in labels if label.name not in arguments.ignore]

    if arguments.nbest < 1:
        raise SyllakitError(f"--nbest cannot be {arguments.nbest}; give 1 or more")
    references = read_mlf(arguments.references)
    pairs = []
    for pattern, alternatives in read_mlf(arguments.hypotheses).items():
        name = re.sub(r"\.\w*$", "", pattern) + ".lab"
        found = references.get(name) or find_labels(references, name)
        if not found:
            raise bad_file(arguments.references, f"has no labels for {name}; add them")
        tried = [(names(found[0]), names(each)) for each in alternatives[: arguments.nbest]]
        pairs.append(max(tried, key=lambda pair: count_edits([pair]).accuracy))
    if len(pairs) < len(references):
        log.warning(f"{len(references) - len(pairs)} references have no hypothesis, and are not counted")
    counts = count_edits(pairs)
    right = sum(said == heard for said, heard in pairs)
    if arguments.json:
        print_json({"sentences": len(pairs), "right_sentences": right, "accuracy": counts.accuracy} | vars(counts))
    else:
        share = 100 * right / max(len(pairs), 1)
        print(f"SENT: %Correct={share:.2f} [H={right}, S={len(pairs) - right}, N={len(pairs)}]")
        print(f"WORD: {counts}")
