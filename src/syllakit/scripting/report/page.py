"""Pieces of a page. Each function takes plain text, and escapes it."""

import html
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

_STYLE = Path(__file__).with_name("style.css")


class Section(NamedTuple):
    title: str
    parts: Sequence[str]  # Markup.


def text(value: object) -> str:
    """A value as markup: numbers grouped in thousands, and None as a dash."""
    if value is None:
        return "–"
    if isinstance(value, float):
        shown = f"{value:,.2f}"
    elif type(value) is int:
        shown = f"{value:,}"
    else:
        shown = str(value)
    return html.escape(shown.encode(errors="replace").decode())


def paragraph(words: str) -> str:
    return f"<p>{text(words)}</p>"


def table(
    columns: Sequence[object], rows: Iterable[Sequence[object]], caption: str = "", *, shaded: bool = False
) -> str:
    """With `shaded`, each count is as dark as its share of its row."""
    rows = list(rows)
    is_text = [any(isinstance(row[place], str) for row in rows) for place in range(len(columns))]

    def line(tag: str, row: Sequence[object]) -> str:
        total = sum(each for each in row if isinstance(each, int)) or 1
        cells = []
        for value, is_words in zip(row, is_text, strict=True):
            attributes = " class=words" if is_words else ""
            if shaded and isinstance(value, int):
                attributes += f' style="background:rgb(31 119 180/{0.6 * value / total:.2f})"'
            cells.append(f"<{tag}{attributes}>{text(value)}</{tag}>")
        return f"<tr>{''.join(cells)}</tr>"

    body = line("th", columns) + "".join(line("td", row) for row in rows)
    return f"<figure><figcaption>{text(caption)}</figcaption><table>{body}</table></figure>"


def folded(summary: str, markup: str) -> str:
    return f"<details><summary>{text(summary)}</summary>{markup}</details>"


def side_by_side(*parts: str) -> str:
    return f"<div class=row>{''.join(parts)}</div>"


def page(title: str, notice: str, headlines: Sequence[tuple[str, object]], sections: Sequence[Section]) -> str:
    """The whole file: a notice if there is one, a card for each headline's name and value, and the sections."""
    banner = f"<p class=notice>{text(notice)}</p>" if notice else ""
    links = "".join(f'<a href="#s{number}">{text(each.title)}</a>' for number, each in enumerate(sections))
    cards = "".join(f"<div><b>{text(value)}</b>{text(name)}</div>" for name, value in headlines)
    body = "".join(
        f'<section id="s{number}"><h2>{text(each.title)}</h2>{"".join(each.parts)}</section>\n'
        for number, each in enumerate(sections)
    )
    style = _STYLE.read_text(encoding="utf-8")
    return (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">\n'
        f'<title>{text(title)}</title><link rel="icon" href="data:,"><style>{style}</style>\n'
        f"<body><h1>{text(title)}</h1>{banner}"
        f"<div class=cards>{cards}</div><nav>{links}</nav>\n{body}</body></html>\n"
    )
