"""Synthesise a small Mandarin corpus: requests to the guide of a science park with invented companies.

The voices of dev and test are not in train, and neither are the companies that they ask for.

Writes  CORPUS/index.tsv, CORPUS/audio and CORPUS/keywords.txt
"""

import random
from pathlib import Path

from syllakit.base.io.tables import write_table
from syllakit.language.mandarin.language import Mandarin
from syllakit.local._synthesis import Request, Take, write_corpus
from syllakit.scripting.runtime.script import run_script

_VOICES = {"train": "m1 m2 m3 m4 m6 f1 f2 f3 f5 Andy", "dev": "m7 Annie", "test": "m5 f4 Michael"}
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


def make_mandarin_demo(corpus: Path, *, utterances: int = 600, nj: int = 1) -> None:
    chance, language = random.Random(0), Mandarin()
    names = [first + second for first in _NAME_CHARACTERS for second in _NAME_CHARACTERS if first != second]
    chance.shuffle(names)
    by_sound = {tuple(language.pronounce(name)): name for name in names[: 10 * _KEYWORD_COMPANIES]}
    companies = [(name, name + chance.choice(_TRADES)) for name in by_sound.values()]
    listed, others = companies[:_KEYWORD_COMPANIES], companies[_KEYWORD_COMPANIES:]
    write_table(corpus / "keywords.txt", ["keyword", "id"], [(alias, names[1]) for names in listed for alias in names])

    takes = []
    for split, voices in _VOICES.items():
        for number in range(utterances if split == "train" else max(utterances // 8, 10)):
            voice = voices.split()[number % len(voices.split())]
            text = chance.choice(_REQUESTS).format(chance.choice(chance.choice(others if split == "train" else listed)))
            text = chance.choice(_SMALL_TALK) if chance.random() < _SMALL_TALK_SHARE else text
            # Given characters, eSpeak would choose readings of its own.
            pinyin = " ".join(language.pronounce(text))
            request = Request(pinyin, f"cmn-latn-pinyin+{voice}", chance.randint(150, 210), chance.randint(35, 65))
            takes.append(Take(f"audio/{voice}_{number:04}.wav", voice, split, text, request, chance.uniform(15, 30)))
    write_corpus(corpus, takes, nj)


if __name__ == "__main__":
    run_script(make_mandarin_demo, __doc__)
