"""A recording as it might have been made elsewhere: by another voice, in a room, in noise or on the telephone.

This works on samples, so it disturbs the pitch and the harmonics too, which `augment.py` cannot. It costs more.
"""

from collections.abc import Sequence

import numpy as np
import scipy.ndimage

from syllakit.acoustics.neural.inputs import PERIODICITY, PITCH
from syllakit.signal.audio.conditions import babble, generated_noise, in_noise, in_room, on_telephone, stretch_of
from syllakit.signal.audio.samples import Audio
from syllakit.signal.audio.voice import move_voice

# Shares of the copies. A copy has babble or noise, never both.
_VOICE_SHARE = 0.4
_ROOM_SHARE = 0.35
_TELEPHONE_SHARE = 0.25
_BABBLE_SHARE = 0.35
_NOISE_SHARE = 0.3
_RECORDED_SHARE = 0.7  # Of the noises; the rest are generated.

# The ranges from which each copy's values are drawn.
_T60 = (0.2, 0.85)
_DIRECT_DB = (-7.0, 7.0)
_DAMPING = (1.0, 2.0)
_BABBLE_DB = (5.0, 18.0)
_NOISE_DB = (3.0, 25.0)
_TALKERS = (3, 11)
_LOW_EDGE_HZ = (150.0, 380.0)
_HIGH_EDGE_HZ = (3200.0, 3800.0)
_CODECS = ("", "ULAW", "ALAW", "GSM610")
_NEW_PITCH_HZ = (165.0, 320.0)  # From a low woman's to a child's.
_FORMANTS_BY_PITCH = 0.24  # A voice that is an octave higher has formants about 18% higher.
_VOICED = 0.17  # The least periodicity of a voiced frame.


def distort(
    audio: Audio,
    analysed: np.ndarray,
    random: np.random.Generator,
    voices: Sequence[np.ndarray],
    noises: Sequence[np.ndarray] = (),
) -> Audio:
    """`analysed` is the recording's own analysis. Babble is made of `voices`; they and `noises` are at its rate."""
    length = len(audio.samples)
    if random.random() < _VOICE_SHARE:
        audio = _raise_voice(audio, analysed, random)
    if random.random() < _ROOM_SHARE:
        audio = in_room(audio, random, random.uniform(*_T60), random.uniform(*_DIRECT_DB), random.uniform(*_DAMPING))
    kind = random.random()
    if kind < _BABBLE_SHARE and voices:
        talkers = [voices[each] for each in random.permutation(len(voices))[: random.integers(*_TALKERS)]]
        audio = in_noise(audio, babble(talkers, length, random), random.uniform(*_BABBLE_DB))
    elif kind < _BABBLE_SHARE + _NOISE_SHARE:
        if noises and random.random() < _RECORDED_SHARE:
            noise = stretch_of(noises[int(random.integers(len(noises)))], length, random)
        else:
            noise = generated_noise(length, audio.rate, random)
        audio = in_noise(audio, noise, random.uniform(*_NOISE_DB))
    if random.random() < _TELEPHONE_SHARE:
        band = random.uniform(*_LOW_EDGE_HZ), random.uniform(*_HIGH_EDGE_HZ)
        audio = on_telephone(audio, band, _CODECS[random.integers(len(_CODECS))])
    return audio


def _raise_voice(audio: Audio, analysed: np.ndarray, random: np.random.Generator) -> Audio:
    octaves = scipy.ndimage.median_filter(analysed[:, PITCH], 5)
    is_voiced = analysed[:, PERIODICITY] > _VOICED
    if not is_voiced.any():
        return audio
    middle = np.median(octaves[is_voiced])
    new_middle = random.uniform(*np.log2(_NEW_PITCH_HZ))
    new_octaves = new_middle + np.clip((octaves - middle) * random.uniform(0.9, 1.4), -1, 0.8)
    formants = 2 ** (_FORMANTS_BY_PITCH * (new_middle - middle) + random.normal(0, 0.05))
    return move_voice(audio, 2**octaves * is_voiced, 2**new_octaves, formants, random)
