"""Write a language's dictionary, with the user's own readings.

Reads   --lexicon: lines of a word and its reading
Writes  LANG/dict, LANG/language.yaml and LANG/lexicon.txt
"""

from collections.abc import Sequence
from pathlib import Path

import yaml

from syllakit.base.htk.dictionary import write_dictionary
from syllakit.errors import SyllakitError
from syllakit.language.language import Language, make_language, save_language
from syllakit.scripting.runtime.script import run_script


def prepare_lang(language: Language, lang: Path, lexicon: Path | None = None) -> None:
    """The `lexicon`'s readings are added to `language` itself, too."""
    if lexicon:
        language.read_lexicon(lexicon)
    save_language(language, lang)
    write_dictionary(lang / "dict", language.dictionary())


def _main(language: str, lang: Path, *, lexicon: Path | None = None, options: Sequence[str] = ()) -> None:
    settings = {key: yaml.safe_load(value) for key, _, value in (option.partition("=") for option in options)}
    try:
        made = make_language(language, **settings)
    except TypeError:
        raise SyllakitError(f"{language} does not take {' '.join(options)}; see conf/ for its options") from None
    prepare_lang(made, lang, lexicon)


if __name__ == "__main__":
    run_script(_main, __doc__)
