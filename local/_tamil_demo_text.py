"""Simple Tamil sentences for the demos, made by inflecting a small vocabulary."""

import random

from syllakit.language.tamil.script import letters, spell

# Each subject with the ending that its verb takes.
_SUBJECTS = (
    "நான்:ஏன் நாம்:ஓம் நீ:ஆய் நீங்கள்:ஈர்கள் அவன்:ஆன் அவள்:ஆள் அவர்:ஆர் அவர்கள்:ஆர்கள் அண்ணன்:ஆன் அம்மா:ஆள் "
    "தம்பி:ஆன் தங்கை:ஆள் ஆசிரியர்:ஆர் மாணவர்கள்:ஆர்கள் ராஜா:ஆர் உழவர்:ஆர் பாட்டி:ஆள் நண்பன்:ஆன்"
)
_THINGS = (
    "புத்தகம் பழம் கடிதம் படம் பணம் பாடம் பஞ்சு பந்து மாலை பானை துணி கோழி குதிரை யானை மீன் பூனை மருந்து கதவு "
    "தேங்காய் மஞ்சள் வண்டி பெட்டி குடை சாவி ஏணி ஊசி விளக்கு மேசை தொப்பி கௌதாரி புஷ்பம் ஜன்னல்"
)
_PLACES = "பள்ளி கடை கோயில் நகரம் கிராமம் மலை கடல் தோட்டம் வயல் சந்தை ஊர் அறை ஏரி குளம் சென்னை மதுரை ஹோட்டல் பஸ்"
# The past, present and future stems, and the infinitive.
_VERBS = (
    "பார்த்த்:பார்க்கிற்:பார்ப்ப்:பார்க்க கொடுத்த்:கொடுக்கிற்:கொடுப்ப்:கொடுக்க எடுத்த்:எடுக்கிற்:எடுப்ப்:எடுக்க "
    "வாங்கின்:வாங்குகிற்:வாங்குவ்:வாங்க தேடின்:தேடுகிற்:தேடுவ்:தேட வைத்த்:வைக்கிற்:வைப்ப்:வைக்க "
    "அனுப்பின்:அனுப்புகிற்:அனுப்புவ்:அனுப்ப காட்டின்:காட்டுகிற்:காட்டுவ்:காட்ட மறந்த்:மறக்கிற்:மறப்ப்:மறக்க "
    "விற்ற்:விற்கிற்:விற்ப்:விற்க பிடித்த்:பிடிக்கிற்:பிடிப்ப்:பிடிக்க கேட்ட்:கேட்கிற்:கேட்ப்:கேட்க"
)
_ADJECTIVES = "பெரிய சிறிய நல்ல புதிய பழைய அழகான அந்த இந்த சிவப்பு வெள்ளை"
# For the past, the present and the future.
_TIMES = "நேற்று அன்று முன்பு:இன்று இப்போது தினமும்:நாளை பிறகு விரைவில்"


def _decline(noun: str, case: str, *, plural: bool) -> str:
    """The noun with the ending of a case, and the changes that this brings at the joint."""
    stem = letters(noun)
    if plural:
        stem = [*stem[:-1], "ng" if stem[-1] == "m" else stem[-1], *letters("கள்")]
    if stem[-1] == "m":
        stem = [*stem[:-1], "t", "t"]
    elif stem[-1] in ("i", "ai"):
        stem = [*stem, "y"]
    elif stem[-1] == "u":
        stem = stem[:-1]
    return spell(stem + letters(case))


def demo_sentences(count: int, seed: int = 0) -> list[str]:
    """Different sentences, the same for the same seed."""
    chance = random.Random(seed)
    sentences: dict[str, None] = {}
    while len(sentences) < count:
        sentences[_sentence(chance)] = None
    return list(sentences)


def _sentence(chance: random.Random) -> str:
    """A subject, perhaps a time, a place and an adjective, then an object and its verb."""

    def pick(words: str) -> str:
        """The first words of a list are the commoner, as in real text."""
        choices = words.split()
        return chance.choices(choices, [1 / (rank + 3) for rank in range(len(choices))])[0]

    subject, ending = pick(_SUBJECTS).split(":")
    *stems, infinitive = pick(_VERBS).split(":")
    tense = chance.randrange(len(stems))
    time = pick(_TIMES.split(":")[tense])
    place = _decline(pick(_PLACES), pick("இல் இலிருந்து இலும்"), plural=chance.random() < 0.1)
    adjective = pick(_ADJECTIVES)
    thing = _decline(pick(_THINGS), pick("ஐ ஐயும்"), plural=chance.random() < 0.2)
    is_a_duty = chance.random() < 0.15
    verb = f"{infinitive} வேண்டும்" if is_a_duty else spell(letters(stems[tense]) + letters(ending))
    optional = [word for word in (time, place, adjective) if chance.random() < 0.6]
    return " ".join([subject, *optional, thing, verb])
