"""ARPA files. A comment above the data names the unit, so that text can be split in the same way again."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from syllakit.base.htk.strings import escape_encoding, has_escaped_letters, unescape
from syllakit.base.io.files import read_bytes, write_bytes
from syllakit.base.io.text import decode_text
from syllakit.errors import bad_file
from syllakit.language.ngrams.estimate import MAX_ORDER
from syllakit.language.ngrams.ngram import END, NEVER, ROOT, SPECIAL, START, UNKNOWN, NGram

_LOG_10 = np.log(10)
_MAX_BYTES = 1 << 30
_BLOCK = 100_000
_REMEDY = "copy or make it again"
# What other tools call the marks, in capitals.
_OTHER_NAMES = {
    START: ("<S>", "!ENTER", "SENT-START", "SENT_START", "!SENT_START", "SENTSTART"),
    END: ("</S>", "!EXIT", "SENT-END", "SENT_END", "!SENT_END", "SENTEND"),
    UNKNOWN: ("<UNK>", "!!UNK", "[UNK]"),
}


def write_arpa(path: Path, model: NGram) -> None:
    """A name that ends in .gz is compressed."""
    content = io.BytesIO()
    for part in _parts(model):
        content.write(part.encode())
    write_bytes(path, gzip.compress(content.getvalue(), 1, mtime=0) if path.suffix == ".gz" else content.getvalue())


def _parts(model: NGram) -> Iterator[str]:
    tree = model.tree
    words = np.array(model.vocabulary, object)
    if model.unit:
        yield f"# unit: {model.unit}\n\n"
    yield "\\data\\\n"
    yield "".join(f"ngram {length}={len(level)}\n" for length, level in enumerate(model.levels, 1))
    for length, level in enumerate(model.levels, 1):
        yield f"\n\\{length}-grams:\n"
        for start in level[::_BLOCK]:
            nodes: np.ndarray = np.arange(start, min(start + _BLOCK, level.stop))
            logs = (tree.log_probability[nodes] / _LOG_10).tolist()
            weights = (tree.back_off[nodes] / _LOG_10).tolist()
            columns = []  # From the last token back.
            for _ in range(length):
                columns.append(words[tree.token[nodes]].tolist())
                nodes = model.parents[nodes - 1]
            rows = zip(logs, map(" ".join, zip(*columns[::-1], strict=True)), weights, strict=True)
            yield "".join(
                f"{log:.6g}\t{text}\t{weight:.6g}\n" if weight else f"{log:.6g}\t{text}\n" for log, text, weight in rows
            )
    yield "\n\\end\\\n"


def read_arpa(path: Path) -> NGram:
    """Plain or compressed. A mark of a sentence or of an unknown word that it lacks is added, as never seen."""
    lines = ((number, line) for number, raw in enumerate(_text(path).split("\n"), 1) if (line := raw.strip()))
    unit, sizes = _read_header(lines, path)
    ids = {token: number for number, token in enumerate(SPECIAL)}
    levels: list[np.ndarray] = []  # The sorted keys of each length: parent times the vocabulary, plus token.
    values = []
    for length, size in enumerate(sizes, 1):
        grams, logs, numbers = _read_section(lines, path, length, size, ids)
        number, line = next(lines, (0, ""))
        wanted = f"\\{length + 1}-grams:" if length < len(sizes) else "\\end\\"
        if line != wanted:
            raise bad_file(path, f"should have {wanted} after {size} {length}-grams; {_REMEDY}", number)
        if length == 1:
            grams = _adopt_marks(grams, ids)
            vocabulary = _vocabulary(ids, dict(zip(grams[:, 0].tolist(), numbers, strict=True)), path)
            absent = np.setdiff1d(np.arange(len(SPECIAL)), grams)
            grams = np.vstack([grams, absent[:, None]])
            logs = np.vstack([logs, np.tile([NEVER, 0], (len(absent), 1))])
        nodes = _history_nodes(grams, levels, len(vocabulary), path, numbers)
        keys, chosen = np.unique(nodes * len(vocabulary) + grams[:, -1], return_index=True)
        if len(keys) < len(grams):
            repeated = np.setdiff1d(np.arange(len(grams)), chosen)[0]
            raise bad_file(path, "lists this n-gram twice; keep one line", numbers[repeated])
        levels.append(keys)
        values.append(logs[chosen])
    parents, tokens = np.divmod(np.concatenate(levels), len(vocabulary))
    log_probabilities, back_offs = np.concatenate(values).T
    return NGram(vocabulary, parents, tokens, log_probabilities, back_offs, unit)


def _history_nodes(grams: np.ndarray, levels: list[np.ndarray], size: int, path: Path, lines: list[int]) -> np.ndarray:
    """Walk each n-gram's history down the shorter `levels`, whose keys are for a vocabulary of this `size`."""
    nodes = np.full(len(grams), ROOT, np.int64)
    first = ROOT + 1  # The level's first node.
    for tokens, keys in zip(grams.T, levels, strict=False):
        wanted = nodes * size + tokens
        places = np.searchsorted(keys, wanted)
        orphans = np.flatnonzero(np.append(keys, -1)[places] != wanted)
        if len(orphans):
            raise bad_file(path, f"has an n-gram whose history is not listed; {_REMEDY}", lines[orphans[0]])
        nodes = first + places
        first += len(keys)
    return nodes


