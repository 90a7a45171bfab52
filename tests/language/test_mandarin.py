import pytest

from syllakit.errors import SyllakitError
from syllakit.language.mandarin.inventory import syllables
from syllakit.language.mandarin.language import Mandarin
from tests.helpers import write


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("銀行", "yin2 hang2"),
        ("音樂", "yin1 yue4"),
        ("乾隆", "qian2 long2"),
        ("2008年", "er4 ling2 ling2 ba1 nian2"),
        ("12个", "shi2 er4 ge4"),
        ("３５％", "bai3 fen1 zhi1 san1 shi2 wu3"),
        ("2个", "liang3 ge4"),
        ("3.5", "san1 dian2 wu3"),
        ("“你好，北京。”", "ni2 hao3 , bei3 jing1"),
        ("展览馆", "zhan2 lan2 guan3"),
        ("好，好", "hao3 , hao3"),
        ("一个 一天", "yi2 ge4 yi4 tian1"),
        ("第一天，统一", "di4 yi1 tian1 , tong3 yi1"),
        ("不是不好", "bu2 shi4 bu4 hao3"),
        ("儿子", "er2 zi5"),
        ("dianr3", "dian3 er5"),
        ("nǐ hǎo ma", "ni2 hao3 ma5"),
        ("bei3jing1", "bei3 jing1"),
        ("bei jing", "bei jing"),
        ("ㄇㄚ ˙ㄇㄚ ㄉㄜ˙", "ma1 ma5 de5"),
        *[(spelling, "lv4") for spelling in ["lü4", "lv4", "lu:4", "lǜ", "LV4", "ㄌㄩˋ", "ｌｖ４"]],
    ],
)
def test_pronunciations(text, tokens):
    assert Mandarin().pronounce(text) == tokens.split()


def test_readings_of_taiwan():
    assert Mandarin().pronounce("垃圾星期") == ["la1", "ji1", "xing1", "qi1"]
    assert Mandarin(readings="taiwan").pronounce("垃圾星期") == ["le4", "se4", "xing1", "qi2"]


def test_the_lexicon_gives_latin_letters_a_reading_and_corrects_others(tmp_path):
    language = Mandarin()
    with pytest.raises(SyllakitError, match="lexicon"):
        language.pronounce("买B股")
    language.read_lexicon(write(tmp_path / "l", "# mine\nB股 bi4 gu3\n試著\tshi4 zhe5\n"))
    assert language.pronounce("买B股") == ["mai3", "bi4", "gu3"]
    assert language.pronounce("试着重复") == ["shi4", "zhe5", "chong2", "fu4"]
    with pytest.raises(SyllakitError, match="l:2: 'bx4' is not"):
        language.read_lexicon(write(tmp_path / "l", "好 hao3\nB bx4\n"))


@pytest.mark.parametrize("text", ["", "。。", "hello", "தமிழ்"])
def test_what_is_not_mandarin_is_refused(text):
    with pytest.raises(SyllakitError):
        Mandarin().pronounce(text)


def test_the_inventory_is_the_thesis_s():
    states = [unit.states for unit in Mandarin().units().values()]
    assert (states.count(3), states.count(5)) == (100, 40)
    assert all(Mandarin().pronounce(f"{parts.zhuyin}ˋ") == [f"{name}4"] for name, parts in syllables().items())
