"""Malayalam words as phonemes: Tamil's where the sounds agree, and three of its own."""

from syllakit.language.tamil.malayalam_script import HALF_U, letters
from syllakit.language.tamil.script import VOWELS

# The half u, and the alveolar stops of റ്റ and ന്റ, each with what Tamil writes in its place.
NEAREST_TAMIL = {HALF_U: "u", "rt": "R", "rd": "R"}

_VOWELS = {*VOWELS, HALF_U}
_AFTER_NASAL = {("ng", "k"): "g", ("ny", "c"): "j", ("N", "T"): "D", ("n", "t"): "d", ("m", "p"): "b", ("n", "R"): "rd"}
_BETWEEN_VOWELS = {"k": "h", "T": "D", "t": "d"}
_VOICELESS = {"k", "T", "t", "p", "f", "s", "S"}


def phonemes(word: str) -> list[str]:
    """Those of a normalised word. A stop is voiced after its nasal and between vowels, as in Tamil."""
    names = letters(word)
    spoken = []
    for previous, name, following in zip(["", *names], names, [*names[1:], ""], strict=False):
        if (previous, name) in _AFTER_NASAL:
            spoken.append(_AFTER_NASAL[previous, name])
        elif name == "R" and "R" in (previous, following):
            spoken.append("rt")
        elif name == "r" and previous in _VOICELESS:
            spoken.append("R")
        elif name == "n" and (not previous or following in ("t", "d")):
            spoken.append("nh")  # The dental, where Tamil writes it too.
        elif previous in _VOWELS and following in _VOWELS:
            spoken.append(_BETWEEN_VOWELS.get(name, name))
        else:
            spoken.append(name)
    return spoken


def tamil_phonemes(word: str) -> list[str]:
    """For the models that know Tamil's phonemes alone."""
    return [NEAREST_TAMIL.get(phoneme, phoneme) for phoneme in phonemes(word)]