def _adopt_marks(unigrams: np.ndarray, ids: dict[str, int]) -> np.ndarray:
    """Give a mark that the file lacks to the token that stands for it, such as HTK's !ENTER. It renumbers `ids`."""
    marks = {}
    for mark, names in _OTHER_NAMES.items():
        if ids[mark] in unigrams:
            continue
        stand_ins = [token for token in ids if token not in SPECIAL and token.upper() in names]
        if stand_ins:
            marks[stand_ins[0]] = ids[mark]
    tokens = list(ids)
    others = [token for token in tokens if token not in marks]
    ids.update({token: number for number, token in enumerate(others)} | marks)
    return np.array([ids[token] for token in tokens])[unigrams]


def _vocabulary(ids: dict[str, int], lines: dict[int, int], path: Path) -> list[str]:
    """The tokens in the order of their ids, without HTK's octal escapes. `lines` has the line of each id."""
    words = [token for token, number in ids.items() if number >= len(SPECIAL)]
    encoding = escape_encoding([(lines[ids[word]], word) for word in words], path)
    return [*SPECIAL, *(unescape(word, encoding) if has_escaped_letters(word) else word for word in words)]


def _text(path: Path) -> str:
    content = read_bytes(path)
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(_MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise bad_file(path, f"cannot be unpacked; {_REMEDY}") from None
        if len(content) > _MAX_BYTES:
            raise bad_file(path, "unpacks to over 1 GB; prune it")
    return decode_text(content, path)


def _read_header(lines: Iterator[tuple[int, str]], path: Path) -> tuple[str, list[int]]:
    """The unit, and how many n-grams there are of each length."""
    unit = ""
    sizes: list[int] = []
    for _, line in lines:
        if line == "\\data\\":
            break
        if line.startswith("# unit: "):
            unit = line.split()[-1]
    for number, line in lines:
        if line == "\\1-grams:" and 0 < len(sizes) <= MAX_ORDER:
            return unit, sizes
        if not (found := re.fullmatch(rf"ngram\s+{len(sizes) + 1}\s*=\s*(\d{{1,12}})", line)):
            raise bad_file(path, f"should have `ngram {len(sizes) + 1}=COUNT` here; {_REMEDY}", number)
        sizes.append(int(found[1]))
    raise bad_file(path, "is not an ARPA file, as it has no \\data\\ section; make one with `syllakit lm train`")


def _read_section(
    lines: Iterator[tuple[int, str]], path: Path, length: int, size: int, ids: dict[str, int]
) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """The n-grams as rows of ids, their log probabilities and back-off weights, and their lines."""
    grams: list[int] = []
    logs: list[float] = []
    numbers = []
    for _, (number, line) in zip(range(size), lines, strict=False):
        fields = line.split()
        try:
            if not length < len(fields) <= length + 2:
                raise ValueError
            back_off = float(fields[-1]) if len(fields) > length + 1 else 0.0
            logs += (float(fields[0]), back_off)
            if length == 1:
                grams.append(ids.setdefault(fields[1], len(ids)))
            else:
                grams += map(ids.__getitem__, fields[1 : length + 1])
        except ValueError:
            raise bad_file(path, f"should have one of its {size} {length}-grams here; {_REMEDY}", number) from None
        except KeyError as token:
            raise bad_file(path, f"uses {token}, which is not among the 1-grams; {_REMEDY}", number) from None
        numbers.append(number)
    values = np.maximum(np.array(logs).reshape(-1, 2), -99)
    log_probabilities, back_offs = values.T
    wrong = np.flatnonzero(~((log_probabilities < 1e-4) & (back_offs < 99)))  # A NaN is among them.
    if len(wrong):
        raise bad_file(path, f"has a number that is no log probability; {_REMEDY}", numbers[wrong[0]])
    return np.array(grams, np.int64).reshape(-1, length), values * _LOG_10, numbers
