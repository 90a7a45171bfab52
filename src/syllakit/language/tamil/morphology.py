"""Words as a stem and an ending (Saraswathi and Geetha, 5.2).

Suffix rules say what can be an ending, and the text says which of these are in use. The stems and endings
alone then decide every split, so a model's vocabulary is all that is needed to split new text.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

from syllakit.language.tamil.script import AYTHAM, CONSONANTS, VOWELS, letters, spell

ENDING_MARK = "+"  # It opens an ending's token. Alone, it is the empty ending.

_NAMES = [*VOWELS, *CONSONANTS.values(), AYTHAM]
_CODES = {name: chr(0x100 + number) for number, name in enumerate(_NAMES)}  # One character a letter, for slicing.
_NAME_OF = {code: name for name, code in _CODES.items()}
_VOWEL = re.compile(f"[{''.join(_CODES[name] for name in VOWELS)}]")
_MIN_STEM_LETTERS = 3
_WORDS_FOR_EACH_USE = 20_000  # In a vocabulary of this size, an ending must follow one more stem to be kept.
_ENOUGH_USES = 4


def _code(word: str) -> str:
    return "".join(map(_CODES.__getitem__, letters(word)))


def _script(code: str) -> str:
    return spell(map(_NAME_OF.__getitem__, code))


def _any(suffixes: str) -> str:
    """One of the suffixes. A short u at the end of one drops before a vowel."""
    codes = [_code(suffix) for suffix in suffixes.split()]
    dropping = f"(?:{_CODES['u']}|(?={_VOWEL.pattern}))"
    patterns = [code[:-1] + dropping if code.endswith(_CODES["u"]) else code for code in codes]
    return f"(?:{'|'.join(patterns)})"


@cache
def _rules() -> re.Pattern[str]:
    """What the code of an ending may be: a noun's or a verb's suffixes, then clitics, then a doubled stop."""
    glide = _any("ய் வ்") + "?"
    doubled = _any("க் ச் த் ப்") + "?"
    plural = _any("கள் ங்கள் க்கள் மார் மார்கள்")
    cases = _any(
        "ஐ ஆல் உக்கு க்கு கு இற்கு ற்கு இல் இலே இன் இடம் இடத்தில் ஓடு ஒடு உடன் உடைய அது உள் ஆக ஆய் ஆன ஆகிய "
        "இலிருந்து இடமிருந்து இடையே இலுள்ள உள்ள உக்குள் க்குள் உக்குரிய இல்லை இல்லாத இல்லாமல் ஆகும்"
    )
    after_case = doubled + glide + _any("ஆக ஆன போல் போல போன்ற பற்றி பற்றிய விட கூட இருந்து")
    declined = f"{_any('ய் வ் த்த் ம் ற்ற்')}?{_any('இன் அன்')}?{cases}(?:{after_case})?"
    noun = f"{_any('ம் ன் உ')}|(?:{_any('உ')}?{plural})?(?:{declined}|{_any('த்து')})?"
    tense = _any("த் த்த் ந்த் இன் இய் ன் ட் ற் கிற் க்கிற் உகிற் கின்ற் க்கின்ற் உகின்ற் ப் ப்ப் வ் உவ்")
    person = _any("ஏன் ஓம் ஆய் ஈர் ஈர்கள் ஆன் ஆள் ஆர் ஆர்கள் அது அன அனர் அ ஆல் அபோது அபடி அவுடன் அபிறகு அபின்")
    nominal = _any("அவன் அவள் அவர் அவர்கள் அவை அது அத் அல்") + f"(?:{_any('அன் அ')}?{glide}{cases})?"
    stem_vowel = _any("க்க் க் ய்") + "?"
    untensed = stem_vowel + _any("அ உம் ஆது ஆத ஆமல் ஆதே அலாம் அட்டும் உங்கள் அவில்லை அவேண்டும் உம்போது உம்படி இற்று")
    participle = f"(?:{_any('த்து ந்து து டு று இ உ')})"
    finite = f"(?:{tense}(?:{person}|{nominal})|{untensed}|{participle})"
    auxiliary = _any("கொண்ட் கொள் கொள்ள் கொண்டிரு கொண்டிர் விடு விட் இரு இர் படு பட் படுத்த் படுத்து உள்ள் போ வரு வ மாட்ட் முடி கூடு கூடி")
    verb = f"(?:(?:{participle}|{stem_vowel}{_any('அ')})?{doubled}{glide}{auxiliary})?(?:{finite}|{person})"
    clitic = f"(?:{_any('ய் வ் ம்')}?{_any('உம் ஏ ஓ ஆ ஆவது ஆம் எல்லாம் என்று என அல்லவா')}|{doubled}{_any('தான்')})"
    return re.compile(f"(?:{noun}|{verb}){clitic}{{0,2}}{doubled}")


def _cuts(code: str) -> range:
    """Where a stem may end, shortest first."""
    vowel = _VOWEL.search(code)
    first_vowel_end = vowel.end() if vowel else len(code)
    shortest = min(max(first_vowel_end, _MIN_STEM_LETTERS), len(code))
    return range(shortest, len(code) + 1)


class Morphology:
    """A vocabulary of stems and of endings, which open with ENDING_MARK."""

    def __init__(self, tokens: Iterable[str]) -> None:
        tokens = list(tokens)
        self._stems = {_code(token): token for token in tokens if not token.startswith((ENDING_MARK, "<"))}
        self._endings = {"": ENDING_MARK}
        self._endings |= {_code(token): token for token in tokens if token.startswith(ENDING_MARK)}

    def split(self, word: str) -> tuple[str, str]:
        """The shortest known stem that leaves a known ending; failing that, a new stem and the longest ending."""
        code = _code(word)
        cuts = [cut for cut in _cuts(code) if code[cut:] in self._endings]
        cut = next((cut for cut in cuts if code[:cut] in self._stems), cuts[0])
        stem = self._stems.get(code[:cut]) or _script(code[:cut])
        return stem, self._endings[code[cut:]]

    @classmethod
    def learn(cls, words: Iterable[str]) -> "Morphology":
        """A stem is borne out by taking several endings, and an ending by following several stems."""
        codes = sorted(set(map(_code, words)))
        uses = Counter(code[cut:] for code in codes for cut in _cuts(code))
        least = min(1 + len(codes) // _WORDS_FOR_EACH_USE, _ENOUGH_USES)
        endings = {each for each, count in uses.items() if count >= least and _rules().fullmatch(each)} | {""}

        def stems_of(code: str) -> Iterator[str]:
            for cut in _cuts(code):
                stem, ending = code[:cut], code[cut:]
                parts_aytham = ending and stem.endswith(_CODES[AYTHAM])  # It belongs with the next letter.
                if ending in endings and not parts_aytham:
                    yield stem

        support = Counter(stem for code in codes for stem in stems_of(code))
        stems = {max(stems_of(code), key=support.__getitem__) for code in codes}
        return cls([*map(_script, stems), *(ENDING_MARK + _script(ending) for ending in endings)])


def join(stem: str, ending: str = ENDING_MARK) -> str:
    """The word that `Morphology.split` gives these two for."""
    return spell(letters(stem) + letters(ending))


def paradigm(stem: str, commonest_ending: str) -> str:
    """Stems that end alike, and whose commonest endings begin alike, tend to inflect alike."""
    return "+".join([*letters(stem)[-1:], *letters(commonest_ending)[:1]])
