"""Text as people write it has its likely readings, and nothing of it is lost in silence."""

import random
import unicodedata

import pytest

from syllakit.errors import SyllakitError
from syllakit.language.mandarin.dictionaries import table
from syllakit.language.mandarin.inventory import syllables
from syllakit.language.mandarin.language import Mandarin
from syllakit.language.readings import MAX_READINGS, format_parts, parse_parts
from syllakit.language.symbols import BREAK
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.language.tamil.text import read_tamil_text
from tests.helpers import write

MANDARIN, TAMIL = Mandarin(), TamilPhonemes()


def readings(text):
    return [" ".join(tokens) for tokens in MANDARIN.readings(text).whole()]


def toneless(text):
    return [" ".join(map(MANDARIN.word, reading.split())) for reading in readings(text)]


@pytest.mark.parametrize(
    ("written", "likeliest", "other"),
    [
        ("120", "一百二十", "幺二零"),
        ("拨打119", "拨打幺幺九", "拨打一一九"),
        ("021-6543210", "零二幺六五四三二幺零", "零二一六五四三二一零"),
        ("1987 年", "一九八七年", None),
        ("2005年", "二零零五年", "两千零五年"),
        ("3000年", "三千年", None),
        ("1945到1949年", "一九四五到一九四九年", None),
        ("2公里", "两公里", "二公里"),
        ("第2名", "第二名", None),
        ("2月", "二月", None),
        ("2200", "两千二百", "两千两百"),
        ("一九○五", "一九零五", None),
        ("3/4", "四分之三", None),
        ("2½", "二又二分之一", None),
        ("7~9岁", "七到九岁", "七至九岁"),
        ("30-40 %", "百分之三十到百分之四十", "百分之三十到四十"),
        ("最低-12℃", "最低零下十二摄氏度", "最低负十二度"),
        ("$3万", "三万美元", "三万美金"),
        ("￥8.50", "八点五零元", "八块五"),
        ("￥9元", "九元", None),
        ("6:30", "六点三十分", "六点半"),
        ("以21:19获胜", "以二十一比十九获胜", None),
        ("2021-09-03", "二零二一年九月三日", "二零二一年九月三号"),
        ("3+4=7", "三加四等于七", None),
        ("60 km", "六十公里", "六十千米"),
        ("90㎡", "九十平方米", None),
        ("300，400", "三百，四百", None),
        ("12:00:00", "十二点", "十二点整"),
        ("8:05:03", "八点零五分零三秒", None),
        ("8:00点名", "八点点名", None),
        ("8:00分组", "八点分组", None),
        ("14:00点", "十四点", None),
        ("可以10:30走", "可以十点三十分走", "可以十点半走"),
        ("8:30比赛", "八点三十分比赛", None),
        ("按1:10稀释", "按一比十稀释", None),
        ("以3-1获胜", "以三比一获胜", None),
        ("9:00-下午5:00", "九点到下午五点", None),
        ("周一~周五", "周一到周五", "周一至周五"),
        ("三~五天", "三到五天", None),
        ("2024-03", "二零二四年三月", None),
        ("2023/2024赛季", "二零二三到二零二四赛季", None),
        ("1999-2000元", "一千九百九十九到两千元", None),
        ("3/5/2024", "二零二四年三月五日", "二零二四年五月三日"),
        ("2024.3.5-3.8", "二零二四年三月五日到三月八日", None),
        ("10/1", "十月一日", "十月一号"),
        ("03/05", "三月五日", None),
        ("5/10/15元", "五十十五元", "五杠十杠十五元"),
        ("120/80", "一百二十八十", "一百二十杠八十"),
        ("1/1000", "一千分之一", "千分之一"),
        ("6/2=3", "六除以二等于三", None),
        ("10-3+4=11", "十减三加四等于十一", None),
        ("10^3", "十的三次方", None),
        ("10cm*20cm", "十厘米乘二十厘米", None),
        ("100%", "百分之一百", "百分之百"),
        ("¥12.00", "十二元", None),
        ("3.05元", "三点零五元", "三块零五"),
        ("¥0.5", "零点五元", "五毛"),
        ("¥500日元", "五百日元", None),
        ("$100多万", "一百多万美元", None),
        ("¥5/500g", "五元每五百克", None),
        ("5元/KG", "五元每公斤", "五元一公斤"),
        ("3月/4月", "三月，四月", None),
        ("-5至-3℃", "零下五至零下三摄氏度", None),
        ("2023年为-5%", "二零二三年为负百分之五", None),
        ("3个小时-5个小时", "三个小时到五个小时", None),
        ("第1-2名", "第一到二名", None),
        ("2-3kg", "两到三公斤", None),
        ("好的~5点见", "好的五点见", None),
        ("+8613800000000", "加八六幺三八零零零零零零零零", None),
        ("12点01分", "十二点零一分", "十二点一分"),
        ("12点01", "十二点零一", None),
        ("02点01分01秒", "两点零一分零一秒", None),
        ("1小时01分", "一小时零一分", None),
        ("3米01", "三米零一", None),
        ("第01集", "第一集", "第零一集"),
        ("房间01", "房间零幺", "房间零一"),
        ("¥3万5千", "三万五千元", "三万五千块"),
        ("¥3万5千元", "三万五千元", None),
        ("¥3万5,000", "三万五千元", None),
        ("¥3万五千", "三万五千元", None),
        ("¥3万2", "三万二元", "三万二"),
        ("¥3万5000就够", "三万五千元就够", None),
        ("$1亿2000万", "一亿两千万美元", None),
        ("$2千5百多", "两千五百多美元", None),
        ("¥3万余元", "三万余元", None),
        ("¥3万-5万", "三万到五万元", None),
        ("¥100万3年", "一百万元三年", None),
        ("¥100万2万人", "一百万元两万人", None),
        ("¥3万一年", "三万元一年", None),
        ("¥3万5%", "三万元百分之五", None),
        (".5", "零点五", "点五"),
        ("-.5", "负零点五", None),
        ("涨了.5%", "涨了百分之零点五", "涨了，百分之五"),
        ("约.25米", "约零点二五米", None),
        ("$.99", "零点九九美元", None),
        ("¥.5", "零点五元", "五毛"),
        ("1+.5", "一加零点五", None),
        ("好.3个人", "好，三个人", "好零点三个人"),
        ("好.8:30见", "好，八点三十分见", None),
        ("好...5个", "好，五个", None),
    ],
)
def test_numbers_and_signs_are_read_as_they_are_spoken(written, likeliest, other):
    assert toneless(written)[0] == toneless(likeliest)[0]
    assert other is None or toneless(other)[0] in toneless(written)[1:]
    assert not MANDARIN.readings(written).doubts


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("仇女士", ["qiu2 nv3 shi4"]),
        ("找单老师", ["zhao3 shan4 lao3 shi1", "zhao3 dan1 lao3 shi1"]),
        ("查文", ["cha2 wen2", "zha1 wen2"]),
        ("小区经理", ["xiao3 qu1 jing1 li3"]),
        ("门口儿", ["men2 kou3", "men2 kou3 er5"]),
        ("这儿好", ["zhe4 hao3", "zhe4 er5 hao3"]),
        ("婴儿", ["ying1 er2"]),
        ("他儿子", ["ta1 er2 zi5"]),
        ("wanr2", ["wan2 er5", "wan2"]),
        ("1.2.3", ["yi1 dian3 er4 dian3 san1", "yao1 dian3 er4 dian3 san1"]),
        ("我有2", ["wo2 you3 er4", "wo2 you2 liang3"]),
        ("乾燥", ["gan1 zao4"]),
        ("跟著", ["gen1 zhe5"]),
        ("名著", ["ming2 zhu4"]),
        ("王堃的论著", ["wang2 kun1 de5 lun4 zhu4"]),
        ("蟳肉飯", ["xun2 rou4 fan4"]),
        ("我们#1明天#2见#4", ["wo3 men5 ming2 tian1 jian4"]),
        ("明天%见$", ["ming2 tian1 jian4"]),
        ("<UNK>明天（笑声）见[SPK]", ["ming2 tian1 jian4"]),
        ("[关窗]明天", ["guan1 chuang1 ming2 tian1", "ming2 tian1"]),
    ],
)
def test_readings(text, expected):
    assert readings(text) == expected
    assert [token for token in MANDARIN.pronounce(text) if token != BREAK] == expected[0].split()


