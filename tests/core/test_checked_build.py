"""`make sanitize` proves something only if its checks are really there."""

import os
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

from pfmtrlp_cli.core import memory

pytestmark = pytest.mark.skipif(
    not os.environ.get("PFMTRLP_TEST_SANITIZER"), reason="needs the build of 'make sanitize'"
)
BUILD = Path(memory.__file__).parent.parent


def canary(call):
    command = [sys.executable, "-c", f"import canary; canary.{call}"]
    return subprocess.run(command, cwd=BUILD, capture_output=True, text=True)


def test_an_index_is_checked():
    assert "IndexError" in canary("read_bytes(bytearray(4), 4)").stderr


def test_a_read_beyond_a_block_ends_the_process():
    assert canary("read_block(4, 3)").returncode == 0
    done = canary("read_block(4, 4)")
    assert done.returncode != 0
    assert "AddressSanitizer: heap-buffer-overflow" in done.stderr


def test_every_module_is_instrumented():
    modules = list(BUILD.rglob(f"*{EXTENSION_SUFFIXES[0]}"))
    assert Path(memory.__file__) in modules
    assert [path for path in modules if b"__asan_report" not in path.read_bytes()] == []
