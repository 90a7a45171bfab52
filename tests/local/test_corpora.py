import shutil
import tarfile

import numpy as np
import pytest

from syllakit.errors import SyllakitError
from syllakit.local.prepare_data import prepare_data, read_corpus
from syllakit.signal.datadir import Phrase, read_data_dir, read_skipped
from tests.helpers import contents, voice, write, write_wav
from tests.layouts import kaldi, make_corpus

TAB = "x {} 2\r\n1 20 25\r\n你好，\r\n-\r\nㄋㄧˇ ㄏㄠˇ\r\n2 45 25\r\n銀行。\r\n-\r\nㄧㄣˊ ㄏㄤˊ\r\n"


def utterances(folder):
    corpus = read_corpus(folder, folder / "scratch")
    corpus.settle_ids()
    return {utterance.id: utterance for utterance, _ in corpus.entries}, corpus


def test_tcc300_wav_edition(tmp_path):
    for group in ["NTUG1", "NTUG2"]:
        write(tmp_path / f"NTU/{group}/F010101_0.TAB", TAB.format("F010101_0"), "big5")
        write_wav(tmp_path / f"WAV/{group}/f010101_0.WAV")
    write(tmp_path / "NTU/NTUG1/misnamed.tab", TAB.format("M010201_0"), "big5")
    write_wav(tmp_path / "WAV/NTUG1/M010201_0.wav")
    write(tmp_path / "NTU/NTUG1/cut.TAB", TAB.format("cut")[:30], "big5")
    found, corpus = utterances(tmp_path)
    assert {each.speaker: each.audio.parent.name for each in found.values()} == {
        "NTUG1-F0101": "NTUG1",
        "NTUG2-F0101": "NTUG2",
        "NTUG1-M0102": "NTUG1",
    }
    assert found["NTUG2-F010101_0"].text == "你好，銀行。"
    assert found["NTUG2-F010101_0"].phrases == (Phrase(0.2, 0.45, "ㄋㄧˇ ㄏㄠˇ"), Phrase(0.45, 0.7, "ㄧㄣˊ ㄏㄤˊ"))
    assert [entry.item for entry in corpus.skipped] == [str(tmp_path / "NTU/NTUG1/cut.TAB")]


def test_tcc300_original_edition_survives_the_data_directory(tmp_path):
    samples = voice(150).astype("<i2")
    for speaker in ["F0101", "F0102", "M0103"]:
        write(tmp_path / f"c/NCTU/{speaker}01.tab", TAB.format(speaker), "big5")
        (tmp_path / f"c/NCTU/{speaker}01.VAT").write_bytes(bytes(4096) + samples.tobytes())
    prepare_data([tmp_path / "c"], tmp_path / "data")
    (utterance,) = read_data_dir(tmp_path / "data/train")
    np.testing.assert_array_equal(utterance.load().samples, samples)
    assert len(utterance.phrases) == 2


def test_common_voice_columns_go_by_name_without_quoting(tmp_path):
    for split, name in [("train", "a"), ("dev", "b"), ("test", "c")]:
        write(tmp_path / f"{split}.tsv", f'sentence\tage\tpath\tclient_id\n"你好\t\t{name}.mp3\ts{name}\n')
        write_wav(tmp_path / f"clips/{name}.mp3")
    entries = [
        (each.id, each.speaker, each.text, split) for each, split in read_corpus(tmp_path, tmp_path / "scratch").entries
    ]
    assert entries == [("a", "sa", '"你好', "train"), ("b", "sb", '"你好', "dev"), ("c", "sc", '"你好', "test")]


def test_aishell3_keeps_its_tones_as_spoken(tmp_path):
    write(tmp_path / "test/content.txt", "SSB00010001.wav\t我 wo3 很 hen2 好 hao3 你 ni3\n")
    write_wav(tmp_path / "test/wav/SSB0001/SSB00010001.flac")
    ((utterance, split),) = read_corpus(tmp_path, tmp_path / "scratch").entries
    assert (utterance.speaker, utterance.reading, split) == ("SSB0001", "wo3 hen2 hao3 , ni3", "test")


