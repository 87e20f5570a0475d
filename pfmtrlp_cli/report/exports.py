"""Results as a file. The extension chooses the format."""

from dataclasses import astuple, fields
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
        case ".json":
            return results.to_json()
        case ".csv":
            return to_csv([field.name for field in fields(Run)], map(astuple, results.runs))
        case ".md":
            return to_markdown(tables)
        case ".tex":
            return to_latex(tables)
        case ".html":
            from pfmtrlp_cli.report.html import to_html  # matplotlib is slow to import

            return to_html(results, tables)
    from pfmtrlp_cli.report.plots.figure import draw

    return draw(results, suffix.removeprefix("."))
