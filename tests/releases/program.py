"""A program written against 0.3.0. It uses each public name, argument and result field of that release.

Do not change it: `store.py` ran it with 0.3.0, and every later release must give the answers that were stored.
"""

import math
from pathlib import Path

import numpy as np
import soundfile

import syllakit

KEYWORDS = ["北京", syllakit.Keyword("大学", id="school"), syllakit.Keyword("TQ", "weather", "tian1 qi4", 0.0)]


def intervals(found):
    assert all(isinstance(each, syllakit.Interval) for each in found)
    return [[each.label, each.start, each.end] for each in found]


def candidates(found):
    assert all(isinstance(each, syllakit.Candidate) for each in found)
    assert all(isinstance(syllable, syllakit.Syllable) for each in found for syllable in each.syllables)
    return [
        {
            "keyword": [each.keyword, each.id, each.start, each.end],
            "scores": [each.score, each.acoustic_score, each.duration_score, each.tone_score],
            "confidence": each.confidence,
            "syllables": [[part.syllable, part.start, part.end, part.heard_tone] for part in each.syllables],
        }
        for each in found
    ]


def spotting(found):
    assert isinstance(found, syllakit.Spotting)
    return {"hits": candidates(found.hits), "candidates": candidates(found.candidates), "duration": found.duration}


def transcript(heard):
    assert isinstance(heard, syllakit.Transcript)
    assert all(isinstance(each, syllakit.Alternative) for each in heard.alternatives)
    alternatives = [[each.text, each.score] for each in heard.alternatives]
    return {"text": heard.text, "words": intervals(heard.words), "n_best": alternatives, "duration": heard.duration}


def alignment(aligned):
    assert isinstance(aligned, syllakit.Alignment)
    return {"words": intervals(aligned.words), "units": intervals(aligned.units), "duration": aligned.duration}


def use_mandarin(model_folder, audio, scratch, scorer):
    lexicon = scratch / "lexicon.txt"
    lexicon.write_text("甲乙 bei3 jing1\n", encoding="utf-8")
    keyword_list = scratch / "keywords.txt"
    keyword_list.write_text("大学\n甲乙\n", encoding="utf-8")
    samples, rate = soundfile.read(audio, dtype="int16")
    stereo = np.column_stack([samples, samples]) / 32768

    model = syllakit.load_model(model=model_folder, scorer=scorer, lexicon=lexicon)
    assert isinstance(model, syllakit.Model)
    stream = model.stream(keywords=KEYWORDS, rate=rate, threshold=0.0)
    assert isinstance(stream, syllakit.Stream)
    hits = stream.feed(chunk=samples[:3000].tobytes()) + stream.feed(samples[3000:]) + stream.finish()
    return {
        "spot a file": spotting(model.spot(str(audio), KEYWORDS)),
        "spot int16": spotting(model.spot(audio=samples, keywords="北京", rate=rate, threshold=0.0)),
        "spot floats": spotting(model.spot(stereo, keyword_list, rate=rate)),
        "stream": {"hits": candidates(hits), "candidates": candidates(stream.candidates), "seconds": stream.seconds},
        "recognize": transcript(model.recognize(audio=samples.astype(np.int32) << 16, rate=rate)),
        "align": alignment(model.align(audio=samples, text="北京大学", rate=rate)),
    }


def use_tamil_phrases(model_folder, audio, scratch):
    phrases = scratch / "phrases.txt"
    phrases.write_text("பழம் நல்லது\nநல்ல பழம்\nநல்ல மரம்\n", encoding="utf-8")
    model = syllakit.load_model(model_folder)
    return {
        "recognize": transcript(model.recognize(audio)),
        "recognize a new list": transcript(model.recognize(audio, phrases=phrases, nbest=2)),
        "align": alignment(model.align(audio, "நல்ல பழம்")),
    }


def use_tamil_lm(model_folder, audio):
    model = syllakit.load_model(str(model_folder))
    return {"recognize": transcript(model.recognize(audio)), "align": alignment(model.align(audio, "நல்ல பழம்"))}


def use_htk_files(scratch):
    path = scratch / "a.htk"
    written = syllakit.Features(frames=np.array([[1.0, -2.0], [3.0, 5.0]]), step=0.02, kind="MFCC_E")
    syllakit.write_features(path=path, features=written, compressed=True)
    features = syllakit.read_features(path=str(path))

    path = scratch / "a.mlf"
    timed = [syllakit.Interval(label="北京", start=0.1, end=0.45)]
    syllakit.write_mlf(path=path, entries={"*/a.lab": timed, "*/b.lab": ["untimed"]})
    labels = syllakit.read_mlf(path=path)
    return {
        "features": [features.frames.tolist(), features.step, features.kind],
        "labels": intervals(labels["*/a.lab"]),
        "untimed": [[each.label, math.isnan(each.start)] for each in labels["*/b.lab"]],
        "mlf": path.read_text(encoding="utf-8"),
    }


def use_the_rest(scratch):
    """Values made by position, their defaults, and the error."""
    syllable = syllakit.Syllable("ba1", 0.1, 0.2)
    candidate = syllakit.Candidate("八", "8", 6.0, 0.5, 0.1, 0.2, 1.0, 2.0, 3.0, [syllable])
    interval = syllakit.Interval("ba", 0.1, 0.2)
    keyword = syllakit.Keyword(text="八", reading="ba1", threshold=0.5)
    features = syllakit.Features(np.zeros((1, 1)))
    try:
        syllakit.load_model(scratch / "nothing")
        refusal = ""
    except syllakit.SyllakitError as error:
        refusal = str(error)
    return {
        "spotting": spotting(syllakit.Spotting([candidate], [])),
        "transcript": transcript(syllakit.Transcript("ba", [interval], [syllakit.Alternative("ba", 1.0)], 0.3)),
        "silence": transcript(syllakit.Transcript("")),
        "alignment": alignment(syllakit.Alignment([interval], [], 0.3)),
        "keyword": [keyword.text, keyword.id, keyword.reading, keyword.threshold],
        "features": [features.step, features.kind],
        "the refusal names the model": "nothing" in refusal,
        "the version has three numbers": len(syllakit.__version__.split(".")) == 3,
    }


def answers(stored: Path, scratch: Path) -> dict:
    """`stored` holds a work directory of each recipe."""
    mandarin, phrases, sentences = stored / "mandarin_kws", stored / "tamil_phrases", stored / "tamil_lm"
    audio = "demo/audio/test0.wav"
    return {
        "mandarin_kws": use_mandarin(mandarin / "model", mandarin / audio, scratch, "gaussian"),
        "mandarin_kws, neural": use_mandarin(mandarin / "model", mandarin / audio, scratch, "neural"),
        "tamil_phrases": use_tamil_phrases(phrases / "model", phrases / audio, scratch),
        "tamil_lm": use_tamil_lm(sentences / "model", sentences / audio),
        "htk_files": use_htk_files(scratch),
        "the rest": use_the_rest(scratch),
    }
