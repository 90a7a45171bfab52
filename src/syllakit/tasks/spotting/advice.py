"""What is unwise in a keyword list, told from its readings alone."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from syllakit.language.language import Language
from syllakit.tasks.spotting.lists import Keyword
from syllakit.tasks.spotting.pairs import Clause, clauses_of

_LEAST_SYLLABLES = 3


def advise(keywords: Sequence[Keyword], language: Language) -> Iterator[tuple[Keyword, str]]:
    """Each keyword that is too short or too like another, with what is wrong and the remedy."""
    spoken = [(keyword, clauses_of(keyword.tokens, language)[0]) for keyword in keywords]
    by_sound = {_toneless(syllables, language): keyword for keyword, syllables in spoken}
    by_rest: dict[tuple, Keyword] = {}  # By all their sounds but one syllable's.
    for keyword, syllables in spoken:
        sounds = _toneless(syllables, language)
        if len(sounds) < _LEAST_SYLLABLES:
            remedy = f"give it {_LEAST_SYLLABLES} syllables or more"
            yield keyword, f"is too short: ordinary speech often sounds so; {remedy}"
        rests = [(sounds[:place], sounds[place + 1 :]) for place in range(len(sounds))] if len(sounds) > 1 else []
        twins = [by_rest.setdefault(rest, keyword) for rest in rests]
        parts = [by_sound.get(sounds[start:end]) for start, end in combinations(range(len(sounds) + 1), 2)]
        if twin := next((other for other in twins if other.id != keyword.id), None):
            yield keyword, f"is too like '{twin.text}': at most one syllable differs; change a second one"
        elif part := next((other for other in parts if _is_within(other, keyword)), None):
            yield keyword, f"is too like '{part.text}', which it holds and may be taken for; reword one of them"


def _toneless(syllables: Clause, language: Language) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(map(language.word, syllable)) for syllable in syllables)


def _is_within(other: Keyword | None, keyword: Keyword) -> bool:
    return other is not None and other.id != keyword.id and len(other.tokens) < len(keyword.tokens)
