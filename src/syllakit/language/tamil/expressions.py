"""Numbers in running text, with the signs and the suffixes that belong to them, as words."""

import re

from syllakit.language.tamil.numbers import spell_number

_LETTER = "[\u0b82-\u0bd7]"
_CURRENCIES = {"₹": "ரூபாய்", "௹": "ரூபாய்", "ரூ": "ரூபாய்", "Rs": "ரூபாய்", "$": "டாலர்", "€": "யூரோ", "£": "பவுண்டு"}
_UNITS = _CURRENCIES | {"%": "சதவீதம்", "％": "சதவீதம்", "°": "டிகிரி", "°C": "டிகிரி செல்சியஸ்"}
_FRACTIONS = {"1/2": "அரை", "1/4": "கால்", "3/4": "முக்கால்", "½": "அரை", "¼": "கால்", "¾": "முக்கால்"}
_OPERATORS = {"+": "கூட்டல்", "×": "பெருக்கல்", "÷": "வகுத்தல்", "=": "சமம்"}
# After digits, a suffix is often written without the vowel that it starts with.
_IN_FULL = {"ம்": "ஆம்", "வது": "ஆவது", "ல்": "இல்", "ன்": "இன்", "லிரு": "இலிரு", "லும்": "இலும்", "லே": "இலே"}
_IN_FULL |= {"க்க": "உக்க", "த்தில்": "இல்"}
_SIGNS = dict(zip("ஆஇஈஉஏஐஓ", "ாிீுேைோ", strict=True))
# These are no words, so they are suffixes after a space too. The others might be, as ஆக and ஓடு.
_SURE_SUFFIX = "ஆம்|ம்|ஆ?வது|ஆ?வதாக|[இ]?(?:ல்|ன்|லிருந்து|லும்|லேயே|லே)|த்தில்|உ?க்கு(?:ம்|ள்|[கசதப]்)?|கள்|களில்|களின்"
_SUFFIX = rf"(?:[- ]?(?:{_SURE_SUFFIX})|-?(?:ஆக|ஆல்|ஆன|ஐ|உம்|உடன்|ஓடு|இற்கு|ஏ)(?:[கசதப]்)?)(?!{_LETTER})"
_SCALE = rf"(?:ஆயிரம்|இ?லட்சம்|கோடி|மில்லியன்|பில்லியன்)(?=க்கு|(?!{_LETTER}))"
_SCALES = rf"(?: ?{_SCALE}(?: ?(?:\d+ ?)?{_SCALE})*)?"  # A currency is said after all of 3 கோடி 50 லட்சம்.
_NUMBER = r"\d+(?:,\d{2,3})*(?:\.\d+)?|(?<![^\s(])\.\d+|(?<=[$€£])\.\d+"
_AMOUNT = re.compile(
    rf"(?:(?P<currency>[₹௹$€£]|(?<!{_LETTER})ரூ|\bRs)(?:(?<![$€£])\.|\.(?!\d))? ?)?"
    rf"(?:(?P<fraction>[½¼¾]|(?<![\d/])(?:1/[24]|3/4)(?![\d/]))|(?P<number>{_NUMBER}))"
    rf"(?(currency)(?P<scale>{_SCALES}))"
    r"(?: ?(?P<unit>[%％]|°C?|[₹$€£](?! ?\d)))?"
    rf"(?P<suffix>{_SUFFIX})?"
)
_OPERATOR = re.compile(r"(?<=\d) ?([+×÷=]) ?(?=\.?\d)")
_MINUS = re.compile(r"(?<![^\s(])(?<!\d )[-−](?=\d*\.?\d+ ?(?:°|%|டிகிரி))|−(?=\.?\d)")
_HAS_NUMBER = re.compile(r"[\d½¼¾]")


def spell_expressions(text: str) -> str:
    """The text with Tamil words in place of each number, its signs and its suffix."""
    if not _HAS_NUMBER.search(text):
        return text
    text = _MINUS.sub("மைனஸ் ", text)
    text = _OPERATOR.sub(lambda sign: f" {_OPERATORS[sign[1]]} ", text)
    return _AMOUNT.sub(_spell_amount, text)


def _spell_amount(found: re.Match[str]) -> str:
    words = [_FRACTIONS[found["fraction"]] if found["fraction"] else spell_number(found["number"])]
    words += re.sub(r"\d+", lambda digits: f" {spell_number(digits[0])} ", found["scale"] or "").split()
    following = found.string[found.end() : found.end() + 20].lstrip()
    for sign in filter(None, found.group("unit", "currency")):
        unit = _UNITS[sign]
        if not following.startswith(unit[:-1]):  # It may be written out as well.
            words.append(unit)
    if found["suffix"]:
        words[-1] = _join(words[-1], found["suffix"].lstrip("- "))
    return f" {' '.join(words)} "


def _join(word: str, suffix: str) -> str:
    """With the changes that Tamil makes where the two meet."""
    short = next((short for short in _IN_FULL if suffix.startswith(short)), "")
    if short:
        suffix = _IN_FULL[short] + suffix.removeprefix(short)
    if suffix[0] not in _SIGNS:  # The plural.
        return word.removesuffix("ம்") + "ங்" + suffix if word.endswith("ம்") else word + suffix
    is_case_ending = not suffix.startswith(("ஆம்", "ஆவ", "ஆக", "ஆன", "உம்", "ஏ"))
    if word.endswith("ம்") and is_case_ending:
        stem = word.removesuffix("ம்") + "த்த"
    elif suffix.startswith("உக்க") and word.endswith(("ி", "ை", "ய்")):
        return word + suffix[1:]
    elif word.endswith(("ு", "்")):
        stem = word[:-1]
    else:
        stem = word + ("ய" if word.endswith(("ி", "ை")) else "வ")
    return stem + _SIGNS[suffix[0]] + suffix[1:]
