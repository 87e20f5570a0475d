"""The worked study, from its page to a PDF, and the check of the counts in the docs."""

import re
import shlex
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

from tests.support import ROOT


def test_the_worked_study_runs_as_written(pfmtrlp):
    page = (ROOT / "docs/worked-study.md").read_text("utf-8")
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.S))
    blocks["toml"] = re.sub("problems = .*", 'problems = ["exam-1", "exam-2"]', blocks["toml"])
    for kind, name in {"python": "mine.py", "toml": "study.toml", "latex": "paper.tex"}.items():
        Path(name).write_text(blocks[kind], "utf-8")
    for program, *arguments in map(shlex.split, blocks["sh"].replace("\\\n", "").splitlines()):
        if program == "pfmtrlp":
            assert pfmtrlp(*arguments).code == 0
        elif shutil.which(program):
            subprocess.run([program, *arguments], check=True, input=b"", capture_output=True)
    assert Path("tables/summary.tex").read_text().count("2/2") == 3
    assert Path("figures/profile-time-noise-0p001.pdf").exists()


def test_a_count_or_a_grade_goes_stale_and_a_time_does_not(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    stale_counts = import_module("counts").stale_counts
    head = "| Problem | A<br>KKTError | <br>Iter | <br>CPU |\n| :-- | --: | --: | --: |\n"

    def stale(row):
        return list(stale_counts(head + "| p | 1.00E-07 | 26 | 0.5 |", head + row))

    assert stale("| p | 2.00E-09 | 26 | 7.0 |") == []
    assert stale("| p | 1.00E-07 | 27 | 0.5 |") == ["p, A Iter: written 26, measured 27"]
    assert len(stale(r"| p | 1.00E-07\* | 26 | 0.5 |")) == 1
    assert len(stale("")) == 2
