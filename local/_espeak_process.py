"""Speaks with eSpeak NG: requests as JSON on standard input, speech as JSON on standard output.

The synthesiser keeps state between calls, so only a process of its own gives the same speech each time.
"""

import base64
import ctypes
import json
import sys
from typing import Any

import espeakng_loader

# Constants of eSpeak NG's C interface.
_SYNCHRONOUS = 2
_PHONEME_EVENTS = 1
_UTF8_WITH_PHONEMES = 0x101
_END_OF_EVENTS = 0
_PHONEME = 7
_PARAMETERS = {"rate": 1, "pitch": 3, "range": 4, "gap": 7}


class _Event(ctypes.Structure):
    _fields_ = [
        *[(name, ctypes.c_int) for name in ("type", "identifier", "position", "length", "milliseconds", "sample")],
        ("user_data", ctypes.c_void_p),
        ("name", ctypes.c_char * 8),
    ]


def main() -> None:
    library = ctypes.CDLL(espeakng_loader.get_library_path())
    rate = library.espeak_Initialize(_SYNCHRONOUS, 0, espeakng_loader.get_data_path().encode(), _PHONEME_EVENTS)
    library.espeak_ng_SetRandSeed(ctypes.c_long(1))
    samples = bytearray()
    phonemes = []

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.POINTER(_Event))
    def receive(chunk: int, count: int, events: Any) -> int:
        if chunk:
            samples.extend(ctypes.string_at(chunk, 2 * count))
        index = 0
        while (event := events[index]).type != _END_OF_EVENTS:
            if event.type == _PHONEME:
                phonemes.append((event.name.decode(errors="replace"), event.milliseconds / 1000))
            index += 1
        return 0

    library.espeak_SetSynthCallback(receive)
    for request in json.load(sys.stdin):
        if library.espeak_SetVoiceByName(request["voice"].encode()):
            sys.exit(f"no voice {request['voice']}")
        for name, parameter in _PARAMETERS.items():
            library.espeak_SetParameter(parameter, request[name], 0)
        text = request["text"].encode() + b"\0"
        library.espeak_Synth(text, ctypes.c_size_t(len(text)), 0, 0, 0, _UTF8_WITH_PHONEMES, None, None)
        print(json.dumps({"rate": rate, "samples": base64.b64encode(samples).decode(), "phonemes": phonemes}))
        samples.clear()
        phonemes.clear()


if __name__ == "__main__":
    main()
