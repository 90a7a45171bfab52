"""Writing the same few sentences in each layout that users bring."""

import io
import tarfile
from functools import cache
from typing import NamedTuple

from pypinyin import Style, lazy_pinyin

from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.signal.audio.read import wav_bytes
from tests.helpers import write

TEXTS = {
    "mandarin": ["北京大学", "我要去北京", "今天天气很好", "大学在哪里"],
    "tamil": ["அவன் வந்தான்", "நல்ல பழம்", "அவள் பள்ளிக்கு வந்தாள்", "பழம் நல்லது"],
}
TO_TRADITIONAL = str.maketrans("学气里", "學氣裡")


class Clip(NamedTuple):
    speaker: int
    number: int
    text: str
    wav: bytes

    @property
    def split(self):
        return ["train", "train", "dev", "test"][self.speaker]

    @property
    def pinyin(self):
        return lazy_pinyin(self.text, Style.TONE3, neutral_tone_with_five=True)


@cache
def clips(language):
    """Four speakers, who each say three sentences."""
    said = [(speaker, number, TEXTS[language][(speaker + number) % 4]) for speaker in range(4) for number in range(3)]
    requests = [
        Request(" ".join(Clip(*each, b"").pinyin), f"cmn-latn-pinyin+m{each[0] + 1}")
        if language == "mandarin"
        else Request(each[2], f"ta+m{each[0] + 1}")
        for each in said
    ]
    return [
        Clip(*each, wav_bytes(in_a_room(speech, 25, 0).audio))
        for each, speech in zip(said, speak(requests), strict=True)
    ]


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def append(path, line):
    write(path, (path.read_text(encoding="utf-8") if path.exists() else "") + line + "\n")


def table(root, clip):
    if not (root / "index.csv").exists():
        append(root / "index.csv", "Text;Path;Speaker")
    put(root / f"a/{clip.speaker} {clip.number}.wav", clip.wav)
    append(root / "index.csv", f"{clip.text};a\\{clip.speaker} {clip.number}.wav;{clip.speaker:03}")


def folder(root, clip):
    put(root / f"s{clip.speaker}/0{clip.number}.WAV", clip.wav)
    write(root / f"s{clip.speaker}/0{clip.number}.{'lab' if clip.number else 'txt'}", clip.text, "utf-8-sig")


def kaldi(root, clip):
    name = f"s{clip.speaker}-{clip.number}"
    put(root / f"wav/{name}.wav", clip.wav)
    lines = {"wav.scp": f"r{name} wav/{name}.wav", "segments": f"{name} r{name} 0.05 -1", "text": f"{name} {clip.text}"}
    for file, line in (lines | {"utt2spk": f"{name} s{clip.speaker}"}).items():
        append(root / "data" / clip.split / file, line)


def common_voice(root, clip):
    if not (root / "validated.tsv").exists():
        append(root / "validated.tsv", "client_id\tpath\tsentence")
    put(root / f"clips/{clip.speaker}{clip.number}.mp3", clip.wav)
    append(root / "validated.tsv", f"s{clip.speaker}\t{clip.speaker}{clip.number}.mp3\t{clip.text}")


def thchs30(root, clip):
    name, data = f"A{clip.speaker}_{clip.number}.wav", root / "data_thchs30"
    put(data / "data" / name, clip.wav)
    write(data / f"data/{name}.trn", f"{clip.text[:2]} {clip.text[2:]}\n{' '.join(clip.pinyin)}\nphones\n")
    write(data / clip.split / f"{name}.trn", f"../data/{name}.trn\n")
    (data / clip.split / name).symlink_to(f"../data/{name}")


def aishell1(root, clip):
    """The first speaker is still packed."""
    name, wav = f"BAC009S000{clip.speaker}W000{clip.number}", root / "data_aishell/wav"
    append(wav.parent / "transcript/aishell_transcript_v0.8.txt", f"{name} {clip.text[:2]} {clip.text[2:]}")
    member = tarfile.TarInfo(f"{clip.split}/S000{clip.speaker}/{name}.wav")
    if clip.speaker:
        put(wav / member.name, clip.wav)
        return
    wav.mkdir(exist_ok=True)
    member.size = len(clip.wav)
    with tarfile.open(wav / "S0000.tar", "a") as archive:
        archive.addfile(member, io.BytesIO(clip.wav))


def aishell3(root, clip):
    name, part = f"SSB000{clip.speaker}000{clip.number}.wav", root / clip.split.replace("dev", "train")
    put(part / f"wav/{name[:7]}/{name}", clip.wav)
    append(part / "content.txt", f"{name}\t{' '.join(map(' '.join, zip(clip.text, clip.pinyin, strict=True)))}")


def _tab(name, clip):
    zhuyin = " ".join(lazy_pinyin(clip.text, Style.BOPOMOFO))
    text = clip.text.translate(TO_TRADITIONAL)
    return f"x {name} 1\r\n1 10 {(len(clip.wav) - 44) // 320 - 20}\r\n{text}\r\n-\r\n{zhuyin}\r\n"


def tcc300_wav(root, clip):
    name = f"M010{clip.speaker}0{clip.number}_0"
    write(root / f"NTU/NTUG1/{name}.TAB", _tab(name, clip), "big5")
    put(root / f"WAV/NTUG1/{name}.wav", clip.wav)


def tcc300_original(root, clip):
    name = f"M010{clip.speaker}0{clip.number}_0"
    write(root / f"NCKU/{name}.tab", _tab(name, clip), "big5")
    put(root / f"NCKU/{name}.vat", bytes(4096) + clip.wav[44:])


def openslr65(root, clip):
    name = f"tag_0000{clip.speaker}_0000000000{clip.number}"
    put(root / f"ta_in_male/{name}.wav", clip.wav)
    append(root / "line_index_male.tsv", f"{name}\t{clip.text}")


def openslr127(root, clip):
    name, part = f"ISTL_000020{clip.speaker}_000000{clip.number}", root / clip.split.replace("dev", "train")
    put(part / f"audio_files/{name}.wav", clip.wav)
    write(part / f"trans_files/{name}.txt", clip.text)


_ANY = [table, folder, kaldi, common_voice]
LAYOUTS = {
    "mandarin": [*_ANY, thchs30, aishell1, aishell3, tcc300_wav, tcc300_original],
    "tamil": [*_ANY, openslr65, openslr127],
}
QUICK = ["--nj=1", "--set=train.mixtures=1", "--set=train.flat_passes=2", "--set=train.passes_per_size=1"]


def make_corpus(root, layout, language="mandarin"):
    for clip in clips(language):
        layout(root, clip)
    return root
