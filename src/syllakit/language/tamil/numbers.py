"""Digits as the words that a reader would say."""

_ONES = "பூஜ்ஜியம் ஒன்று இரண்டு மூன்று நான்கு ஐந்து ஆறு ஏழு எட்டு ஒன்பது"
_TEENS = "பத்து பதினொன்று பன்னிரண்டு பதிமூன்று பதினான்கு பதினைந்து பதினாறு பதினேழு பதினெட்டு பத்தொன்பது"
_TENS = "இருபது முப்பது நாற்பது ஐம்பது அறுபது எழுபது எண்பது தொண்ணூறு"
_HUNDREDS = "நூறு இருநூறு முந்நூறு நானூறு ஐந்நூறு அறுநூறு எழுநூறு எண்ணூறு தொள்ளாயிரம்"
_SMALL = f"{_ONES} {_TEENS}".split()
_SCALES = [(10**7, "கோடி"), (10**5, "இலட்சம்"), (1000, "ஆயிரம்")]
# How a word ends when more of the number follows it.
_JOINING = {"பது": "பத்து", "று": "ற்று", "ம்": "த்து", "டி": "டியே"}
_MAX_CARDINAL_DIGITS = 9


def spell_number(written: str) -> str:
    """Digits, with commas and a decimal point. A long number, or one that opens with 0, is read digit by digit."""
    whole, _, fraction = written.replace(",", "").partition(".")
    is_code = not whole or len(whole) > _MAX_CARDINAL_DIGITS or int(whole[0]) == 0
    words = _one_by_one(whole) if is_code else _cardinal(int(whole))
    if fraction:
        words += ["புள்ளி", *_one_by_one(fraction)]
    return " ".join(words)


def _one_by_one(digits: str) -> list[str]:
    return [_SMALL[int(digit)] for digit in digits]


def _cardinal(number: int) -> list[str]:
    if number < 20:
        return [_SMALL[number]]
    if number < 100:
        tens, rest = divmod(number, 10)
        words = [_TENS.split()[tens - 2]]
    elif number < 1000:
        hundreds, rest = divmod(number, 100)
        words = [_HUNDREDS.split()[hundreds - 1]]
    else:
        size, name = next((size, name) for size, name in _SCALES if number >= size)
        count, rest = divmod(number, size)
        if count > 1:
            words = [*_cardinal(count), name]
        elif size > 1000:
            words = ["ஒரு", name]
        else:
            words = [name]
    if not rest:
        return words
    ending = next(ending for ending in _JOINING if words[-1].endswith(ending))
    return [*words[:-1], words[-1].removesuffix(ending) + _JOINING[ending], *_cardinal(rest)]
