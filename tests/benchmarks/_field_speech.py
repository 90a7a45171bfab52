"""The recordings of field.py under each condition, and the keywords that are sought in them."""

import re
import zlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.base.io.tables import read_table
from syllakit.base.io.text import read_text
from syllakit.signal.audio.conditions import babble, in_noise, in_room, on_telephone
from syllakit.signal.audio.read import read_audio
from syllakit.signal.audio.samples import Audio

RATE = 16000
CONDITIONS = ("clean", "telephone", "room", "babble")
COMMANDS = (
    "打开空调", "关闭空调", "打开电视", "关闭电视", "打开窗帘", "关闭窗帘", "播放音乐", "停止播放",
    "增大音量", "减小音量", "调高温度", "调低温度", "打开台灯", "关闭台灯", "开始扫地", "回去充电",
    "下一首", "上一首", "接听电话", "挂断电话",
)  # fmt: skip
ALONE = ("said", "changed", "added")
_TALKERS, _CONVERSATIONS_IN_DEV = 8, 6
_ALONE_EVERY = 3  # Clips, under the other conditions than the clean one.
_HAN = "[\u4e00-\u9fff]"


class Clip(NamedTuple):
    group: str  # A condition of Common Voice, or another kind of recording.
    number: int  # In its group.
    path: Path
    text: str = ""
    name: str | None = None  # The one that it holds, or ""; None if it is no trial.
    babble: tuple[Path, ...] = ()
    alone: tuple[tuple[str, str], ...] = ()  # Each with its kind.

    def load(self) -> Audio:
        audio, random = _read(self.path), _random(self.path)
        if self.group == "telephone":
            return on_telephone(audio)
        if self.group == "room":
            return in_room(audio, random, t60=0.6, direct_db=-3.0)
        if self.group == "babble":
            voices = [_read(path).samples for path in self.babble]
            return in_noise(audio, babble(voices, len(audio.samples), random), snr_db=10.0)
        return audio


@lru_cache(200)
def _read(path: Path) -> Audio:
    return read_audio(path).at_rate(RATE)


def _random(path: Path) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(path.name.encode()))


def list_clips(data: Path, split: str, conversations: Path | None) -> list[Clip]:
    clips = _common_voice(data / "common_voice_zh", split)
    for group in ("hsk_woman", "other_languages", "noise"):
        rows = [cells for _, cells in read_table(data / group / "index.tsv", ["path"]) if cells["split"] == split]
        clips += [Clip(group, n, data / group / row["path"], row.get("text", "")) for n, row in enumerate(rows)]
    if conversations:
        paths = sorted(conversations.glob("ma_*/*.wav"))
        paths = paths[:_CONVERSATIONS_IN_DEV] if split == "dev" else paths[_CONVERSATIONS_IN_DEV:]
        for number, path in enumerate(paths):
            text = "".join(re.findall(_HAN, read_text(path.with_suffix(".txt"))))
            clips.append(Clip("conversation", number, path, text))
    return clips


def _common_voice(corpus: Path, split: str) -> list[Clip]:
    rows = [cells for _, cells in read_table(corpus / f"{split}.tsv", ["path"], quoting=False)]
    trials = read_table(corpus / f"keyword_trials_{split}.tsv", ["path"])
    names = {Path(cells["path"]).name: cells["keyword"] for _, cells in trials}
    talkers = {row["client_id"]: corpus / "clips" / row["path"] for row in rows}
    characters = re.findall(_HAN, "".join(row["sentence"] for row in rows))
    clips = []
    for number, row in enumerate(rows):
        path = corpus / "clips" / row["path"]
        random = _random(path)
        others = [own for talker, own in talkers.items() if talker != row["client_id"]]
        voices = tuple(others[each] for each in random.permutation(len(others))[:_TALKERS])
        alone = _draw_alone(row["sentence"], characters, random)
        for group in CONDITIONS:
            own = alone if group == "clean" or number % _ALONE_EVERY == 0 else ()
            clips.append(Clip(group, number, path, row["sentence"], names.get(row["path"]), voices, own))
    return clips


def _draw_alone(text: str, characters: list[str], random: np.random.Generator) -> tuple[tuple[str, str], ...]:
    """A run of three to six characters; the same with one changed; and with two added at one end."""
    clause = max(re.findall(f"{_HAN}*", text), key=len)
    if len(clause) < 3:
        return ()
    length = min(random.choice([3, 3, 4, 4, 5, 6]), len(clause))
    said = clause[random.integers(len(clause) - length + 1) :][:length]
    place, (one, two, three) = random.integers(length), random.choice(characters, 3)
    changed = said[:place] + one + said[place + 1 :]
    added = said + two + three if random.random() < 0.5 else two + three + said
    return tuple((kind, str(word)) for kind, word in zip(ALONE, (said, changed, added), strict=True)
                 if (word in text) == (kind == "said"))  # fmt: skip
