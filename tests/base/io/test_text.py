import pytest

from syllakit.base.io.text import assume_encoding, read_lines, read_text
from syllakit.errors import SyllakitError
from tests.helpers import write

TRADITIONAL, SIMPLIFIED = "台灣銀行\n音樂很好聽\n", "中国银行\n音乐很好听\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(TRADITIONAL, name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "big5", "gbk"]]
    + [(SIMPLIFIED, "gbk"), (SIMPLIFIED + "𠀀\n", "gb18030"), ("தமிழ்\n", "utf-16")],
)
def test_encodings_give_the_same_text(tmp_path, text, encoding):
    assert read_text(write(tmp_path / "a", text, encoding)) == text


def test_an_ambiguous_encoding_asks_for_the_option(tmp_path):
    path = write(tmp_path / "a", "啊埃\n", "gbk")  # These bytes are everyday characters in Big5 too.
    with pytest.raises(SyllakitError, match="--encoding"):
        read_text(path)
    with assume_encoding("gbk"):
        assert read_text(path) == "啊埃\n"


def test_a_western_code_page_is_not_taken_for_chinese(tmp_path):
    with pytest.raises(SyllakitError, match=r"a:2: is not UTF-8"):
        read_text(write(tmp_path / "a", "ok\nlü4 shi1\n", "cp1252"))


@pytest.mark.parametrize("text", ["a b\r\n\r\nc", "a b\r\rc\r", "a\u00a0b \n\u3000\nc\t\n\n"])
def test_line_ends_and_odd_spaces(tmp_path, text):
    assert read_lines(write(tmp_path / "a", text)) == [(1, "a b"), (3, "c")]


def test_a_stray_nul_is_not_taken_for_utf16(tmp_path):
    with pytest.raises(SyllakitError, match="a:2: holds a NUL"):
        read_text(write(tmp_path / "a", "北京\n上海\0x\n\n\n"))
