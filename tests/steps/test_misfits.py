import logging

import pytest

from syllakit.acoustics.model.folder import find_model
from syllakit.base.io.files import read_json, write_json
from syllakit.base.io.tables import read_table
from syllakit.language.mandarin.language import Mandarin
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.signal.datadir import Utterance, read_sequences, read_skipped, write_data_dir
from syllakit.steps._checkpoints import signature
from syllakit.steps._folders import labelled_features
from syllakit.steps.align_data import align_data
from syllakit.steps.make_features import make_feature_sets
from syllakit.steps.make_labels import make_labels
from syllakit.steps.prepare_lang import prepare_lang
from syllakit.steps.train_hmms import train_hmms
from tests.helpers import write_wav

SAID = ["wo3 yao4 zhi2 jie1 qu4 ji1 chang3", "jin1 tian1 xia4 wu3 kai1 hui4", "ta1 xi3 huan1 kan4 dian4 shi4"] * 3


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    data, lang, labels, features = (tmp_path_factory.mktemp(name) for name in "dlbf")
    speeches = speak([Request(pinyin, "cmn-latn-pinyin+m3", 140 + 3 * number) for number, pinyin in enumerate(SAID)])
    paths = [
        write_wav(data / f"{seed}.wav", in_a_room(each, 30, seed).audio.samples) for seed, each in enumerate(speeches)
    ]
    texts = ["ming2 nian2 hui2 lao3 jia1", *SAID[1:]]
    write_data_dir(data, [Utterance(path.stem, path, "s", text) for path, text in zip(paths, texts, strict=True)])
    prepare_lang(Mandarin(), lang)
    make_labels(data, lang, labels)
    make_feature_sets(data, {features: find_model("mandarin") / "features.cfg"}, max_seconds=10, nj=1)
    return labels, features, lang


@pytest.mark.parametrize("added", [{}, {"find_pauses": False}], ids=["0.3.0", "0.4.0 and 0.5.0"])
def test_the_checkpoints_of_a_release_still_count(folders, tmp_path, caplog, added):
    labels, features, lang = folders
    settings = {
        "mixtures": 1, "flat_passes": 1, "passes_per_size": 1, "beams": [250.0, 4000.0], "variance_floor": 0.01,
        "variance_prior": 10.0, "min_examples": 1, "min_frames_per_gaussian": 20.0, "occupancy_power": 0.2,
    }  # fmt: skip
    train_hmms(*folders, tmp_path, **settings)
    examples = labelled_features(labels, features)
    files = [labels / "phrases", lang / "dict", lang / "language.yaml", features / "features.cfg"]
    files += [path for path, _ in examples.values()]
    theirs = signature([settings | added, [(key, words) for key, (_, words) in examples.items()]], files)
    write_json(tmp_path / "training.json", read_json(tmp_path / "training.json") | {"signature": theirs})
    with caplog.at_level(logging.INFO):
        train_hmms(*folders, tmp_path, **settings)
    assert "going on after pass 2" in caplog.text


@pytest.mark.parametrize("drops", [False, True])
def test_a_wrong_transcript_is_listed_and_can_be_left_out(folders, tmp_path, drops):
    hmms, alignment = tmp_path / "hmms", tmp_path / "alignment"
    train_hmms(*folders, hmms, passes_per_size=1, drop_misfits=drops, init=find_model("mandarin"))
    align_data(*folders[:2], [hmms], alignment, trained=hmms)
    assert [row.cells["utterance"] for row in read_table(hmms / "misfits.tsv", ["utterance"])] == ["0"]
    assert [each.item for each in read_skipped(hmms / "skipped.tsv")] == ["0"] * drops
    assert ("0" in read_sequences(alignment / "spans")) != drops
