"""Where the compiled kernels are kept, and what a search does when they cannot be."""

import json
import os
import subprocess
import sys

import pytest

from pdpdsl.solver.runtime.processes import start_python
from pdpdsl.solver.search.moves import jit, kernels

ASK = """
import json
from pdpdsl.solver.search.moves import kernels
stamp = kernels._stamp()
ready = None if stamp else kernels.kernels_ready()
print(json.dumps([stamp and str(stamp), ready, kernels.kernels_ready(True)]))
"""


def asked(**settings):
    done = subprocess.run([sys.executable, "-c", ASK], env=os.environ | settings, capture_output=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_without_the_compiler_no_search_uses_the_kernels():
    assert asked(NUMBA_DISABLE_JIT="1") == [None, False, False]


def test_another_processor_has_another_stamp():
    assert asked(NUMBA_CPU_NAME="generic")[0] != str(kernels._stamp())


@pytest.fixture
def nowhere_usual(tmp_path, monkeypatch):
    from numba.core.caching import _CacheLocator

    usual = _CacheLocator.ensure_cache_path

    def only_in_the_temporary_folder(locator):
        if not locator.get_cache_path().startswith(str(tmp_path)):
            raise PermissionError
        usual(locator)

    monkeypatch.setattr(_CacheLocator, "ensure_cache_path", only_in_the_temporary_folder)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return tmp_path / f"pdpdsl-kernels-{os.getuid()}"


def doubled(number):
    return 2 * number


def test_a_read_only_install_caches_in_a_private_temporary_folder(nowhere_usual):
    import numba

    before = numba.config.CACHE_DIR
    folder, _ = jit.cache_of(jit.compiled(doubled))
    assert folder.parent == nowhere_usual
    assert nowhere_usual.stat().st_mode & 0o777 == 0o700
    assert before == numba.config.CACHE_DIR


def test_a_folder_that_others_can_write_to_is_no_cache(nowhere_usual):
    nowhere_usual.mkdir()
    nowhere_usual.chmod(0o777)
    assert jit.cache_of(jit.compiled(doubled)) is None


def test_kernels_that_could_not_be_saved_are_not_ready(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_ready", kernels.threading.Event())
    monkeypatch.setattr(kernels, "start_python", lambda *_: start_python(os.getpid, subprocess.DEVNULL))
    kernels._compile_elsewhere(tmp_path / "stamp")
    assert not kernels._ready.is_set()
    (tmp_path / "stamp").touch()
    kernels._compile_elsewhere(tmp_path / "stamp")
    assert kernels._ready.is_set()


def test_a_child_reads_its_parent_on_another_descriptor_than_standard_input(tmp_path, monkeypatch):
    (tmp_path / "echoing.py").write_text(
        "import os, sys\n"
        "def echo():\n"
        "    print(os.read(0, 9), sys.stdin.fileno() != 0, sys.stdin.buffer.read())\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    from echoing import echo

    said, _ = start_python(echo, subprocess.PIPE).communicate(b"a\r\n")
    assert said.strip() == rb"b'' True b'a\r\n'"
