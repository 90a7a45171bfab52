"""Write the sheet from which a speaker records the syllables: open it in a browser, and print it.

Reads   --inventory (default: the 149 built-in classes)
Writes  SHEET, an HTML page
"""

from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.files import write_text
from syllakit.errors import bad_file
from syllakit.language.tamil.classes import INVENTORY, Shape, read_inventory
from syllakit.scripting.runtime.script import run_script

TONES = ("level", "falling")
_HINTS = {"g": "தங்கம்", "h": "மகன்", "j": "பஞ்சு", "s": "பசி", "ch": "பச்சை", "d": "பந்து", "b": "அன்பு"}
_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Tamil syllables</title>
<style>
body {{ font: 10pt sans-serif; max-width: 19cm; margin: auto }}
section + section {{ break-before: page }}
h1 {{ font-size: 15pt; margin: .6em 0 .2em }}
p {{ margin: .3em 0 .6em }}
ol {{ display: grid; grid-template-columns: repeat(5, auto); padding: 0; margin: 0; list-style: none }}
li {{ border: 1px solid #bbb; margin: 0 -1px -1px 0; padding: 0 3px; line-height: 23px; white-space: nowrap }}
li {{ display: flex; gap: 4px; align-items: baseline; height: 24px }}
li b {{ order: 1; margin-left: auto; font-size: 10.5pt }}
small {{ color: #555 }}
</style>
{rounds}
</html>
"""
_ROUND = """<section><h1>Round {number} of {count}</h1>
<p>Read along the rows. Say each syllable twice: long on a <b>level</b> tone, then short on a <b>falling</b> one.
Pause for half a second after every take. Save the round as <code>round{number}.wav</code>.</p>
<p>Follow the Latin spelling where a letter has several sounds: {hints}.</p>
<ol>{cells}</ol></section>"""


class Prompt(NamedTuple):
    number: int
    name: str
    tone: str

    @property
    def stem(self) -> str:
        return f"{self.number:03}_{self.name}_{self.tone}"


def round_prompts(inventory: Path = INVENTORY) -> list[Prompt]:
    """The takes of one round, in the order in which they are said."""
    return [Prompt(number, name, tone) for number, name in enumerate(read_inventory(inventory), 1) for tone in TONES]


def make_prompt_sheet(sheet: Path, *, rounds: int = 5, inventory: Path | None = None) -> None:
    """A page for each of the `rounds`, with every class of the inventory in its long and short form."""
    if sheet.suffix.lower() not in (".html", ".htm"):
        raise bad_file(sheet, "is not the name of a page; end it in .html")
    cells = "".join(
        f'<li><b lang="ta">{Shape.parse(name).script(long=True)} {Shape.parse(name).script()}</b>'
        f"<small>{number}</small> {name}</li>"
        for number, name in enumerate(read_inventory(inventory or INVENTORY), 1)
    )
    hints = ", ".join(f'<b>{onset}</b> as in <span lang="ta">{word}</span>' for onset, word in _HINTS.items())
    pages = (_ROUND.format(number=number, count=rounds, hints=hints, cells=cells) for number in range(1, rounds + 1))
    write_text(sheet, _PAGE.format(rounds="\n".join(pages)))


if __name__ == "__main__":
    run_script(make_prompt_sheet, __doc__)
