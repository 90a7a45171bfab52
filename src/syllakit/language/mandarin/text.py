"""Text as people write it, cut into what is read by the lexicon, as characters, as numbers, letters or signs."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import takewhile

from syllakit.errors import SyllakitError
from syllakit.language.mandarin.characters import read_characters
from syllakit.language.mandarin.dictionaries import character_readings, table
from syllakit.language.mandarin.notation import is_break, is_syllable
from syllakit.language.mandarin.script import CHINESE_RUN, narrow, to_simplified
from syllakit.language.symbols import BREAK
from syllakit.language.written import WrittenWord

Syllables = tuple[tuple[str, str], ...]  # Each token with its character, or with "" where they do not pair up.
Ways = list[Syllables]  # To say one stretch of text, likeliest first.

PAUSE: Ways = [((BREAK, ""),)]
_UNSPOKEN_MARKS = "·•・‧《》〈〉「」『』“”‘’\"' "  # They ask for no pause, and do not stop sandhi.
_LATIN = re.compile("[A-Z]+(?![a-z])|[A-Za-z]+")
_MAX_CAPITALS, _MAX_LETTERS = 8, 3  # Longer words are not spelt out.
_SIGNS = {
    "+": ["加", ""], "&": ["和", ""], "@": ["艾特", ""], "×": ["乘", "叉"], "÷": ["除以"], "±": ["正负"],
    "≈": ["约等于"], "≠": ["不等于"], "≤": ["小于等于"], "≥": ["大于等于"], "√": ["根号", "对"], "π": ["派"],
    "∞": ["无穷大"], "=": ["", "等于"], "<": ["", "小于"], ">": ["", "大于"], "*": ["", "星号"],
}  # fmt: skip
_SPOKEN_PUNCTUATION = "%‰‱#§¶′"
_SILENT_SYMBOLS = "~|`^─"  # Written for a drawl or as a rule.
_NUMERALS = "零〇一二三四五六七八九十"
_ROUND_ZEROS = re.compile(f"(?<=[{_NUMERALS}])[○◯OΟО]+(?![A-Za-z])|[○◯]{{1,8}}(?=[{_NUMERALS}])")
_ASIDE = re.compile(r"[\[<{]([^\W\d_A-Za-z]{1,8})[\]>}]")  # It may be a tag that we do not know.
# What narrowing would run into the digits beside it, or turn into letters.
_NUMBER_FORMS = re.compile("[¼-¾⅐-⅞Ⅰ-ⅿ①-⒛]")
_POWER = re.compile("(?<!m)[²³]")
_LIST_COMMA = re.compile(r"(?<=\d)，(?=\d)")


def plain_form(text: str) -> str:
    """Narrow and simplified, in its own case."""
    text = _NUMBER_FORMS.sub(_number_form, _LIST_COMMA.sub("、", text.replace("™", "")))
    text = _POWER.sub(lambda power: "的平方" if power[0] == "²" else "的立方", text)
    text = _ROUND_ZEROS.sub(lambda zeros: "零" * len(zeros[0]), narrow(text))
    return to_simplified(" ".join(text.split()))


def _number_form(found: re.Match[str]) -> str:
    value = unicodedata.numeric(found[0])
    if value.is_integer():
        return f" {value:.0f} "
    follows_digit = found.string[: found.start()][-1:].isdecimal()
    return f"{'又' if follows_digit else ''}{narrow(found[0])} "


def pair_up(text: str, tokens: Sequence[str]) -> Syllables:
    characters = [character for character in text if character.isalnum()]
    if len(characters) != len(tokens) - tokens.count(BREAK):
        return tuple((token, "") for token in tokens)
    remaining = iter(characters)
    return tuple((token, "" if token == BREAK else next(remaining)) for token in tokens)


class TextReader:
    """Reads one text into `parts`, and notes in `doubts` what it had to guess or leave out.

    `pieces` has each character, number or sign with its own parts and its place in `plain`. A `lenient` reader
    refuses nothing: what it cannot pronounce is a piece without parts.
    """

    def __init__(self, text: str, lexicon: Mapping[str, list[str]], *, lenient: bool = False) -> None:
        """Words of the lexicon are cut out first, longest first, so no other word reaches across them."""
        self.parts: list[Ways] = []
        self.doubts: list[str] = []
        self.pieces: list[WrittenWord] = []
        self._shown, self._is_lenient, self._latest_doubt = text[:40], lenient, ""
        self.plain = text = plain_form(text)
        sizes = sorted({len(word) for word in lexicon}, reverse=True)
        start = position = 0
        while sizes and position < len(text):
            pieces = (text[position : position + size] for size in sizes)
            word = next(
                (each for each in pieces if each.lower() in lexicon and _stands_alone(text, position, each)), ""
            )
            if word:
                self._read(text[start:position], start)
                self.parts.append([pair_up(word, lexicon[word.lower()])])
                start = position + len(word)
                self.pieces.append(WrittenWord(position, start, self.parts[-1:]))
            position += len(word) or 1
        self._read(text[start:], start)

    def _read(self, text: str, offset: int) -> None:
        position = 0
        while position < len(text):
            read = self._read_run if CHINESE_RUN.match(text[position]) else self._read_piece
            position = read(text, position, offset)

    def _read_run(self, text: str, start: int, offset: int) -> int:
        """Of Chinese characters. Like the other readers, it gives where it stopped."""
        run = next(CHINESE_RUN.finditer(text, start))
        places = [place for place in range(*run.span()) if text[place] != " "]
        if self._is_lenient:
            places = list(takewhile(lambda place: character_readings(text[place]), places))
        if not places:
            self.pieces.append(WrittenWord(offset + start, offset + start + 1, []))
            return start + 1
        characters = "".join(text[place] for place in places)
        for place, tokens in zip(places, read_characters(characters, self._last_said()), strict=True):
            self.parts.append([((token, text[place]),) if token else () for token in tokens])
            self.pieces.append(WrittenWord(offset + place, offset + place + 1, self.parts[-1:]))
        return places[-1] + 1

    def _read_piece(self, text: str, start: int, offset: int) -> int:
        count, self._latest_doubt = len(self.parts), ""
        try:
            end = self._read_next(text, start)
        except SyllakitError:
            if not self._is_lenient:
                raise
            end = word.end() if (word := _LATIN.match(text, start)) else start + 1
            self.pieces.append(WrittenWord(offset + start, offset + end, []))
        if self.parts[count:]:
            self.pieces.append(WrittenWord(offset + start, offset + end, self.parts[count:], self._latest_doubt))
        return end

    def _read_next(self, text: str, start: int) -> int:
        if aside := _ASIDE.match(text, start):
            self._say([aside[1], ""])
            return aside.end()
        if text[start] in _UNSPOKEN_MARKS:
            return start + 1

        from syllakit.language.mandarin.expressions import read_expression  # Most keywords need none of its patterns.

        if expression := read_expression(text, start):
            phrase, end = expression
            for ways in phrase:
                self._say(ways)
            return end
        if word := _LATIN.match(text, start):
            self._spell(word[0])
            return word.end()
        self._read_sign(text[start])
        return start + 1

    def _last_said(self) -> str:
        syllables = self.parts[-1][0] if self.parts else ()
        return syllables[-1][1] if syllables else ""

    def _say(self, ways: list[str]) -> None:
        said = (pair_up(way, [tokens[0] for tokens in read_characters(way) if tokens[0]]) for way in ways)
        self.parts.append(list(dict.fromkeys(said)))

    def _spell(self, word: str) -> None:
        is_short = len(word) <= _MAX_LETTERS and (len(word) == 1 or not is_syllable(word.lower()))
        if not is_short and not (word.isupper() and len(word) <= _MAX_CAPITALS):
            raise SyllakitError(self._cannot_pronounce(word.lower()))
        for letter in word.lower():
            self.parts.append([pair_up("", name.split("-")) for name in table("letters")[letter]])
        self._doubt(self._cannot_pronounce(word.lower(), " except letter by letter"))

    def _read_sign(self, sign: str) -> None:
        if sign in _SIGNS:
            self._say(_SIGNS[sign])
            return
        if unicodedata.category(sign) == "Mn":  # An accent, or the choice of a glyph.
            return
        if not is_break(sign):
            raise SyllakitError(self._cannot_pronounce(sign))
        if sign in _SPOKEN_PUNCTUATION or (unicodedata.category(sign)[0] == "S" and sign not in _SILENT_SYMBOLS):
            self._doubt(self._cannot_pronounce(sign, " except as a pause"))
        self.parts.append(PAUSE)

    def _doubt(self, message: str) -> None:
        self._latest_doubt = message
        if message not in self.doubts:
            self.doubts.append(message)

    def _cannot_pronounce(self, what: str, except_so: str = "") -> str:
        return f"cannot pronounce '{what}' in '{self._shown}'{except_so}; give its reading in the lexicon"


def _stands_alone(text: str, position: int, word: str) -> bool:
    """An entry for 3 does not apply inside 35, nor one for app inside apple."""
    end = position + len(word)
    edges = [text[position - 1 : position + 1] if position else "", text[end - 1 : end + 1]]
    return not any(re.fullmatch("[0-9]{2}|[a-z]{2}", edge) for edge in edges)
