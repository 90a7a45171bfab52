"""Text as people write it, cut into what is read by the lexicon, as characters, as numbers, letters or signs."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence

from syllakit.errors import SyllakitError
from syllakit.language.mandarin.characters import read_characters
from syllakit.language.mandarin.dictionaries import character_readings, table
from syllakit.language.mandarin.notation import is_break, is_syllable
from syllakit.language.mandarin.script import CHINESE_RUN, narrow, to_simplified
from syllakit.language.symbols import BREAK
from syllakit.language.written import Sound, WrittenWord

Way = tuple[
    Sound, ...
]  # To say a stretch of text: each token with its character, or with "" where they do not pair up.
Ways = list[Way]  # Likeliest first.

PAUSE: Ways = [((BREAK, ""),)]
_UNSPOKEN_MARKS = "·•・‧《》〈〉「」『』“”‘’\"' "  # They ask for no pause, and do not stop sandhi.
_LATIN = re.compile("[A-Z]+(?![a-z])|[A-Za-z]+")
# Longer words are not spelt out.
_MAX_CAPITALS = 8
_MAX_LETTERS = 3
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
_INSIDE = re.compile(r"(?<=[0-9])\.?[0-9]|(?<=[0-9]\.)[0-9]|(?<=[a-z])[a-z]")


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
    joint = "又" if follows_digit else ""
    return f"{joint}{narrow(found[0])} "


def pair_up(text: str, tokens: Sequence[str]) -> Way:
    """Each token with its character of `text`; or each with "", if the two differ in number."""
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
        self.plain = plain_form(text)
        self._shown = text[:40]
        self._is_lenient = lenient
        self._latest_doubt = ""
        self._stretch_start = 0  # Where the last word of the lexicon ended.
        for start, end in _lexicon_words(self.plain, lexicon):
            self._read_up_to(start)
            word = self.plain[start:end]
            self.parts.append([pair_up(word, lexicon[word.lower()])])
            self.pieces.append(WrittenWord(start, end, self.parts[-1:]))
            self._stretch_start = end
        self._read_up_to(len(self.plain))

    def _read_up_to(self, end: int) -> None:
        """Each of the readers below takes the text and a place in it, and gives the place where it stopped."""
        text = self.plain[:end]
        position = self._stretch_start
        while position < end:
            if CHINESE_RUN.match(text[position]):
                position = self._read_run(text, position)
            else:
                position = self._read_piece(text, position)

    def _read_run(self, text: str, start: int) -> int:
        """Chinese characters. A lenient reader stops before one that it does not know."""
        run = next(CHINESE_RUN.finditer(text, start))
        places = []
        for place in range(*run.span()):
            if text[place] == " ":
                continue
            if self._is_lenient and not character_readings(text[place]):
                break
            places.append(place)
        if not places:
            self.pieces.append(WrittenWord(start, start + 1, []))
            return start + 1
        characters = "".join(text[place] for place in places)
        for place, tokens in zip(places, read_characters(characters, self._last_said()), strict=True):
            self.parts.append([((token, text[place]),) if token else () for token in tokens])
            self.pieces.append(WrittenWord(place, place + 1, self.parts[-1:]))
        return places[-1] + 1

    def _read_piece(self, text: str, start: int) -> int:
        """Anything else: a number, a Latin word or a sign."""
        earlier_parts = len(self.parts)
        self._latest_doubt = ""
        try:
            end = self._read_next(text, start)
        except SyllakitError:
            if not self._is_lenient:
                raise
            word = _LATIN.match(text, start)
            end = word.end() if word else start + 1
            self.pieces.append(WrittenWord(start, end, []))
        if new_parts := self.parts[earlier_parts:]:
            self.pieces.append(WrittenWord(start, end, new_parts, self._latest_doubt))
        return end

    def _read_next(self, text: str, start: int) -> int:
        if aside := _ASIDE.match(text, start):
            self._say([aside[1], ""])
            return aside.end()
        if text[start] in _UNSPOKEN_MARKS:
            return start + 1

        from syllakit.language.mandarin.expressions import read_expression  # Most keywords need none of its patterns.

        if expression := read_expression(text, start, self._stretch_start):
            wording, end = expression
            for ways in wording:
                self._say(ways)
            return end
        if word := _LATIN.match(text, start):
            self._spell(word[0])
            return word.end()
        self._read_sign(text[start])
        return start + 1

    def _last_said(self) -> str:
        """The character of the last syllable so far, in the likeliest reading."""
        way = self.parts[-1][0] if self.parts else ()
        if not way:
            return ""
        _, character = way[-1]
        return character

    def _say(self, ways: list[str]) -> None:
        """Add a part whose ways are written in characters, each in its likeliest reading. One may open with BREAK."""
        said = []
        for way in ways:
            pause = [BREAK] if way.startswith(BREAK) else []
            characters = way.removeprefix(BREAK)
            tokens = [readings[0] for readings in read_characters(characters) if readings[0]]
            said.append(pair_up(characters, pause + tokens))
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


def _lexicon_words(text: str, lexicon: Mapping[str, list[str]]) -> Iterator[tuple[int, int]]:
    """The start and end of each, from left to right, the longest where several start together."""
    sizes = sorted({len(word) for word in lexicon}, reverse=True)
    start = 0
    while sizes and start < len(text):
        for size in sizes:
            end = min(start + size, len(text))
            if text[start:end].lower() in lexicon and not _is_inside(text, start) and not _is_inside(text, end):
                yield start, end
                start = end
                break
        else:
            start += 1


def _is_inside(text: str, place: int) -> bool:
    """Whether a cut there would part a number or a word: an entry for 3 is not for 35 or 3.5, nor app for apple."""
    return bool(_INSIDE.match(text, place))