@pytest.mark.parametrize(
    ("text", "likeliest"),
    [
        ("忙着重建", "mang2 zhe5 chong2 jian4"),
        ("国王的士兵", "guo2 wang2 de5 shi4 bing1"),
        ("叫的士", "jiao4 di1 shi4"),
    ],
)
def test_a_word_of_the_dictionary_does_not_reach_across_a_boundary(text, likeliest):
    assert readings(text)[0] == likeliest


@pytest.mark.parametrize(
    ("text", "likeliest"), [("A股", "ei1 gu3"), ("DVD", "di4 wei1 di4"), ("AI", "ei1 ai4"), ("4g网", "si4 ji4 wang3")]
)
def test_letters_are_named_with_a_doubt_that_keeps_them_out_of_training(text, likeliest):
    assert readings(text)[0] == likeliest
    with pytest.raises(SyllakitError, match="except letter by letter"):
        MANDARIN.pronounce(text)


def test_an_entry_of_the_lexicon_does_not_cut_a_decimal():
    language = Mandarin()
    language.add_entry("3", "sa1")
    language.add_entry("no", "di4")
    assert language.pronounce("3个") == ["sa1", "ge4"]
    assert language.pronounce("3.3") == ["san1", "dian3", "san1"]
    assert language.pronounce("No.5") == ["di4", BREAK, "wu3"]


