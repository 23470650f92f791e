import subprocess
import sys

from solver.jit import kernel


def test_a_kernel_that_cannot_be_cached_still_runs():
    """numba finds no place for this one's cache, as on a read-only install with no home folder."""
    assert kernel(eval("lambda number: number + 1"))(1) == 2


def test_a_cache_that_names_a_renamed_class_is_compiled_anew(tmp_path):
    """As after an upgrade: numba raises before it sees that the source has changed."""
    source = """
from typing import NamedTuple
from solver.jit import clear_cache, kernel
class {name}(NamedTuple):
    mw: float
@kernel
def doubled(row):
    return 2 * row.mw
def main():
    try:
        print("read", doubled({name}(2.0)))
    except AttributeError:
        clear_cache()
        print("cleared", doubled({name}(2.0)))
"""
    printed = []
    for name in ("Old", "Renamed"):
        (tmp_path / "rows.py").write_text(source.format(name=name))
        call = [sys.executable, "-c", "import rows; rows.main()"]
        printed.append(subprocess.check_output(call, cwd=tmp_path, text=True).split())
    assert printed == [["read", "4.0"], ["cleared", "4.0"]]
