import pytest

from syllakit.base.htk.dictionary import Pronunciation, read_dictionary
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.lattice import read_slf
from syllakit.base.io.text import assume_encoding
from syllakit.errors import SyllakitError
from tests.helpers import write


def escaped(word, encoding):
    return "".join(f"\\{byte:03o}" if byte > 126 else chr(byte).replace("\\", "\\\\") for byte in word.encode(encoding))


def read_everywhere(folder, fields):
    """The words as an MLF, a dictionary and a network give them."""
    labels = write(folder / "m", '#!MLF!#\n"*/a.lab"\n' + "".join(f"0 1 {field}\n" for field in fields) + ".\n")
    dictionary = write(folder / "d", "".join(f"{field} x\n" for field in fields))
    links = "".join(f"J={number} S=0 E=1 W={field}\n" for number, field in enumerate(fields))
    network = write(folder / "n", f"N=2 L={len(fields)}\nI=0\nI=1\n{links}")
    return [
        [label.name for label in read_mlf(labels)["*/a.lab"][0]],
        list(read_dictionary(dictionary)),
        [link.word for link in read_slf(network).links],
    ]


@pytest.mark.parametrize(
    ("words", "encoding", "named"),
    [
        (["一", "没"], "gb18030", "gb18030"),  # These bytes are also UTF-8.
        (["一", "北京", "我们", "大学生"], "gb18030", None),
        (["許", "功能"], "big5", "big5"),  # Their second byte is a backslash.
        (["北京", "é"], "utf-8", "gb18030"),
        (["é"], "utf-8", "latin-1"),
        (["é"], "utf-8", "utf-16"),
        (["été"], "latin-1", "latin-1"),
    ],
)
def test_escapes_have_one_encoding_a_file(tmp_path, words, encoding, named):
    with assume_encoding(named):
        assert read_everywhere(tmp_path, [escaped(word, encoding) for word in words]) == [words] * 3


def test_escapes_of_no_known_encoding_name_their_line(tmp_path):
    with pytest.raises(SyllakitError, match=r"d:3: .*--encoding"):
        read_dictionary(write(tmp_path / "d", "a x\n\n\\351t\\351 x\n"))


def test_a_word_may_begin_with_a_quote(tmp_path):
    words = ["'EM", '"QUOTE', "'", "'N'ROLL"]
    assert read_everywhere(tmp_path, words) == [words] * 3


def test_cmudict_s_quotes_and_comments(tmp_path):
    text = ";;; it's a comment \\\n'TIS ['TIS] T IH1 Z\n'A B' \"a \"b\n"
    assert read_dictionary(write(tmp_path / "d", text)) == {
        "'TIS": [Pronunciation(("T", "IH1", "Z"), "'TIS")],
        "A B": [Pronunciation(('"a', '"b'))],
    }
