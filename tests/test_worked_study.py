"""The worked study, from its page to a PDF."""

import re
import shlex
import shutil
import subprocess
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
