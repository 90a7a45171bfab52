"""Synthesise a small Mandarin corpus: requests to the guide of a science park with invented companies.

The voices of dev and test are not in train, and neither are the companies that they ask for.
--tonal-twins of those companies have a twin whose name differs in tone alone, which only the tones can tell apart.

Writes  CORPUS/index.tsv, CORPUS/audio and CORPUS/keywords.txt
"""

import random
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.tables import write_table
from syllakit.language.mandarin.language import Mandarin
from syllakit.local._synthesis import Request, Take, voice_in_turn, write_corpus
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import SPLITS

# Several of these differ in tone alone.
_NAME_CHARACTERS = (
    "晶景静星兴信新联力立丽华宏鸿光广远元源达大通同泰台科可瑞安邦博创德东飞"
    "丰富高海和佳捷凯康蓝龙美明南鹏奇庆荣山盛思天威文西阳永宇云展正智中卓"
)
_TRADES = ["科技", "电子", "光电", "材料", "生物", "能源", "精密", "通信"]
_REQUESTS = [
    "我要去{}", "{}怎么走", "请带我到{}好吗", "{}", "请问，{}在哪里", "帮我查一下{}的电话", "{}几点下班",
    "到{}要多久", "你好，我找{}", "{}附近有没有餐厅", "下午我们参观{}", "给我{}的地址",
]  # fmt: skip
_SMALL_TALK = ["今天天气很好", "谢谢你的帮忙", "停车场在哪里", "我想喝一杯咖啡", "班车什么时候来", "请再说一次"]
_SMALL_TALK_SHARE = 0.2
_KEYWORD_COMPANIES = 60


class _Company(NamedTuple):
    short_name: str
    full_name: str


def make_mandarin_demo(corpus: Path, *, utterances: int = 600, tonal_twins: int = 8, nj: int = 1) -> None:
    chance = random.Random(0)
    language = Mandarin()
    companies = _invent_companies(language, chance)
    twins = list(islice(_tonal_twins(companies, language), tonal_twins))
    listed = companies[: _KEYWORD_COMPANIES - len(twins)] + twins
    others = companies[_KEYWORD_COMPANIES:]
    aliases = [(name, company.full_name) for company in listed for name in company]
    write_table(corpus / "keywords.txt", ["keyword", "id"], aliases)

    takes = []
    for split in SPLITS:
        count = utterances if split == "train" else max(utterances // 8, 10)
        for number in range(count):
            voice = voice_in_turn(split, number)
            text = _sentence(others if split == "train" else listed, chance)
            # Given characters, eSpeak would choose readings of its own.
            pinyin = " ".join(language.pronounce(text))
            request = Request(pinyin, f"cmn-latn-pinyin+{voice}", chance.randint(150, 210), chance.randint(35, 65))
            takes.append(Take(f"audio/{voice}_{number:04}.wav", voice, split, text, request, chance.uniform(15, 30)))
    write_corpus(corpus, takes, nj)


def _invent_companies(language: Mandarin, chance: random.Random) -> list[_Company]:
    """No two of them sound alike."""
    names = [first + second for first in _NAME_CHARACTERS for second in _NAME_CHARACTERS if first != second]
    chance.shuffle(names)
    by_sound = {tuple(language.pronounce(name)): name for name in names[: 10 * _KEYWORD_COMPANIES]}
    return [_Company(name, name + chance.choice(_TRADES)) for name in by_sound.values()]


def _tonal_twins(companies: list[_Company], language: Mandarin) -> Iterator[_Company]:
    """A new company for each of the first half of the listed ones, where one character can change its tone."""
    taken = {tuple(language.pronounce(company.short_name)) for company in companies}
    syllables = {character: language.word(language.pronounce(character)[0]) for character in _NAME_CHARACTERS}
    for name, full_name in companies[: _KEYWORD_COMPANIES // 2]:
        for twin in _respellings(name, syllables):
            sound = tuple(language.pronounce(twin))
            if sound not in taken:
                taken.add(sound)
                yield _Company(twin, full_name.replace(name, twin, 1))
                break


def _respellings(name: str, syllables: dict[str, str]) -> Iterator[str]:
    """The name with one character replaced by any of the same syllable. `syllables` are without their tones."""
    for own in name:
        yield from (name.replace(own, other) for other in syllables if syllables[other] == syllables[own])


def _sentence(companies: list[_Company], chance: random.Random) -> str:
    request = chance.choice(_REQUESTS)
    company = chance.choice(companies)
    name = chance.choice(company)
    if chance.random() < _SMALL_TALK_SHARE:
        return chance.choice(_SMALL_TALK)
    return request.format(name)


if __name__ == "__main__":
    run_script(make_mandarin_demo, __doc__)
