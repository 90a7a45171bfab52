"""What is held out stays so, and stays counted."""

import shutil

import numpy as np
import pytest

from syllakit.base.split_names import split_named
from syllakit.local.prepare_data import prepare_data
from syllakit.local.prepare_tamil_text import prepare_tamil_text, split_of
from syllakit.signal.datadir import SPLITS, Utterance, in_speaker_order, read_data_dir, read_skipped, write_data_dir
from tests.helpers import cli, cli_json, voice, write, write_wav


def recording(path):
    return write_wav(path, voice(100 + len(list(path.parent.glob("*.wav")))))


def kaldi_dir(folder, names, prefix=""):
    for name in names:
        if not (folder.parents[1] / f"{name}.wav").exists():
            recording(folder.parents[1] / f"{name}.wav")
    write(folder / "text", "".join(f"{prefix}{name} 好{name}\n" for name in names))
    write(folder / "wav.scp", "".join(f"{prefix}{name} {name}.wav\n" for name in names))


def table(folder, header, rows):
    for row in rows:
        if not row.startswith("gone"):
            recording(folder / row.split(",")[0])
    write(folder / "index.csv", "\n".join([header, *rows]))
    return folder


def prepared(corpus, data, **options):
    prepare_data([corpus], data, **options)
    return [[each.id for each in read_data_dir(data / split)] for split in SPLITS]


def test_the_usual_names_of_splits():
    expected = {
        "train": ["Training", "train-clean-100", "train_nodev", "tr_no_dev", "tr05_real", "训练集"],
        "dev": ["valid", "dev93", "train_dev", "cv", "dev-other"],
        "test": ["eval2000", "test_cv", "aishell_test", "et05", "測試集"],
        "": ["devi", "contest", "all", "validated"],
    }
    for split, names in expected.items():
        assert {split_named(name) for name in names} == {split}


@pytest.mark.parametrize("names", [SPLITS, ("train_si84", "dev93", "eval92")])
def test_kaldi_s_copies_are_passed_over(tmp_path, names):
    data = tmp_path / "data"
    train, dev, test = names
    copies = {f"{test}_hires": "ef", "train_1k": "a", "all": "abcdef", f"{train}_cleaned": "x"}
    for name, utterances in ({train: "ab", dev: "cd", test: "ef"} | copies).items():
        kaldi_dir(data / name, utterances)
    kaldi_dir(data / "train_speeds", "ab", "sp0.9-")
    shutil.copytree(data / train, data / f"{train}/split2/1", ignore=shutil.ignore_patterns("split2"))
    assert prepared(data, tmp_path / "w") == [["a", "b"], ["c", "d"], ["e", "f"]]
    listed = {each.item for each in read_skipped(tmp_path / "w/skipped.tsv")}
    assert listed == {str(data / name) for name in [*copies, "train_speeds"]}


def test_a_perturbed_copy_of_test_is_not_trained_on(tmp_path):
    data = tmp_path / "data"
    kaldi_dir(data / "dev", "c")
    kaldi_dir(data / "test", "e")
    kaldi_dir(data / "all_sp", "ace", "sp1.1-")
    write(data / "all_sp/wav.scp", "".join(f"sp1.1-{name} {recording(data / f'{name}1.wav')}\n" for name in "ace"))
    assert prepared(data, tmp_path / "w") == [["sp1.1-a"], ["c"], ["e"]]


def test_folders_with_longer_names_are_splits_only_beside_train(tmp_path):
    for name in ["train-100/ann/1", "dev-clean/dev_kumar/2", "test-other/test_user/3"]:
        recording(tmp_path / f"c/{name}.wav")
        write(tmp_path / f"c/{name}.txt", "好")
    assert prepared(tmp_path / "c", tmp_path / "w") == [["1"], ["2"], ["3"]]
    assert read_data_dir(tmp_path / "w/dev")[0].speaker == "dev_kumar"


def test_what_two_splits_share_is_reported_and_test_keeps_its_speech(tmp_path, capsys):
    rows = ["a.wav,s1,train,你好", "b.wav,s1,train,二", "c.wav,s2,dev,三", "d.wav,S1,test,你 好。", "e.wav,s3,test,五"]
    corpus = table(tmp_path / "c", "path,speaker_id,set,text", rows)
    shutil.copy(corpus / "b.wav", corpus / "c.wav")
    (corpus / "link.wav").symlink_to("e.wav")
    write(
        corpus / "index.csv", "\n".join(["path,speaker_id,set,text", *rows, "link.wav,s1,train,五", "e.wav,s2,dev,五"])
    )
    overlaps = prepare_data([corpus], tmp_path / "w")["corpus"]["overlaps"]
    assert [tuple(each.values())[:4] for each in overlaps] == [
        ("recording", "train", "dev", 1),
        ("speaker", "train", "test", 1),
        ("sentence", "train", "test", 1),
    ]
    assert prepared(corpus, tmp_path / "w") == [["a", "b"], ["c"], ["d", "e"]]
    assert [each.item for each in read_skipped(tmp_path / "w/skipped.tsv")] == [f"{corpus}/index.csv:8", "link"]
    cli("validate", corpus, "--nj=1")
    printed = capsys.readouterr().out
    assert "1 speaker is in both train and test" in printed
    assert "S1 and s1 differ in case alone" in printed


