import shutil
import subprocess
import sys

from aced.model import compiling

CALLER = """
from aced.model.compiling import is_cached, kernel
from aced.model.inner import inner
@kernel
def outer(): return inner()
print(is_cached(outer), outer(), len(outer.stats.cache_hits))
"""


def test_a_cached_kernel_does_not_outlive_a_change_in_one_that_it_calls(tmp_path):
    model = tmp_path / "aced" / "model"
    model.mkdir(parents=True)
    (model.parent / "__init__.py").touch()
    shutil.copy(compiling.__file__, model)
    (model / "outer.py").write_text(CALLER, encoding="utf-8")

    def run(answer):
        source = f"from aced.model.compiling import kernel\n@kernel\ndef inner(): return {answer}\n"
        (model / "inner.py").write_text(source, encoding="utf-8")
        command = [sys.executable, "-B", "-c", "import aced.model.outer"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.split()

    assert [run(1), run(1), run(2)] == [["False", "1", "0"], ["True", "1", "1"], ["False", "2", "0"]]
