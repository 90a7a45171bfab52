"""Synthesise one sentence of Mandarin or Tamil with eSpeak NG, to have a recording to try.

Writes  AUDIO, a WAV file. One that is there already is not replaced
"""

from pathlib import Path

from syllakit.base.io.files import write_bytes
from syllakit.errors import SyllakitError, bad_file
from syllakit.language.mandarin.language import Mandarin
from syllakit.language.tamil.script import TAMIL_WORD
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.read import wav_bytes

_WORDS_A_MINUTE = 150
_NOISE_DB = 30  # Below the speech. No microphone gives exact silence.


def speak_text(text: str, audio: Path) -> None:
    if audio.exists():
        raise bad_file(audio, "exists already; give another name")
    if audio.suffix.lower() != ".wav":
        raise bad_file(audio, "would be a WAV file; give a name that ends in .wav")
    if not any(map(str.isalnum, text)):
        raise SyllakitError("there is nothing to say; give some Chinese or Tamil words")
    if TAMIL_WORD.search(text):
        request = Request(text, "ta", _WORDS_A_MINUTE)
    else:
        # Given characters, eSpeak would choose readings of its own.
        request = Request(" ".join(Mandarin().pronounce(text)), "cmn-latn-pinyin+m3", _WORDS_A_MINUTE)
    (speech,) = speak([request])
    write_bytes(audio, wav_bytes(in_a_room(speech, _NOISE_DB, seed=0).audio))


if __name__ == "__main__":
    run_script(speak_text, __doc__)
