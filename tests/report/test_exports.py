import csv
import io
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from rich.console import Console

from pfmtrlp_cli.bench.results import read_results
from pfmtrlp_cli.report.exports import render
from pfmtrlp_cli.report.run_tables import tables_of
from pfmtrlp_cli.report.terminal import print_table
from tests.support import ROOT

STORED = read_results(ROOT / "tests/bench/format-1.json")
NAMES = ["=1+1", "[red]x[/red]", "<script>y</script>", r"a|b*c*_d_ $\x{&%#^~", "[é](中)"]
RESULTS = replace(
    STORED,
    runs=[
        replace(run, problem=name, solver=solver, noise=noise)
        for noise in (0.0, 1e-5)
        for name, run in zip(NAMES, STORED.runs * 2, strict=False)
        for solver in ("pfmtrlp", "linprog", "pathfollow", "pfmtrlp-plus")
    ],
)


def exported(suffix):
    return render(Path(f"out{suffix}"), RESULTS, tables_of(RESULTS))


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text, self.tags, self.links = "", set(), []
        self.feed(html)

    def handle_data(self, data):
        self.text += data

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]


@pytest.mark.parametrize("width", [80, 120, 200])
def test_the_terminal_cuts_no_number_and_obeys_no_markup(width):
    console, table = Console(file=io.StringIO(), width=width), tables_of(RESULTS)[2]
    print_table(console, table)
    text = console.file.getvalue()
    assert max(map(len, text.splitlines())) <= width
    assert ("(continued)" in text) == (width < 200)
    assert (text.count("1.00E-07"), text.count("2.37E-03*")) == (20, 4)
    assert all(name in text for name in NAMES)


def test_html_is_self_contained_and_names_stay_text():
    page = Page(exported(".html"))
    assert all(name in page.text for name in NAMES)
    assert "script" not in page.tags
    assert [link[:10] for link in page.links] == ["data:image"]


def test_markdown_names_stay_text():
    page = Page(MarkdownIt().enable("table").render(exported(".md")))
    assert all(name in page.text for name in NAMES)
    assert "table" in page.tags
    assert not page.tags & {"script", "em", "a"}


def test_csv_has_every_run_and_no_formula():
    rows = list(csv.DictReader(io.StringIO(exported(".csv"))))
    assert len(rows) == len(RESULTS.runs)
    assert {row["problem"] for row in rows} == {"'=1+1", *NAMES[1:]}


def test_latex_has_the_papers_layout():
    text = exported(".tex")
    assert r"\multicolumn{4}{c|}{PFMTRLP}" in text
    assert r"\_d\_ \$\textbackslash{}x\{\&\%\#" in text
    assert text.isascii()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles():
    Path("out.tex").write_text(exported(".tex"))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "out.tex"]
    assert subprocess.run(command).returncode == 0


@pytest.mark.parametrize(
    ("suffix", "mark"), [(".png", b"PNG"), (".svg", b"<svg"), (".pdf", b"PDF")]
)
def test_each_kind_of_plot(suffix, mark):
    assert mark in exported(suffix)[:300]


def test_the_published_figures_stand_beside_ours():
    run = replace(STORED.runs[0], problem="bore3d", rows=233, solver="pfmtrlp", noise=1e-5)
    table = tables_of(replace(STORED, runs=[run]), vs_paper=True)[0]
    assert table.labels == ["lp_bore3d (233 × 4, 2)"]
    assert [cell.text for cell in table.groups[1].rows[0]] == ["1.84E-01", "1.69E+01", "42", "0.19"]
