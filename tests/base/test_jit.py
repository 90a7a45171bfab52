import os
import subprocess
import sys

import pytest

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


@pytest.mark.parametrize(("start", "lines"), [("run_guarded(work)", 1), ("work()", 0)])
def test_only_a_command_s_first_run_says_that_it_compiles(tmp_path, start, lines):
    kernels = "".join(f"@kernel\ndef {name}():\n    return 0\n" for name in "abc")
    imports = "from syllakit.base.jit import kernel\nfrom syllakit.scripting.runtime.messages import run_guarded\n"
    script = write(tmp_path / "script.py", f"{imports}{kernels}def work():\n    return a() + b() + c()\n{start}\n")
    first, second = (python(script, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}) for _ in range(2))
    assert [line.split()[0] for line in first.stderr.splitlines()] == ["compiling"] * lines
    assert (second.returncode, second.stderr) == (0, "")


def test_of_two_processes_one_compiles_and_the_other_loads(tmp_path):
    write(tmp_path / "callee.py", CALLEE.format(1)), write(tmp_path / "caller.py", CALLER)
    command = [sys.executable, "-B", "-c", PROGRAM, tmp_path]
    environment = os.environ | {"NUMBA_CACHE_DIR": ""}
    processes = [subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert sorted(each.communicate()[0].strip() for each in processes) == ["1 cached", "1 compiled"]


def test_where_the_package_takes_no_cache(tmp_path):
    """A file stands in the way, which also stops root."""
    write(tmp_path / "callee.py", CALLEE.format(1)), write(tmp_path / "caller.py", CALLER)
    blocked = write(tmp_path / "__pycache__", "")
    homes = [tmp_path / "home", tmp_path / "home", blocked]
    assert [run(tmp_path, HOME=home, XDG_CACHE_HOME=home) for home in homes] == ["1 compiled", "1 cached", "1 compiled"]
