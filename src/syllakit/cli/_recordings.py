"""Going through the recordings of a command: one that fails is reported, and the rest go on."""

import json
import logging
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from syllakit.errors import SyllakitError

Result = TypeVar("Result")

log = logging.getLogger(__name__)


def for_each_recording(
    names: Sequence[str], process: Callable[[Path], Result], show: Callable[[str, Result], None], as_json: bool
) -> int:
    failed = False
    for name in names:
        try:
            result: Any = process(Path(name))
        except SyllakitError as error:
            failed = True
            log.error(error)
            if as_json:
                print_json({"audio": name, "error": str(error)})
        else:
            print_json({"audio": name} | asdict(result)) if as_json else show(name, result)
    return int(failed)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(_rounded(content), ensure_ascii=False), flush=True)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return round(value, 4) + 0.0 if isinstance(value, float) else value
