"""Tamil sentences from plain text, HTML and word lists."""

import html
import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from syllakit.base.io.documents import read_documents
from syllakit.base.io.text import decode_text
from syllakit.errors import SyllakitError, bad_file
from syllakit.language.tamil import script

_HIDDEN = re.compile(r"<!--.*?(?:-->|\Z)|<(script|style|title)\b.*?(?:</\1\s*>|\Z)", re.DOTALL | re.IGNORECASE)
_BLOCK = re.compile(r"</?(?:p|br|div|h[1-6r]|li|t[dhr]|d[dt]|center|blockquote)\b[^<>]*>", re.IGNORECASE)
_SENTENCE_END = re.compile(r"[!?\n\t।]|\.(?!\d)(?!(?:(?<=ரூ\.)|(?<=Rs\.)) \d)")
_WORD_AND_COUNT = re.compile(r"(\S+)[\t,; ]+(\d[\d.]*(?:[eE][-+]?\d+)?)\s*")
_LEGACY_FONTS = re.compile(r"tscii|bamini|\btab[-_]|\btam[-_]", re.IGNORECASE)
_MAX_WARNINGS = 5

log = logging.getLogger(__name__)


@dataclass
class TamilText:
    """What was read from some sources. A sentence is a list of normalised words."""

    sentences: list[list[str]] = field(default_factory=list)
    listed: dict[str, float] = field(default_factory=dict)  # The words of frequency lists.
    dropped: Counter[str] = field(default_factory=Counter)  # Words in other scripts, and signs that cannot be read.
    skipped: list[tuple[str, str]] = field(default_factory=list)  # Files, each with its reason.

    def word_weights(self) -> dict[str, float]:
        """Each word's share of the running text, plus its share of the lists."""
        counts = Counter(word for sentence in self.sentences for word in sentence)
        total = counts.total() or 1
        listed = sum(self.listed.values()) or 1
        return {
            word: counts[word] / total + self.listed.get(word, 0) / listed for word in sorted({*counts, *self.listed})
        }


def read_tamil_text(sources: Sequence[Path]) -> TamilText:
    """Mixed text keeps its Tamil. A source that has none at all is an error, which says why."""
    text = TamilText()
    for source in sources:
        problems = []
        found = False
        for name, content in read_documents(source):
            try:
                _add_document(text, name, content)
                found = True
            except SyllakitError as error:
                problems.append((name, str(error)))
        if not found and not problems:
            raise bad_file(source, "holds no text or HTML files; check --text")
        if not found:
            _, reason = problems[0]
            raise SyllakitError(reason)
        text.skipped += problems
    for _, reason in text.skipped[:_MAX_WARNINGS]:
        log.warning(f"text skipped: {reason}")
    if len(text.skipped) > _MAX_WARNINGS:
        log.warning(f"{len(text.skipped) - _MAX_WARNINGS} more text files were skipped")
    if text.dropped:
        examples = ", ".join(word for word, _ in text.dropped.most_common(3))
        log.info(f"  {text.dropped.total()} signs and words in other scripts were dropped, such as {examples}")
    return text


def read_running_text(sources: Sequence[Path]) -> TamilText:
    """Text for a language model, which learns nothing from a list of words."""
    text = read_tamil_text(sources)
    if not text.sentences:
        raise bad_file(sources[0], "has no Tamil sentences, at most a list of words; give running text")
    if text.listed:
        log.warning(f"{len(text.listed)} words of frequency lists are not used, as they are in no sentence")
    return text


def _add_document(text: TamilText, name: str, content: bytes) -> None:
    try:
        written = decode_text(content, name)
    except SyllakitError:
        if _is_legacy(content.decode("latin-1")):
            raise _legacy_error(name) from None
        raise
    is_html = name.lower().endswith(("html", ".htm", ".xml")) or written.lstrip()[:9].lower() in ("<!doctype", "<html>")
    plain = _strip_html(written) if is_html else written
    if not plain.strip():
        raise bad_file(name, "is empty; give a file of Tamil text")
    if not script.TAMIL_WORD.search(plain):
        if _is_legacy(plain) or (is_html and _LEGACY_FONTS.search(written)):
            raise _legacy_error(name)
        raise bad_file(name, "is not Tamil: it has no Tamil letters; give text in Tamil script")
    lines = [line for line in plain.split("\n") if line.strip()]
    if all(_WORD_AND_COUNT.fullmatch(line) for line in lines[1:20]) and len(lines) > 1:
        _add_word_list(text, lines)
    else:
        _add_sentences(text, plain)


def _add_word_list(text: TamilText, lines: list[str]) -> None:
    for found in filter(None, map(_WORD_AND_COUNT.fullmatch, lines)):
        written, count = found.groups()
        word = script.normalise(written)
        if script.TAMIL_WORD.fullmatch(word) and count.count(".") < 2:
            text.listed[word] = text.listed.get(word, 0) + float(count)


def split_sentences(plain: str) -> list[list[str]]:
    """The Tamil words of each sentence, with numbers spelt out. A line's end is a sentence's too."""
    text = TamilText()
    _add_sentences(text, plain)
    return text.sentences


def _add_sentences(text: TamilText, plain: str) -> None:
    for sentence in _SENTENCE_END.split(plain):
        if script.TAMIL_WORD.search(sentence):
            tokens = [token for token in script.tokenise(sentence) if _is_said(token)]
            words = [token for token in tokens if script.TAMIL_WORD.fullmatch(token)]
            if words:
                text.sentences.append(words)
            if len(words) < len(tokens):
                text.dropped.update(token for token in tokens if token not in words)
        else:
            text.dropped.update(filter(script.is_word, sentence.split()))


def _is_said(token: str) -> bool:
    return script.is_word(token) or script.is_spoken_sign(token)


def _strip_html(markup: str) -> str:
    """A line break in the source is a space; one that a browser would show ends a sentence."""
    flowing = " ".join(_HIDDEN.sub(" ", markup).split())
    return html.unescape(re.sub(r"<[^<>]*>", "", _BLOCK.sub("\n", flowing)))


def _is_legacy(text: str) -> bool:
    """TSCII and TAB put Tamil in the upper half of Latin-1; Bamini writes the pulli as a semicolon."""
    visible = "".join(text[:20000].split())
    upper_half = sum("\x80" <= character <= "\u02ff" or "\u2013" <= character <= "\u2122" for character in visible)
    return upper_half > 0.5 * len(visible) or len(re.findall(r"[A-Za-z];[A-Za-z]", visible)) > 0.03 * len(visible)


def _legacy_error(name: str) -> SyllakitError:
    return bad_file(name, "seems to be in a legacy Tamil font encoding (TSCII, TAB or Bamini); convert it to Unicode")
