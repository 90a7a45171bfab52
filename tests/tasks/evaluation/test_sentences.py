import numpy as np

from syllakit.tasks.evaluation.sentences import error_table, errors_on_known_words, matched_boundaries


def test_an_unknown_word_heard_as_two_is_not_held_against_the_known_ones():
    pairs = [("a X b c d", "a p q b e d f"), ("a b", "")]
    assert errors_on_known_words([(one.split(), other.split()) for one, other in pairs], str.islower) == (4, 6)


def test_errors_by_kind_and_place():
    table = error_table([(["kal", "mati"], ["tal", "mat"]), (["pon"], ["poRn"])], "aio")
    found = {(row, place): count for row, counts in table.items() for place, count in counts.items() if count}
    expected = [("consonant_replacement", "beginning"), ("vowel_deletion", "end"), ("consonant_addition", "middle")]
    assert found == dict.fromkeys(expected, 1)


def test_a_boundary_matches_at_most_one():
    assert matched_boundaries(np.array([0.1, 0.11, 0.3, 0.5]), np.array([0.105, 0.32, 0.47]), 0.02) == 2