def test_a_table_lists_what_it_cannot_use(tmp_path):
    for name in ["s1/01.wav", "s2/01.wav", "s1/a 2.wav", "s1/lonely.wav", "s1/._01.wav", "__MACOSX/x.wav"]:
        write_wav(tmp_path / name)
    write(tmp_path / "index.csv", "path,text\ns1\\01.wav,一\ns2/01.wav,二\ns1/a 2.wav,三\ns2/01.wav,二\ngone.wav,四\n")
    found, corpus = utterances(tmp_path)
    assert {key: each.text for key, each in found.items()} == {"s1-01": "一", "s2-01": "二", "a_2": "三"}
    reasons = sorted(entry.reason.split(":")[0] for entry in corpus.skipped)
    assert reasons == ["01 is given twice; one is kept", "audio without text", "text without audio"]


@pytest.mark.parametrize(("speakers", "method"), [(10, "by speaker"), (1, "by utterance")])
def test_splits_do_not_depend_on_the_order_of_rows(tmp_path, speakers, method):
    rows = [f"{number}.wav\t好\ts{number % speakers}\n" for number in range(40)]
    for number in range(40):
        write_wav(tmp_path / f"c/{number}.wav", np.zeros(9))
    splits = []
    for order in (rows, rows[::-1]):
        write(tmp_path / "c/index.tsv", "path\ttext\tspeaker\n" + "".join(order))
        assert method in prepare_data([tmp_path / "c"], tmp_path / "data")["corpus"]["splits"]
        splits.append([read_data_dir(tmp_path / "data" / split) for split in ("train", "dev", "test")])
    assert splits[0] == splits[1]
    assert sum(map(len, splits[0])) == 40
    assert sum(len({each.speaker for each in split}) for split in splits[0]) == max(speakers, 3)
    assert not read_skipped(tmp_path / "data/skipped.tsv")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            {"line_index_male.tsv": "tag_01_1\tவா\ntag_02_1\tபோ", "ta_in_male/tag_01_1.wav": "", "tag_02_1.wav": ""},
            [("tag_01", "வா", ""), ("tag_02", "போ", "")],
        ),
        (
            {"test/audio_files/ISTL_0000202_0000009.wav": "", "test/trans_files/ISTL_0000202_0000009.txt": "வா\n"},
            [("ISTL_0000202", "வா", "test")],
        ),
    ],
)
def test_openslr(tmp_path, files, expected):
    for name, text in files.items():
        write(tmp_path / name, text)
    assert [
        (each.speaker, each.text, split) for each, split in read_corpus(tmp_path, tmp_path / "scratch").entries
    ] == expected


def test_openslr65_keeps_held_out_sentences_out_of_train(tmp_path):
    ids = [(f"taf_{speaker:02}_{take}", (3 * speaker + take) % 25) for speaker in range(10) for take in range(5)]
    write(tmp_path / "c/line_index_female.tsv", "\n".join(f"{name}\tவா {sentence}" for name, sentence in ids))
    for name, _ in ids:
        write(tmp_path / f"c/{name}.wav", "")
    prepare_data([tmp_path / "c"], tmp_path / "data")
    train, dev, test = (
        {each.text for each in read_data_dir(tmp_path / "data" / name)} for name in ("train", "dev", "test")
    )
    assert train
    assert not train & (dev | test)


def test_an_unknown_layout_names_a_remedy(tmp_path):
    with pytest.raises(SyllakitError, match=r"add an index\.tsv"):
        read_corpus(tmp_path, tmp_path / "scratch")


def test_a_command_in_wav_scp_runs_only_when_allowed(tmp_path):
    corpus, witness = make_corpus(tmp_path / "c", kaldi), tmp_path / "ran"
    scp = corpus / "data/train/wav.scp"
    write(
        scp,
        scp.read_text()
        .replace("wav/s0-0.wav", f"touch '{witness}'; cat wav/s0-0.wav |")
        .replace("wav/s0-1.wav", "false |"),
    )
    prepare_data([corpus], tmp_path / "data")
    assert not witness.exists()
    assert [(each.item, "--allow-commands" in each.reason) for each in read_skipped(tmp_path / "data/skipped.tsv")] == [
        (f"{scp}:{line}", True) for line in (1, 2)
    ]
    prepare_data([corpus], tmp_path / "data", allow_commands=True)
    first = read_data_dir(tmp_path / "data/train")[0]
    assert (first.id, first.audio.read_bytes()) == ("s0-0", (corpus / "wav/s0-0.wav").read_bytes())
    assert "the command failed" in read_skipped(tmp_path / "data/skipped.tsv")[0].reason


