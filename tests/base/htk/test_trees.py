import pytest

from syllakit.base.htk.trees import LEFT, RIGHT, Branch, Question, read_questions, read_trees, write_trees
from syllakit.errors import SyllakitError
from tests.helpers import write

UNITS = ["a", "b_a", "b_y", "N", "n", "sil"]
NASAL = Question("L_Nasal", LEFT, frozenset(["N", "n"]))
LABIAL = Question("R_b", RIGHT, frozenset(["b_a", "b_y"]))


def test_the_questions_of_an_hhed_script_are_read(tmp_path, caplog):
    script = """RO 100.0 stats
QS "L_Nasal" { N-*,n-*,m-* }
QS 'R_b' {"*+b_?",
     *+p}
QS  C_a  { *-a+* }
TB 350.0 "ST_a_2_" {("a","*-a+*").state[2]}
"""
    assert read_questions(write(tmp_path / "q.hed", script), UNITS) == [NASAL, LABIAL]
    assert "q.hed:5: 'C_a' names no unit on just one side" in caplog.text


@pytest.mark.parametrize(
    ("script", "problem"),
    [
        ('QS "x" { a-* \nQS "y" { n-* }', "q.hed:1: is not a question"),
        ('QS "x" { a-* }\nQS "x" { n-* }', "q.hed:2: has a second question 'x'"),
        ('QS "x" { aa-* }', "has no question about the left or the right"),
    ],
)
def test_bad_questions_are_named(tmp_path, script, problem):
    with pytest.raises(SyllakitError, match=problem):
        read_questions(write(tmp_path / "q.hed", script), UNITS)


def test_trees_come_back_from_their_file(tmp_path):
    deep = Branch(NASAL, Branch(LABIAL, "s1", "s2"), Branch(LABIAL, "s3", "s4"))
    trees = {("a", 0): deep, ("a", 1): "s5", ("b_a", 0): Branch(LABIAL, "s6", "s7")}
    write_trees(tmp_path / "trees", trees)
    assert read_trees(tmp_path / "trees", UNITS) == trees