@pytest.mark.parametrize(("others", "expected"), [([], ["gone"]), (["d.wav,s3,test,四"], ["d", "gone"])])
def test_missing_audio_stays_in_test(tmp_path, others, expected):
    rows = ["a.wav,s1,train,一", "gone0.wav,s1,train,一", "c.wav,s2,dev,二", "gone.wav,s3,test,三", *others]
    assert prepared(table(tmp_path / "c", "path,speaker,split,text", rows), tmp_path / "w") == [["a"], ["c"], expected]
    assert "index.csv:5: text without audio" in dict(read_skipped(tmp_path / "w/skipped.tsv"))["gone"]


def test_missing_audio_follows_its_speaker_into_a_test_that_is_cut(tmp_path):
    rows = [f"{name}{speaker}.wav,s{speaker},好" for name in ("a", "gone") for speaker in range(3)]
    train, dev, (heard, lost) = prepared(table(tmp_path / "c", "path,speaker,text", rows), tmp_path / "w")
    assert (len(train), len(dev), lost) == (1, 1, heard.replace("a", "gone"))


def test_segments_channels_and_archives(tmp_path, capsys):
    left, right = (np.rint(np.pad(voice(f0), 4000)) for f0 in (120, 200))
    content = write_wav(tmp_path / "call.wav", np.c_[left, right]).read_bytes()
    write(tmp_path / "c/wav.scp", "call wav.ark:5\nbad wav.ark:9\n")
    (tmp_path / "c/wav.ark").write_bytes(b"call " + content + b"next " + content)
    write(tmp_path / "c/segments", "a call 0 -1 0\nb call 0.1 1.2 1\nc call 0.2 -1 B\nd call 0 9\ne bad 0 1\n")
    write(tmp_path / "c/text", "".join(f"{key} 好\n" for key in "abcde"))
    (report,) = cli_json(capsys, "validate", tmp_path / "c", "--nj=1")[1]
    assert [each["place"].rpartition("/")[2] for each in report["problems"]] == ["segments:4", "wav.scp:2"]

    prepare_data([tmp_path / "c"], tmp_path / "w")
    found = {each.id: each for split in SPLITS for each in read_data_dir(tmp_path / "w" / split)}
    for key, samples in {"a": left, "b": right[1600:], "c": right[3200:]}.items():
        np.testing.assert_array_equal(found[key].load().samples, samples)
    write_data_dir(tmp_path / "all", list(found.values()))
    assert (tmp_path / "all/segments").read_text() == "a a 0 1.0\nb b 0.1 1.2\nc c 0.2 1.0\n"


def test_a_table_s_channel_goes_before_the_corpus_s(tmp_path):
    rows = ["a.wav,train,,一", "b.wav,dev,left,二", "c.wav,test,1,三"]
    corpus = table(tmp_path / "c", "path,split,channel,text", rows)
    assert (
        cli("run", "mandarin_kws", "--corpus", corpus, "--work", tmp_path / "w", "--stop-stage=1", "--channel=2") == 0
    )
    assert [read_data_dir(tmp_path / "w/data" / split)[0].channel for split in SPLITS] == [2, 0, 1]


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        ("1:ann 2:bob", "1 2"),
        ("1:bob 2:ann ann-3:ann", "bob-1 ann-2 ann-3"),
        ("z:li a:li-na", "li!-z li-na!-a"),
    ],
)
def test_ids_sort_as_their_speakers_do(tmp_path, pairs, expected):
    utterances = [
        Utterance(key, tmp_path, speaker, "好") for key, speaker in (each.split(":") for each in pairs.split())
    ]
    assert [each.id for each in in_speaker_order(utterances)] == expected.split()


def test_a_written_split_is_in_kaldi_s_order(tmp_path):
    rows = ["1.wav,bob,train,一", "2.wav,ann,train,二", "3.wav,cy,dev,三", "4.wav,di,test,四"]
    assert prepared(table(tmp_path / "c", "path,speaker,split,text", rows), tmp_path / "w")[1:] == [["3"], ["4"]]
    assert (tmp_path / "w/train/utt2spk").read_text() == "ann-2 ann\nbob-1 bob\n"
    assert (tmp_path / "w/train/utt2given").read_text() == "ann-2 2\nbob-1 1\n"


def test_a_held_out_sentence_that_is_wrapped_over_lines_is_not_trained_on(tmp_path):
    spoken = {"train": "அவள் பாடினாள்", "dev": "அவன் வந்தான்", "test": "நான் நல்ல பழம் தின்றேன்"}
    for split, text in spoken.items():
        write_data_dir(tmp_path / "data" / split, [Utterance(split, tmp_path, split, text)])
    lines = ["சரி வா", "நேற்று நான் நல்ல", "பழம் தின்றேன் என்றான்", "அவன்", "வந்தான்", "நான் பழம் வாங்கினேன்"]
    assert {split_of(line.split()) for line in lines} == {"train"}
    prepare_tamil_text(tmp_path / "data", tmp_path / "out", texts=[write(tmp_path / "a.txt", "\n".join(lines))])
    assert (tmp_path / "out/train.txt").read_text(encoding="utf-8").splitlines() == [
        lines[0],
        lines[5],
        spoken["train"],
    ]
