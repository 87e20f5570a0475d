"""A forked worker is as good as one that was started just now."""

import os
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
import pytest

from pfmtrlp_cli.bench.worker import Worker, WorkerDiedError
from tests.support import is_gone, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def surroundings(argument, send):
    print("chatter", flush=True)
    return Path.cwd(), os.environ.get("COLOUR"), sys.path[0], np.random.random()


def leave(code, send):
    os._exit(code)


def test_each_has_the_surroundings_of_its_moment_and_draws_of_its_own(monkeypatch, tmp_path, capfd):
    draws = set()
    for colour in ("red", "blue"):
        (folder := tmp_path / colour).mkdir()
        monkeypatch.chdir(folder)
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setenv("COLOUR", colour)
        with closing(Worker()) as worker:
            *found, draw = worker.call(surroundings, None, None)
        assert found == [folder, colour, str(folder)]
        assert capfd.readouterr() == ("", "chatter\n")
        draws.add(draw)
    assert len(draws) == 2


@pytest.mark.parametrize("threads", [1, 2], ids=["forked", "started"])
def test_the_exit_code_is_told(threads):
    with closing(Worker(threads)) as worker, pytest.raises(WorkerDiedError, match="code 7"):
        worker.call(leave, 7, None)


def test_a_killed_server_takes_its_workers_and_is_replaced():
    with closing(Worker()) as worker:
        worker.call(surroundings, None, None)
        pid = worker.pid
        server = psutil.Process(pid).parent().parent()
        assert "pfmtrlp_cli.bench.fork_server" in server.cmdline()
        server.kill()
        wait_until(lambda: is_gone(pid))
        assert worker.call(surroundings, None, None)
