"""From a text as people write it to the words of someone's HTK dictionary."""

import difflib
import re
from collections.abc import Collection

from syllakit.errors import SyllakitError

# Signs that are spoken, such as % and &, are not among these.
_PUNCTUATION = '.,;:!?"“”„«»()…—–，。、；：！？（）《》「」『』'
_QUOTES = "'‘"
_BREAKS = re.compile(f"[{_PUNCTUATION}]+|--+")


def listed_words(text: str, dictionary: Collection[str]) -> list[str]:
    """A dictionary is often in capitals, and has few words with punctuation."""
    return [word for token in text.split() for word in _words_of(token, dictionary)]


def _words_of(token: str, dictionary: Collection[str]) -> list[str]:
    """The whole token if it is listed, or else its parts between punctuation, and then between hyphens."""
    if word := _listed(token, dictionary):
        return [word]
    if re.search(r"\d[.,:]\d|(?<!\w)[-.]\d|\d-\d", token):  # The parts of 3.5 or -2 are not what is said.
        raise _unlisted(token, dictionary)
    words = []
    for part in _BREAKS.split(token):
        if word := _listed(part, dictionary):
            words.append(word)
            continue
        for piece in part.split("-"):
            if word := _listed(piece, dictionary):
                words.append(word)
            elif piece.strip(_QUOTES + "’"):
                raise _unlisted(part, dictionary)
    return words


def _listed(token: str, dictionary: Collection[str]) -> str | None:
    if token in dictionary:
        return token
    bare = token.replace("’", "'").strip(_PUNCTUATION)
    for form in (bare, bare.strip(_QUOTES + _PUNCTUATION)):
        for spelling in (form, form.upper(), form.lower()):
            if spelling in dictionary:
                return spelling
    return None


def _unlisted(word: str, dictionary: Collection[str]) -> SyllakitError:
    by_capitals = {each.upper(): each for each in dictionary if " " not in each}
    nearest = difflib.get_close_matches(word.upper()[:60], by_capitals, n=1)
    hint = f", or did you mean '{by_capitals[nearest[0]]}'?" if nearest else ""
    return SyllakitError(f"lacks '{word[:60]}'; add it{hint}")
