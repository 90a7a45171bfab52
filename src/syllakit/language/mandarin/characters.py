"""A run of simplified characters as syllables in their dictionary tones, each with the readings it may have."""

import re

from syllakit.errors import SyllakitError
from syllakit.language.mandarin.dictionaries import (
    character_readings,
    find_words,
    table,
    word_boundaries,
    word_readings,
)
from syllakit.language.mandarin.notation import ERHUA, NEUTRAL, split_token
from syllakit.language.written import Span

_HONORIFIC = re.compile("先生|女士|小姐|太太|夫人")  # Nothing but a name stands before these.
_TITLE = re.compile(
    f"{_HONORIFIC.pattern}|老师|教授|博士|医生|大夫|律师|同学|同志|师傅|老板|经理|主任|主席|书记|总(?![结是共算])"
    "|董事长|将军|警官|教练|阿姨|叔叔|伯伯|爷爷|奶奶|大[哥姐爷妈叔婶]|[某氏姓]|[校院局处科部厂市县省队班所社会]长"
)
_COMMON_WORDS = set("都那要过干种洗应相占")  # So seldom a surname that it is never the likeliest reading.
_FUNCTION_WORDS = set("的地得了着和都还为会要好没中上将把给应当种只更")
_BEFORE_SURNAME = set("姓老小阿")
_COUNTS = set("一二两三四五六七八九十百千万几每半")
_MEASURE_WORDS = {"只": "zhi1", "行": "hang2"}
# After these, 儿 is as a rule only an ending. After others it may be a syllable, as in names.
_TAKES_ERHUA = set("这那哪点会玩块事孩门口活味劲空天边面头伴份馅话画片圈尖眼信法样地今明昨个串遛弯盖盘球棍根卷本鸟花")
# Where 儿 means a child, and is a syllable of its own.
_CHILD = re.compile(
    "(?<=[女婴幼孤胎健少男妻孙侄患宠育生产血运潮浪能弃养托小])儿|儿[子童]|(?<![这那哪点会玩])儿[女科歌时孙媳戏郎化]"
)


def read_characters(run: str, before: str = "") -> list[list[str]]:
    """The tokens that each character may be, likeliest first; "" where it may merge into the one before.

    `before` is the character that was said just before the run.
    """
    found = list(find_words(run))
    words = _choose_words(found)
    other_cut: dict[int, list[str]] = {}
    if _may_straddle(run, found):
        boundaries = word_boundaries(run)
        other_cut = _readings_in_words(run, words)
        words = _choose_words([span for span in found if _respects(span, boundaries)])
    in_words = _readings_in_words(run, words)

    readings = []
    for place, character in enumerate(run):
        previous = run[place - 1] if place else before
        tokens = in_words.get(place) or _read_alone(run, place, previous) + other_cut.get(place, [])
        if character == "儿" and previous and not _CHILD.match(run, place):
            tokens = ["", ERHUA]
            if previous not in _TAKES_ERHUA:
                tokens = character_readings(character)[:1] + tokens
        elif _is_titled(run, place):
            surname = table("surnames")[character]
            tokens = surname if _HONORIFIC.match(run, place + 1) else surname + tokens
        readings.append(list(dict.fromkeys(tokens)))
    return readings


def _choose_words(found: list[Span]) -> list[Span]:
    """From left to right, the longest that does not overlap the one before."""
    chosen = []
    last_end = 0
    for start, end in found:
        if start >= last_end:
            chosen.append((start, end))
            last_end = end
    return chosen


def _readings_in_words(run: str, words: list[Span]) -> dict[int, list[str]]:
    """The tokens of each character that is in one of the words, by its place."""
    return {place: tokens for start, end in words for place, tokens in enumerate(word_readings(run[start:end]), start)}


def _may_straddle(run: str, found: list[Span]) -> bool:
    """Whether a word has a special reading at an edge that may not be its own, as 着重 has in 试着重复.

    The edge may be a word by itself, or part of the next word. Only then is the segmenter worth loading.
    """
    if (0, len(run)) in found:
        return False
    inner_boundaries = {place for start, end in found for place in range(start + 1, end)}
    for start, end in found:
        readings = word_readings(run[start:end])
        for place, boundary in [(start, start), (end - 1, end)]:
            is_disputed = boundary in inner_boundaries or (0 < boundary < len(run) and run[place] in _FUNCTION_WORDS)
            if is_disputed and _is_special(run[place], readings[place - start][0]):
                return True
    return False


def _is_special(character: str, token: str) -> bool:
    """Whether it is neither the character's likeliest reading, nor that in the neutral tone."""
    readings = character_readings(character)
    if not readings:
        return True
    base, _ = split_token(readings[0])
    return token not in (readings[0], f"{base}{NEUTRAL}")


def _respects(span: Span, boundaries: set[int]) -> bool:
    """Whether it is made of whole words, or lies inside one."""
    start, end = span
    return {start, end} <= boundaries or boundaries.isdisjoint(range(start + 1, end))


def _read_alone(run: str, place: int, previous: str) -> list[str]:
    """The tokens of a character that is in no word of the dictionary, likeliest first."""
    character = run[place]
    tokens = character_readings(character)
    if not tokens:
        shown = run[max(place - 20, 0) : place + 20]
        raise SyllakitError(f"cannot pronounce '{character}' in '{shown}'; give its reading in the lexicon")
    if character in _MEASURE_WORDS and previous in _COUNTS:
        return [_MEASURE_WORDS[character], *tokens]
    if character == "了" and previous in ("不", "得"):  # As in 去不了 and 来得了, but not in 获得了.
        return ["liao3", *tokens] if previous == "不" else [*tokens, "liao3"]
    surname = table("surnames").get(character, [])
    if previous == "姓":
        return surname + tokens
    is_followed = place + 1 < len(run)
    if not previous or previous in _BEFORE_SURNAME or (is_followed and character not in _COMMON_WORDS):
        return tokens + surname
    return tokens


def _is_titled(run: str, place: int) -> bool:
    """Whether a surname stands before a title, and does not end another word, as 区 does in 社区主任."""
    if run[place] not in table("surnames") or run[place] in _COMMON_WORDS or not _TITLE.match(run, place + 1):
        return False
    if run[place] == "任" and place > 0 and not _HONORIFIC.match(run, place + 1):  # The verb, as in 曾任校长.
        return False
    first = max(place - 4, 0)
    return place == 0 or place - first in word_boundaries(run[first : place + 4])
