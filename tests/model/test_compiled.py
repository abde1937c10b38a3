"""A kept cache never outlives the sources of its kernels."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import CodeType

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

from acaf_core.model import compiled

INNER = "from acaf_core.model.compiled import kernel\n@kernel()\ndef inner():\n    return {}\n"
OUTER = """
from acaf_core.model.compiled import kernel
from acaf_core.model.inner import inner
@kernel()
def outer():
    return inner() + 1
print(outer(), sum(outer.stats.cache_hits.values()))
"""


@pytest.mark.slow
@pytest.mark.parametrize("is_named", [True, False], ids=["NUMBA_CACHE_DIR", "beside the code"])
def test_an_edit_to_a_called_kernel_takes_effect_and_clears_the_old_cache(tmp_path, is_named):
    model = tmp_path / "acaf_core" / "model"
    model.mkdir(parents=True)
    for folder in (model.parent, model):
        (folder / "__init__.py").touch()
    shutil.copy(compiled.__file__, model)
    (model / "outer.py").write_text(OUTER)
    place = tmp_path / "kernels" if is_named else model.parent / "__pycache__"
    unkeyed, foreign = place / f"model_{hashlib.sha1(bytes(model)).hexdigest()}", place / "another_library"
    for folder in (unkeyed, foreign):
        folder.mkdir(parents=True)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(place) if is_named else ""}

    def result_and_cache_hits(constant):
        (model / "inner.py").write_text(INNER.format(constant))
        command = [sys.executable, "-B", "-m", "acaf_core.model.outer"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [result_and_cache_hits(constant) for constant in (1, 1, 40)] == [["2", "0"], ["2", "1"], ["41", "0"]]
    assert len(list((place / "acaf-kernels").iterdir())) == 1
    assert (unkeyed.exists(), foreign.exists()) == (False, True)


def names_in(code):
    return {*code.co_names}.union(*(names_in(part) for part in code.co_consts if isinstance(part, CodeType)))


def test_all_that_a_kernel_embeds_comes_from_the_sources_that_key_the_cache():
    root, sources = Path(compiled.__file__).parents[2], compiled.kernel_sources()
    assert {"likelihood.py", "vector_math.py"} <= {path.name for path in sources}
    text = "\n".join(path.read_text() for path in sources)
    for path in sources:
        members = vars(import_module(".".join(path.relative_to(root).with_suffix("").parts)))
        for function in (member.py_func for member in members.values() if isinstance(member, Dispatcher)):
            assert Path(function.__code__.co_filename) in sources
            for name in names_in(function.__code__):
                if isinstance(function.__globals__.get(name), int | float | tuple | np.ndarray):
                    is_set_there = re.search(rf"^(\w+, )*{name}(, \w+)*(: .+)? = ", text, re.MULTILINE)
                    assert is_set_there, f"{function.__name__} reads {name}, which no file with kernels sets"
