"""Results as a file. The extension chooses the format."""

from dataclasses import fields
from pathlib import Path

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.report.latex import to_latex
from pfmtrlp_cli.report.markdown import to_markdown
from pfmtrlp_cli.report.spreadsheet import to_csv
from pfmtrlp_cli.report.tables import Table

EXPORTS = (".json", ".csv", ".md", ".tex", ".html")
PLOTS = (".png", ".svg", ".pdf")


def render(path: Path, results: Results, tables: list[Table]) -> str | bytes:
    match suffix := path.suffix.lower():
        case ".csv":
            return _runs_csv(results)
        case ".md":
            return to_markdown(tables)
        case ".tex":
            return to_latex(tables)
        case ".html":
            from pfmtrlp_cli.report.html import to_html  # matplotlib is slow to import

            return to_html(results, tables)
    from pfmtrlp_cli.report.plots.figure import draw

    return draw(results, suffix.removeprefix("."))


def _runs_csv(results: Results) -> str:
    """A run that was planned and not done has the status `missing`."""
    names = [field.name for field in fields(Run) if field.name != "stages"]
    gaps = [
        {"problem": problem, "solver": solver, "noise": noise, "seed": seed, "status": "missing"}
        | {"verified": False, "message": "the results are incomplete"}
        for problem, solver, noise, seed in results.missing
    ]
    return to_csv(names, (map(record.get, names) for record in [*map(vars, results.runs), *gaps]))
