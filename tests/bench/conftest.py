import pytest

from tests.support import ROOT


class Trace:
    """What the solver `traced` has been doing."""

    solver = ("--solver", "tests.bench.plugins:traced")

    def __init__(self, folder):
        self.hold, self._calls = folder / "hold", folder / "calls"
        self._calls.touch()

    def calls(self):
        lines = self._calls.read_text().splitlines()
        return [(name, int(pid)) for name, pid in map(str.split, lines)]

    def problems(self):
        return [name for name, _ in self.calls()]


@pytest.fixture
def trace(tmp_path, monkeypatch):
    monkeypatch.setenv("TRACE_FOLDER", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return Trace(tmp_path)
