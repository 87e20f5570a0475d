import json
import signal
import sys
from dataclasses import dataclass

import pytest
from hypothesis import settings

from pfmtrlp_cli.cli.main import main
from tests.support import NETLIB

# A run in the background ignores SIGINT, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of test ids: gzip data hold a timestamp, and workers must agree on ids."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    """No network, an empty cache, no data folder, and a working folder of its own."""
    for name in ("PFMTRLP_DATA_DIR", "PFMTRLP_MIRROR", "COLUMNS", "NO_COLOR", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PFMTRLP_OFFLINE", "1")
    monkeypatch.setenv("PFMTRLP_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def netlib(_isolated, monkeypatch):
    """The folder with manifest.csv. The folders emps and mat lie beside it."""
    if NETLIB is None:
        pytest.skip("needs NETLIB's files: set PFMTRLP_DATA_DIR")
    monkeypatch.setenv("PFMTRLP_DATA_DIR", str(NETLIB))
    return NETLIB


@pytest.fixture(params=[True, False], ids=["crossover", "interior"])
def crossover(request):
    return request.param


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def pfmtrlp(monkeypatch, capsys):
    """Runs the command in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["pfmtrlp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Finished(ended.value.code or 0, *capsys.readouterr())

    return run
