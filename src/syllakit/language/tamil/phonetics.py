"""Classes of phonemes that colour their neighbours alike. Decision trees ask about them."""

from syllakit.language.tamil.phonotactics import CATEGORY_OF

# Wider than the categories, and with the sounds of spoken Tamil.
_CLASSES = {
    "vowel": "a aa i ii u uu U e ee ai o oo au", "long": "aa ii uu ee oo ai au", "short": "a i u U e o",
    "high_front": "i ii y", "front": "i ii e ee ai y", "mid_front": "e ee", "high_back": "u uu U", "mid_back": "o oo",
    "round": "u uu o oo au v", "labial": "p b m v f", "dental": "t d nh", "alveolar": "n l r R rt rd s S",
    "retroflex": "T D N L zh sh", "palatal": "c j J ny y", "velar": "k g h ng", "voiceless_stop": "k c T t p rt",
    "voiced_stop": "g j J D d b rd", "stop": "k c T t p rt g j J D d b rd", "fricative": "s S sh f H h q",
    "nasal": "m n nh N ny ng", "liquid": "r R l L zh", "semivowel": "y v",
    "sonorant": "m n nh N ny ng r R l L zh y v",
}  # fmt: skip


def phonetic_classes() -> dict[str, set[str]]:
    classes = {name: set(members.split()) for name, members in _CLASSES.items()}
    for phoneme, category in CATEGORY_OF.items():
        classes.setdefault(category, set()).add(phoneme)
    return classes
