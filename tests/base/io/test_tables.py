import random

import pytest

from syllakit.base.io.tables import read_table, write_table
from syllakit.errors import SyllakitError
from tests.helpers import write


@pytest.mark.parametrize(
    "text",
    [
        "path\ttext\n001\tnan\nNA\t1e5\n",
        "TEXT,Path\nnan,001\n1e5,NA",
        'My corpus, 2024\n\n"path";"text"\n"001";"nan"\n;\nNA; 1e5 \n',
    ],
)
def test_tables_as_spreadsheets_save_them(tmp_path, text):
    rows = read_table(write(tmp_path / "t", text), ["path", "text"])
    assert [row.cells for row in rows] == [{"path": "001", "text": "nan"}, {"path": "NA", "text": "1e5"}]


def test_a_sentence_that_opens_with_a_quote_stays_text(tmp_path):
    rows = read_table(write(tmp_path / "t", 'path\ttext\na\t"open\nb\t"said" he\nc\tend"\n'), ["path"])
    assert [row.cells["text"] for row in rows] == ['"open', '"said" he', 'end"']


def test_an_extra_cell_is_never_dropped(tmp_path):
    with pytest.raises(SyllakitError, match="t:2: has 3 cells"):
        read_table(write(tmp_path / "t", "path,text\na,one,two\n"), ["path"])


@pytest.mark.parametrize("seed", range(10))
def test_round_trip(tmp_path, seed):
    chance = random.Random(seed)
    rows = [["".join(chance.choices("ab\"',;<&=*北த", k=chance.randint(1, 5))) for _ in "xy"] for _ in range(20)]
    write_table(tmp_path / "t", ["x", "y"], rows)
    assert [list(row.cells.values()) for row in read_table(tmp_path / "t", ["x"])] == rows


def test_a_line_break_in_a_quoted_cell_is_a_space(tmp_path):
    rows = read_table(write(tmp_path / "t", 'path,text,speaker\na,"one\ntwo",s\nb,three,s\n'), ["path"])
    assert [(row.line, row.cells["text"], row.cells["speaker"]) for row in rows] == [
        (2, "one two", "s"),
        (4, "three", "s"),
    ]
