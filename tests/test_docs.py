"""The Python examples of the manual, run as they stand."""

import re

import pytest

from tests.support import ROOT, tool

EXAMPLES = {
    f"{page.name}-{number}": code
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S))
    if "print(" in code
}


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs_and_prints(name, monkeypatch, capsys):
    for module in re.findall(r"pfmtrlp_cli.interfaces.(\w+) import", EXAMPLES[name]):
        tool(module)
    if "import pypsa" in EXAMPLES[name]:
        tool("pypsa")
    monkeypatch.chdir(ROOT)
    exec(EXAMPLES[name], {})
    printed = capsys.readouterr().out
    assert re.search(r"\d", printed)
    assert not re.search("None|infeasible|stalled", printed)


def test_the_readmes_first_example_prints_what_it_shows(pfmtrlp, monkeypatch):
    def words(text):
        return sorted(re.sub(r"[-+]?\d[\d.]*([eE][-+]\d+)?", "0", text).split())

    readme = (ROOT / "README.md").read_text("utf-8")
    command, shown = re.search(r"```console\n\$ pfmtrlp (.*?)\n(.*?)```", readme, re.S).groups()
    monkeypatch.chdir(ROOT)
    assert words(pfmtrlp(*command.split()).out) == words(shown)
