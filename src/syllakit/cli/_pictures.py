"""The file of a command's --plot."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.base.io.files import write_bytes
from syllakit.errors import bad_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = (".png", ".svg", ".pdf", ".jpg")


def check_picture_name(path: Path) -> None:
    if path.suffix.lower() not in PICTURES:
        raise bad_file(path, f"is not the name of a picture; end it in one of {', '.join(PICTURES)}")


def save_picture(figure: "Figure", path: Path) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=120)
    write_bytes(path, picture.getvalue())
