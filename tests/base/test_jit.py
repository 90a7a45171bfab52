import os

from tests.helpers import python, write

CALLEE = "from syllakit.base.jit import kernel\n\n@kernel\ndef inner():\n    return {}\n"
CALLER = "from syllakit.callee import inner, kernel\n\n@kernel\ndef outer():\n    return inner()\n"
PROGRAM = """
import sys, syllakit
syllakit.__path__.append(sys.argv[1])
from syllakit.caller import outer
print(outer(), "cached" if outer.stats.cache_hits else "compiled")
"""


def run(folder, **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": ""} | {name: str(value) for name, value in variables.items()}
    done = python("-B", "-c", PROGRAM, folder, env=environment)
    assert not done.stderr
    return done.stdout.strip()


def test_a_kernel_is_compiled_again_when_one_that_it_calls_changes(tmp_path):
    write(tmp_path / "callee.py", CALLEE.format(1)), write(tmp_path / "caller.py", CALLER)
    assert [run(tmp_path), run(tmp_path)] == ["1 compiled", "1 cached"]
    write(tmp_path / "callee.py", CALLEE.format(22))
    assert run(tmp_path) == "22 compiled"


def test_where_the_package_takes_no_cache(tmp_path):
    """A file stands in the way, which also stops root."""
    write(tmp_path / "callee.py", CALLEE.format(1)), write(tmp_path / "caller.py", CALLER)
    blocked = write(tmp_path / "__pycache__", "")
    homes = [tmp_path / "home", tmp_path / "home", blocked]
    assert [run(tmp_path, HOME=home, XDG_CACHE_HOME=home) for home in homes] == ["1 compiled", "1 cached", "1 compiled"]
