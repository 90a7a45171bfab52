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
from syllakit.language.ngrams.ngram import END, NEVER, SPECIAL, START, UNKNOWN, NGram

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
    content = io.BytesIO()
    for part in _parts(model):
        content.write(part.encode())
    write_bytes(path, gzip.compress(content.getvalue(), 1, mtime=0) if path.suffix == ".gz" else content.getvalue())


def _parts(model: NGram) -> Iterator[str]:
    tree, words = model.tree, np.array(model.vocabulary, object)
    yield f"# unit: {model.unit}\n\n" * bool(model.unit) + "\\data\\\n"
    yield "".join(f"ngram {length}={len(level)}\n" for length, level in enumerate(model.levels, 1))
    for length, level in enumerate(model.levels, 1):
        yield f"\n\\{length}-grams:\n"
        for start in level[::_BLOCK]:
            nodes: np.ndarray = np.arange(start, min(start + _BLOCK, level.stop))
            logs, weights = ((values[nodes] / _LOG_10).tolist() for values in (tree.log_probability, tree.back_off))
            columns = []
            for _ in range(length):
                columns.append(words[tree.token[nodes]].tolist())
                nodes = model.parents[nodes - 1]
            rows = zip(logs, map(" ".join, zip(*columns[::-1], strict=True)), weights, strict=True)
            yield "".join(
                f"{log:.6g}\t{text}\t{weight:.6g}\n" if weight else f"{log:.6g}\t{text}\n" for log, text, weight in rows
            )
    yield "\n\\end\\\n"


def read_arpa(path: Path) -> NGram:
    lines = ((number, line) for number, raw in enumerate(_text(path).split("\n"), 1) if (line := raw.strip()))
    unit, sizes = _read_header(lines, path)
    ids = {token: number for number, token in enumerate(SPECIAL)}
    levels: list[np.ndarray] = []  # The sorted keys of each length: parent times the vocabulary, plus token.
    values = []
    for length, size in enumerate(sizes, 1):
        grams, logs, numbers = _read_section(lines, path, length, size, ids)
        number, line = next(lines, (0, ""))
        if line != (wanted := f"\\{length + 1}-grams:" if length < len(sizes) else "\\end\\"):
            raise bad_file(path, f"should have {wanted} after {size} {length}-grams; {_REMEDY}", number)
        if length == 1:
            grams = _adopt_marks(grams, ids)
            vocabulary = _vocabulary(ids, dict(zip(grams[:, 0].tolist(), numbers, strict=True)), path)
            absent = np.setdiff1d(np.arange(len(SPECIAL)), grams)
            grams, logs = np.r_[grams, absent[:, None]], np.r_[logs, np.tile([NEVER, 0], (len(absent), 1))]
        nodes, first = np.zeros(len(grams), np.int64), 1
        for column, keys in zip(grams.T, levels, strict=False):
            wanted_keys = nodes * len(vocabulary) + column
            places = np.searchsorted(keys, wanted_keys)
            if len(orphans := np.flatnonzero(np.r_[keys, -1][places] != wanted_keys)):
                raise bad_file(path, f"has an n-gram whose history is not listed; {_REMEDY}", numbers[orphans[0]])
            nodes, first = first + places, first + len(keys)
        keys, chosen = np.unique(nodes * len(vocabulary) + grams[:, -1], return_index=True)
        if len(keys) < len(grams):
            repeated = np.setdiff1d(np.arange(len(grams)), chosen)[0]
            raise bad_file(path, "lists this n-gram twice; keep one line", numbers[repeated])
        levels.append(keys)
        values.append(logs[chosen])
    parents, tokens = np.divmod(np.concatenate(levels), len(vocabulary))
    log_probabilities, back_offs = np.concatenate(values).T
    return NGram(vocabulary, parents, tokens, log_probabilities, back_offs, unit)


def _adopt_marks(unigrams: np.ndarray, ids: dict[str, int]) -> np.ndarray:
    """Give a mark that the file lacks to the token that stands for it, such as HTK's !ENTER. It renumbers `ids`."""
    marks = {}
    for mark, names in _OTHER_NAMES.items():
        if ids[mark] not in unigrams and (token := next((each for each in ids if _is_among(each, names)), None)):
            marks[token] = ids[mark]
    tokens = list(ids)
    others = [token for token in tokens if token not in marks]
    ids.update({token: number for number, token in enumerate(others)} | marks)
    return np.array([ids[token] for token in tokens])[unigrams]


def _is_among(token: str, names: tuple[str, ...]) -> bool:
    return token not in SPECIAL and token.upper() in names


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
    unit, sizes = "", list[int]()
    for _, line in lines:
        if line == "\\data\\":
            break
        unit = line.split()[-1] if line.startswith("# unit: ") else unit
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
    grams, logs, numbers = list[int](), list[float](), list[int]()
    for _, (number, line) in zip(range(size), lines, strict=False):
        fields = line.split()
        try:
            if not length < len(fields) <= length + 2:
                raise ValueError
            logs += (float(fields[0]), float(fields[-1]) if len(fields) > length + 1 else 0.0)
            grams += (
                [ids.setdefault(fields[1], len(ids))] if length == 1 else map(ids.__getitem__, fields[1 : length + 1])
            )
        except ValueError:
            raise bad_file(path, f"should have one of its {size} {length}-grams here; {_REMEDY}", number) from None
        except KeyError as token:
            raise bad_file(path, f"uses {token}, which is not among the 1-grams; {_REMEDY}", number) from None
        numbers.append(number)
    values = np.maximum(np.array(logs).reshape(-1, 2), -99)
    if len(wrong := np.flatnonzero(~((values[:, 0] < 1e-4) & (values[:, 1] < 99)))):
        raise bad_file(path, f"has a number that is no log probability; {_REMEDY}", numbers[wrong[0]])
    return np.array(grams, np.int64).reshape(-1, length), values * _LOG_10, numbers
