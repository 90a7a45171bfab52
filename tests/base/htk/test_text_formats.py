import random
from pathlib import Path

import pytest

from syllakit.base.htk.config import read_config, write_config
from syllakit.base.htk.dictionary import Pronunciation, read_dictionary, write_dictionary
from syllakit.base.htk.labels import Label, find_labels, format_mlf, read_mlf, write_mlf
from syllakit.base.htk.model_list import read_model_list, write_model_list
from syllakit.base.htk.scripts import read_script, write_script
from syllakit.errors import SyllakitError
from tests.helpers import write


def names(seed, count=12):
    chance = random.Random(seed)
    return sorted({"".join(chance.choices("ab '\"\\<&=*#./北த7", k=chance.randint(1, 4))) + "x" for _ in range(count)})


def test_escapes_are_read_and_written_as_htk_does(reference):
    typed, written = (reference / "labels" / name for name in ["typed.mlf", "as_htk_writes.mlf"])
    assert [label.name for label in read_mlf(written)["*/a.lab"][0]] == ["北京", "தமிழ்", "'em"]
    assert format_mlf(read_mlf(typed)) == written.read_text()


def test_alternatives_and_levels(reference):
    nbest = find_labels(read_mlf(reference / "decode/nbest.mlf"), "some/dir/common_voice_zh-CN_18773308.rec")
    assert [[label.name for label in labels] for labels in nbest[:2]] == [["lu", "xu", "shi"], ["lu", "xu", "chi"]]
    first = next(iter(read_mlf(reference / "decode/align_states.mlf").values()))[0][0]
    assert first == Label("s2", 0, 100000, -44.946327, (("sil", -4777.545410), ("SIL", None)))


@pytest.mark.parametrize("seed", range(10))
def test_round_trips(tmp_path, seed):
    words, path = names(seed), tmp_path / "file"
    labels = [
        [Label(word, 5, 9, -1.5, ((word, None),)) for word in words],
        [Label(name) for name in ["12", ".", "///"]],
    ]
    write_mlf(path, {f"*/{word}.lab": labels for word in words})
    assert read_mlf(path) == {f"*/{word}.lab": labels for word in words}

    dictionary = {word: [Pronunciation(tuple(words[:2])), Pronunciation(("a",), word, 0.25)] for word in words}
    write_dictionary(path, dictionary)
    assert read_dictionary(path) == dictionary

    models = {word: words[index // 2 * 2] for index, word in enumerate(words)}
    write_model_list(path, models)
    assert read_model_list(path) == models

    pairs = [(Path(word), Path("out", word)) for word in words]
    write_script(path, pairs)
    assert read_script(path, 2) == pairs

    settings = {f"HPARM: KEY{index}": word for index, word in enumerate(words)}
    write_config(path, settings)
    assert {key: value.text for key, value in read_config(path).items()} == settings


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_mlf, "a\n", "f:1: is not a master label file"),
        (read_mlf, '#!MLF!#\n"*/a.lab"\nx\n', "f:2: the labels of .* do not end"),
        (read_mlf, '#!MLF!#\n"*" -> labels\n', "f:2: names the folder 'labels'"),
        (read_dictionary, "a x\nb y\\\n", "f:2: has an unmatched"),
        (read_model_list, "a b c\n", "f:1: needs one name"),
        (read_script, "'a b\n", "f:1: has an unmatched '"),
        (read_config, "# fine\nTARGETKIND MFCC\n", "f:2: cannot read"),
        (read_config, '#include "f"\n', "includes itself"),
    ],
)
def test_errors_name_the_line(tmp_path, read, text, message):
    with pytest.raises(SyllakitError, match=message):
        read(write(tmp_path / "f", text))