def test_readings_are_bounded_and_survive_storing():
    found = MANDARIN.readings("长行，还在哪儿重都" * 50)
    assert len(found.whole()) == MAX_READINGS
    assert list(parse_parts(format_parts(found.parts))) == found.parts


def test_our_tables_hold_syllables():
    for name in ("polyphones", "surnames", "letters"):
        tokens = [token for row in table(name).values() for each in row for token in each.split("-")]
        assert {token[:-1] for token in tokens} <= syllables().keys()


def is_punctuation(character):
    """The last ones are also said, and in Mandarin have that as another reading."""
    is_mark = unicodedata.category(character)[0] in "PZ" and character not in "%％‰#&@"
    return is_mark or character in "~<>=*"


@pytest.mark.parametrize(
    ("language", "pieces"),
    [
        (
            MANDARIN,
            [*"我行长曾乾著蟳發一不年点万元", "先生", "哪儿", "B", "km", "ж", "あ", "○", "Ⅳ", "²", "℃", "★", "😀"],
        ),
        (TAMIL, [" அவன் ", " மரம் ", " ரூ", "ஆம் ", "ல் ", "க்கு ", " TV ", "₹"]),
    ],
    ids=["mandarin", "tamil"],
)
def test_every_character_is_pronounced_or_punctuation_or_reported(language, pieces):
    """Without any one piece that is neither, the text must be read otherwise."""
    chance = random.Random(0)
    pieces = [*pieces, "3", "47", "８", "1985", *"%％‰$€¥°+×÷±=<>&@#/:-~.,，。！ ½"]

    def outcome(text):
        try:
            found = language.readings(text)
        except SyllakitError:
            return None
        assert {language.word(token) for token in found.likeliest} <= {BREAK, *language.spellings()}
        return None if found.doubts else found.whole()

    read = 0
    for _ in range(1500):
        chosen = chance.choices(pieces, k=chance.randint(1, 5))
        text = "".join(chosen)
        if "#3" in text or text.strip().endswith("$") or not (whole := outcome(text)):
            continue  # A prosody mark, or reported.
        read += 1
        for place, piece in enumerate(chosen):
            if not all(map(is_punctuation, piece)):
                assert outcome("".join([*chosen[:place], " ", *chosen[place + 1 :]])) != whole, (text, piece)
    assert read > 200


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("12ல்", "பன்னிரண்டில்"),
        ("3-ம் நாள்", "மூன்றாம் நாள்"),
        ("4வது", "நான்காவது"),
        ("1000 இல்", "ஆயிரத்தில்"),
        ("8க்கு", "எட்டுக்கு"),
        ("6ஆண்டு", "ஆறு ஆண்டு"),
        ("20 %", "இருபது சதவீதம்"),
        ("ரூ. 2 கோடிக்கு", "இரண்டு கோடி ரூபாய்க்கு"),
        ("₹9 ரூபாய்", "ஒன்பது ரூபாய்"),
        ("1/2 மணி", "அரை மணி"),
        (".5 %", "புள்ளி ஐந்து சதவீதம்"),
        ("$.5", "புள்ளி ஐந்து டாலர்"),
        ("ரூ.5", "ஐந்து ரூபாய்"),
        ("₹3 கோடி 50 லட்சம்", "மூன்று கோடி ஐம்பது லட்சம் ரூபாய்"),
        ("ேவைல ெகாடு", "வேலை கொடு"),
        ("வந்ேதன்", "வந்தேன்"),
        ("[noise] வா#1 (சிரிப்பு)", "வா"),
    ],
)
def test_tamil_as_it_is_written(written, spoken):
    assert TAMIL.words(written) == spoken.split()


def test_a_sign_that_tamil_cannot_read_is_reported(tmp_path):
    with pytest.raises(SyllakitError, match="cannot pronounce '¥'"):
        TAMIL.words("விலை ¥5")
    text = read_tamil_text([write(tmp_path / "t.txt", "விலை ¥5 அல்லது ரூ. 3 தான்.")])
    assert text.sentences == [["விலை", "ஐந்து", "அல்லது", "மூன்று", "ரூபாய்", "தான்"]]
    assert text.dropped == {"¥": 1}


def test_er_is_first_a_syllable_in_a_name():
    assert Mandarin().readings("婉儿").whole() == [("wan3", "er2"), ("wan3",), ("wan3", "er5")]
