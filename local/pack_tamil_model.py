"""Make a small copy of a model from tamil_lm --neural: its two searches, without the paper's phases.

Reads   MODEL
Writes  PACKED
"""

from pathlib import Path

from syllakit.acoustics.model.folder import HMM_FILES, SETTINGS, ModelFolder, write_settings
from syllakit.acoustics.model.scorers import NETWORK
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.base.io.files import copy_file, remove_file
from syllakit.scripting.runtime.script import run_script
from syllakit.tasks.sentence_recognition.files import MORPHEME_MODEL, model_name, search_model_path
from syllakit.tasks.sentence_recognition.recogniser import HMM_SEARCH, PHASES
from syllakit.tasks.transcription.loop import UNHEARD

_UNUSED_SECTIONS = {*PHASES, "stem_ending", "preprocessing", UNHEARD}


def pack_tamil_model(model: Path, packed: Path) -> None:
    folder = ModelFolder([model])
    sources = {name: folder.path(name) for name in (*HMM_FILES, NETWORK)}
    morphemes = read_arrays(search_model_path(folder))
    remove_file(packed / SETTINGS)  # A half-replaced model is refused.
    for name, source in sources.items():
        copy_file(source, packed / name)
    write_arrays(packed / model_name(MORPHEME_MODEL), morphemes, compressed=True)
    settings = {name: value for name, value in folder.settings.items() if name not in _UNUSED_SECTIONS}
    write_settings(packed, settings | {"sentences": {"system": HMM_SEARCH}})


if __name__ == "__main__":
    run_script(pack_tamil_model, __doc__)
