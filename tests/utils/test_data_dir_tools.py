from dataclasses import replace

from syllakit.signal.audio.effects import Effect
from syllakit.signal.datadir import Utterance, read_data_dir, write_data_dir
from syllakit.utils.augment_data_dir import augment_data_dir
from syllakit.utils.split_data_dir import split_data_dir
from syllakit.utils.subset_data_dir import subset_data_dir
from tests.helpers import write_wav


def test_subset_split_and_augment(tmp_path):
    audio = write_wav(tmp_path / "a\u3000b.wav")
    utterances = [Utterance(f"u{number:02}", audio, f"s{number % 5}", "你 好", span=(0.1, 0.6)) for number in range(20)]
    write_data_dir(tmp_path / "all", utterances)
    assert read_data_dir(tmp_path / "all") == utterances

    split_data_dir(tmp_path / "all", tmp_path / "kept", tmp_path / "held", share=0.2)
    kept, held = ({each.speaker for each in read_data_dir(tmp_path / name)} for name in ("kept", "held"))
    assert (len(kept), len(held), kept & held) == (4, 1, set())

    subset_data_dir(tmp_path / "all", 1, tmp_path / "one")
    augment_data_dir(tmp_path / "one", tmp_path / "more", copies=1)
    original, copy = read_data_dir(tmp_path / "more")
    assert original in utterances
    assert (copy.load().samples == copy.load().samples).all()
    noise = replace(copy, effect=Effect(0, 0, 0, 40)).load().samples - original.load().samples
    assert 0.009 < noise.std() / original.load().samples.std() < 0.011
