import io
import random
import tarfile
import zipfile

import pytest

from syllakit.errors import SyllakitError
from syllakit.language.tamil.classes import read_inventory
from syllakit.language.tamil.language import TamilSyllables
from syllakit.language.tamil.numbers import spell_number
from syllakit.language.tamil.phonemes import phonemes, syllabify, to_script
from syllakit.language.tamil.script import CONSONANTS, TAMIL_WORD, VOWELS, letters, normalise, spell
from syllakit.language.tamil.text import read_tamil_text
from syllakit.local.derive_tamil_lists import choose_phrases
from tests.helpers import shared, write


@pytest.mark.parametrize(
    ("word", "syllables"),
    [
        ("தங்கம்", "t a ng.g a m"),
        ("மகன்", "m a.h a n"),
        ("அவர்கள்", "a.v a r.h a L"),
        ("பஞ்சு", "p a ny.j u"),
        ("பசி", "p a.s i"),
        ("பட்டு", "p a T.T u"),
        ("படி", "p a.D i"),
        ("அன்பு", "a n.b u"),
        ("பார்த்து", "p aa r t.t u"),
        ("ஃபோன்", "f oo n"),
        ("எஃகு", "e q.k u"),
        ("ஸ்ரீ", "S r ii"),
    ],
)
def test_allophones_and_syllables(word, syllables):
    assert ".".join(" ".join(syllable) for syllable in syllabify(phonemes(word))) == syllables
    assert to_script(phonemes(word)) == word


@pytest.mark.parametrize(
    ("text", "classes"),
    [
        ("அவர்கள்", "a var hal"),
        ("கொடு", "ko du"),
        ("க\u0bc6\u0bbeடு", "ko du"),
        ("கொ\u200cடு\u200d", "ko du"),
        ("“கொடு”—வா", "ko du , va"),
        ("ஸ்ரீ", "si ri"),
        ("ஶ்ரீ", "si ri"),
        ("ராஜா", "ra ja"),
        ("8", "e tu"),
    ],
)
def test_classes(text, classes):
    assert TamilSyllables().pronounce(text) == classes.split()


@pytest.mark.parametrize(
    ("digits", "words"),
    [("21", "இருபத்து ஒன்று"), ("105", "நூற்று ஐந்து"), ("2,008", "இரண்டு ஆயிரத்து எட்டு"), ("0.5", "பூஜ்ஜியம் புள்ளி ஐந்து")],
)
def test_numbers(digits, words):
    assert spell_number(digits) == words


def test_the_inventory_has_the_paper_s_80_and_69_more():
    sources = list(read_inventory().values())
    assert (sources.count("paper"), sources.count("derived")) == (80, 69)


def test_any_string_of_tamil_letters_maps_to_the_inventory():
    chance, language = random.Random(0), TamilSyllables()
    known = {unit for units in language.spellings().values() for unit in units} | set(language.units())
    for _ in range(2000):
        names = chance.choices([*CONSONANTS.values(), *VOWELS, "q"], k=chance.randint(1, 8))
        assert letters(word := spell(names)) == names
        assert set(language.pronounce(word)) <= language.inventory.keys()
        assert {unit for ways in language.spell_in_full(word) for units in ways for unit in units} <= known


def test_a_class_that_is_missing_gives_up_its_coda_then_its_onset_and_last_its_vowel():
    for inventory, nearest in [("kan ka gan kon", "kan"), ("ka gan kon", "ka"), ("gan kon", "gan"), ("kon mi", "kon")]:
        assert TamilSyllables(inventory=inventory.split()).pronounce("கண்") == [nearest]


def test_every_tamil_word_of_the_frequency_list_converts():
    lines = shared("data/tamil_text/ta_freq.tsv").read_text(encoding="utf-8").splitlines()
    words = [word for line in lines if TAMIL_WORD.fullmatch(normalise(word := line.split("\t")[0]))]
    language = TamilSyllables()
    assert len(words) > 55000
    assert {name for word in words for name in language.pronounce(word)} == language.inventory.keys()


def test_latin_letters_need_the_lexicon(tmp_path):
    language = TamilSyllables()
    with pytest.raises(SyllakitError, match="'TV' has letters that are not Tamil"):
        language.pronounce("புது TV")
    language.read_lexicon(write(tmp_path / "l", "TV டிவி\n"))
    assert language.pronounce("புது TV") == ["pu", "du", "ti", "vi"]


def test_phrases_are_chosen_by_frequency_without_homophones():
    weights = {"பலம்": 3, "பழம்": 2, "மரம்": 1, "கடல்": 0.5, "வா": 9, "குதிரை": 0.1}
    assert choose_phrases(weights, TamilSyllables(), [2, 1]) == (["பலம்", "மரம்", "குதிரை"], [("பழம்", "பலம்")])


def test_text_from_html_archives_and_lists(tmp_path):
    page = "<html><title>தலை</title><p>அவன்\n<b>வந்தான்</b>. OK நான்&nbsp;போனேன்<br>வா".encode()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as zipped:
        zipped.writestr("../a.html", page)
    with tarfile.open(tmp_path / "a.tar.xz", "w:xz") as archive:
        member = tarfile.TarInfo("a.html")
        member.size = len(page)
        archive.addfile(member, io.BytesIO(page))
    for name in ["a.zip", "a.tar.xz"]:
        text = read_tamil_text([tmp_path / name])
        assert (text.sentences, text.dropped) == ([["அவன்", "வந்தான்"], ["நான்", "போனேன்"], ["வா"]], {"OK": 1})
    assert read_tamil_text([write(tmp_path / "f.tsv", "ஒரு\t3\nஇந்த\t1\n")]).word_weights() == {"ஒரு": 0.75, "இந்த": 0.25}


@pytest.mark.parametrize(
    ("content", "message"),
    [(b" \n", "is empty"), (b"plain English", "is not Tamil"), (b"\xbe\xc1\xa2\xfa \xbf\xa1\xce", "legacy Tamil font")],
)
def test_text_without_tamil_says_why(tmp_path, content, message):
    (tmp_path / "t.txt").write_bytes(content)
    with pytest.raises(SyllakitError, match=message):
        read_tamil_text([tmp_path / "t.txt"])


def test_the_limit_on_unpacked_text(tmp_path, monkeypatch):
    monkeypatch.setattr("syllakit.base.io.documents.MAX_UNPACKED_BYTES", 100)
    with pytest.raises(SyllakitError, match="unpacks to over"):
        read_tamil_text([write(tmp_path / "t.txt", "வா " * 100)])
