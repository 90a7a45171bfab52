"""Classes of initials and finals that colour their neighbours alike. Decision trees ask about them."""

from syllakit.language.mandarin.inventory import syllables

_CONSONANTS = {
    "labial": "b p m f", "bilabial": "b p m", "labial_stop": "b p", "alveolar": "d t n l", "alveolar_stop": "d t",
    "dental": "z c s", "coronal": "d t n l z c s", "retroflex": "zh ch sh r", "retroflex_sibilant": "zh ch sh",
    "palatal": "j q x", "velar": "g k h", "velar_stop": "g k", "stop": "b p d t g k", "plain_stop": "b d g",
    "aspirated_stop": "p t k", "affricate": "z c zh ch j q", "plain_affricate": "z zh j",
    "aspirated_affricate": "c ch q", "aspirated": "p t k c ch q", "unaspirated": "b d g z zh j",
    "closure": "b p d t g k z c zh ch j q", "fricative": "f s sh x h", "sibilant_fricative": "s sh x",
    "sibilant": "z c s zh ch sh j q x", "nasal": "m n", "liquid": "l r", "n_or_l": "n l", "sonorant": "m n l r",
    "voiced": "m n l r INULL",
}  # fmt: skip
# An initial's name ends in the kind of vowel that follows it.
_VOWELS_AFTER = {"front": "y yu", "round": "w o yu", "back": "w o", "open": "a e o"}
_FINALS = {
    "ends_a": "a ya wa", "ends_o": "o wo yo", "ends_e": "eh ye yue", "ends_ai": "ai yai wai", "ends_ei": "ei wei",
    "ends_ao": "ao yao", "ends_ou": "ou you", "apical": "NULL1 NULL2", "central": "NULL1 NULL2 e er",
    "high_front": "yi yu", "ends_i": "yi ai ei yai wai wei", "ends_close_front": "yi yu ei wei",
    "ends_front": "yi yu ai ei yai wai wei eh ye yue", "ends_u": "wu ao ou yao you",
    "ends_back": "wu ao ou yao you o wo yo", "ends_open": "a ya wa e er", "ends_an": "an yan wan yuan",
    "ends_en": "en wen", "ends_in": "yin yun ying", "ends_ang": "ang yang wang", "ends_ong": "weng yung",
    "ends_n": "an yan wan yuan en wen yin yun", "ends_ng": "ang yang wang eng weng ying yung",
    "ends_nasal": "an yan wan yuan en wen yin yun ang yang wang eng weng ying yung",
    "starts_front_a": "ai an", "starts_back_a": "ao ang", "starts_schwa": "en eng", "starts_ya": "ya yai yao yang",
    "starts_ye": "ye yan", "starts_i": "yi yin ying", "starts_yo": "yo you yung", "starts_wa": "wa wai wan wang",
    "starts_we": "wei wen", "starts_u": "wu wo weng", "starts_yue": "yue yuan", "starts_yu": "yu yun",
}  # fmt: skip


def phonetic_classes() -> dict[str, set[str]]:
    parts = {each.initial: each.initial.split("_") for each in syllables().values()}
    consonants = _CONSONANTS | {f"any_{consonant}": consonant for consonant, _ in parts.values()}
    vowels = _VOWELS_AFTER | {vowel: vowel for _, vowel in parts.values()}
    classes = {name: set(finals.split()) for name, finals in _FINALS.items()}
    for name, members in consonants.items():
        classes[name] = {initial for initial, (consonant, _) in parts.items() if consonant in members.split()}
    for name, members in vowels.items():
        classes[f"before_{name}"] = {initial for initial, (_, vowel) in parts.items() if vowel in members.split()}
    return classes
