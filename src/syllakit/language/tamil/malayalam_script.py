"""Malayalam script as letters, under the names of the Tamil phonemes that they match."""

import re
import unicodedata

HALF_U = "U"  # The vowel of a virama at the end of a word.
# The four letters of a row of stops are two here, voiceless and voiced, as few speakers keep the aspirates apart.
_CONSONANT_NAMES = "k k g g ng  c c J J ny  T T D D N  t t d d n n  p f b b m  y r R l L zh v  s sh S H rt"
CONSONANTS = dict(zip(map(chr, range(0x0D15, 0x0D3B)), _CONSONANT_NAMES.split(), strict=True))
_VOWEL_NAMES = ["aa", "i", "ii", "u", "uu", "R i", "R ii", "e", "ee", "ai", "o", "oo", "au"]
_INDEPENDENT = {"അ": "a", "ഌ": "l i", "ൡ": "l ii"} | dict(zip("ആഇഈഉഊഋൠഎഏഐഒഓഔ", _VOWEL_NAMES, strict=True))
_SIGNS = {"ൗ": "au", "ൢ": "l i", "ൣ": "l ii"} | dict(zip("ാിീുൂൃൄെേൈൊോൌ", _VOWEL_NAMES, strict=True))
# The chillus, the anusvara, the visarga and the dot reph are consonants that no vowel follows.
_CLOSED = dict(zip("ൺൻർൽൾൿൔൕൖംഃൎ", ["N", "n", "R", "l", "L", "k", "m", "y", "zh", "m", "H", "R"], strict=True))
_VIRAMA = "്"
_CHILLU_OF = dict(zip("ണനരറലളക", "ൺൻർർൽൾൿ", strict=True))
_OLD_CHILLU = re.compile(f"([{''.join(_CHILLU_OF)}]){_VIRAMA}\u200d")
_NTA = re.compile(f"ൻ{_VIRAMA}റ|ൻറ(?=െ)")  # ൻറ alone is also n and R, as in ഹെൻറി.
_ZERO_FOR_ANUSVARA = re.compile("(?<=[\u0d05-\u0d4c])൦(?![൦-൯])")  # They look alike.
_SOUNDED = "".join([*CONSONANTS, *_INDEPENDENT, *_CLOSED])
MALAYALAM_WORD = re.compile(f"[{_SOUNDED}][{_SOUNDED}{''.join(_SIGNS)}{_VIRAMA}]*")


def normalise(text: str) -> str:
    """One spelling for the chillus, which older text writes with a joiner, and for ന്റ."""
    text = _OLD_CHILLU.sub(lambda found: _CHILLU_OF[found[1]], unicodedata.normalize("NFC", text))
    return _NTA.sub("ന്റ", _ZERO_FOR_ANUSVARA.sub("ം", text))


def letters(word: str) -> list[str]:
    """The consonants and vowels of a normalised word."""
    word = word.replace("ു" + _VIRAMA, _VIRAMA)  # The older spelling of the half u.
    names = []
    for character, following in zip(word, f"{word[1:]} ", strict=False):
        if character in CONSONANTS:
            names.append(CONSONANTS[character])
            if following != _VIRAMA and following not in _SIGNS:
                names.append("a")
        elif character != _VIRAMA:
            names += (_INDEPENDENT.get(character) or _SIGNS.get(character) or _CLOSED[character]).split()
    if word.endswith(_VIRAMA) and word[-2] in CONSONANTS:
        names.append(HALF_U)
    return names