@pytest.mark.parametrize("encoding", ["utf-16", "gbk"])
def test_a_kaldi_directory_lists_each_bad_line(tmp_path, encoding):
    write_wav(tmp_path / "我们的录音 文件.wav")
    write(tmp_path / "wav.scp", "r 我们的录音 文件.wav\rlonely x.wav\r", encoding)
    write(tmp_path / "segments", "001 r 0 0.4\nNA r 0.4 0.9\nback r 2 1\nmute r 1 2\nlost q 0 1\n")
    write(tmp_path / "text", "001 一\nNA 二\n001 三\nback 四\nlost 五\n")
    found, corpus = utterances(tmp_path)
    assert {key: (each.text, each.span) for key, each in found.items()} == {
        "001": ("一", (0, 0.4)),
        "NA": ("二", (0.4, 0.9)),
    }
    places = sorted(entry.item.rpartition("/")[2] for entry in corpus.skipped)
    assert places == ["segments:3", "segments:4", "text:3", "text:5", "wav.scp:2"]


def test_no_member_of_an_archive_is_written_outside_the_work_directory(tmp_path):
    write(tmp_path / "c/aishell_transcript_v0.8.txt", "BAC009S0002W0001 好\n")
    with tarfile.open(tmp_path / "c/S0002.tar.gz", "w:gz") as archive:
        archive.add(write_wav(tmp_path / "a.wav"), "../../../BAC009S0002W0001.wav")
    write(tmp_path / "c/S0003.tar.gz", "not an archive")
    corpus = read_corpus(tmp_path / "c", tmp_path / "w/deep/er")
    assert [each.audio for each, _ in corpus.entries] == [tmp_path / "w/deep/er/S0002/BAC009S0002W0001.wav"]
    assert ["cannot be unpacked" in each.reason for each in corpus.skipped] == [True]


def test_audio_that_is_made_does_not_depend_on_the_number_of_jobs(tmp_path):
    for number in range(9):
        write_wav(tmp_path / f"k/{number}.wav", voice(100 + number))
        with tarfile.open(write(tmp_path / f"a/S000{number}.tar", ""), "w") as archive:
            archive.add(tmp_path / f"k/{number}.wav", f"train/S000{number}W1.wav")
    write(tmp_path / "a/aishell_transcript.txt", "".join(f"S000{number}W1 好\n" for number in range(9)))
    # The last command repeats the first, and the one before it fails.
    commands = [f"r{number} echo >> runs; cat {name}.wav |\n" for number, name in enumerate([*range(10), 0])]
    write(tmp_path / "k/wav.scp", "".join(commands))
    write(tmp_path / "k/text", "".join(f"r{number} 好\n" for number in range(11)))
    outcomes = []
    for nj in (1, 2):
        shutil.rmtree(tmp_path / "w", ignore_errors=True)
        corpora = [read_corpus(tmp_path / name, tmp_path / "w" / name, allow_commands=True, nj=nj) for name in "ak"]
        outcomes.append(([(each.entries, each.skipped) for each in corpora], contents(tmp_path / "w")))
    assert outcomes[0] == outcomes[1]
    assert [(len(each.entries), len(each.skipped)) for each in corpora] == [(9, 0), (10, 1)]
    assert (tmp_path / "k/runs").read_text().count("\n") == 2 * 10


def test_a_folder_may_have_splits_and_timed_labels(tmp_path):
    for name, text in {"test/ann/1": "0 5 sil\n5 9 ni3\n9 12 hao3 -7.5\n", "train/bob/day/1": "好\n的"}.items():
        write_wav(tmp_path / f"{name}.wav"), write(tmp_path / f"{name}.lab", text)
    write(tmp_path / "README.txt", "notes"), write(tmp_path / "train/bob/2.txt", "孤")
    corpus = utterances(tmp_path)[1]
    assert [(each.speaker, each.text, split) for each, split in corpus.entries] == [
        ("ann", "ni3 hao3", "test"),
        ("bob", "好 的", "train"),
    ]
    assert [entry.item for entry in corpus.skipped] == [str(tmp_path / "train/bob/2.txt")]
