"""One HTML page that needs no other file and runs no script."""

import base64
import json
from collections.abc import Iterable
from html import escape
from pathlib import Path

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.report.plots.figure import draw
from pfmtrlp_cli.report.tables import Cell, Group, Table


def to_html(results: Results, tables: Iterable[Table]) -> str:
    title = escape(printable(results.title))
    style = Path(__file__).with_name("page.css").read_text(encoding="ascii")
    picture = base64.b64encode(draw(results, "svg")).decode()
    facts = [_facts("Settings", results.settings), _facts("Environment", results.environment)]
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>pfmtrlp: {title}</title>\n<style>\n{style}</style>\n<main>\n<h1>{title}</h1>",
        *map(_table, tables),
        "<h2>Plots</h2>",
        f'<img alt="Plots of the tables above" src="data:image/svg+xml;base64,{picture}">',
        *map(_table, facts),
        "</main>\n</html>\n",
    ]
    return "\n".join(parts)


def _facts(title: str, facts: dict[str, object]) -> Table:
    texts = (value if isinstance(value, str) else json.dumps(value) for value in facts.values())
    group = Group("", ["Value"], [[Cell(printable(text))] for text in texts], is_prose=True)
    return Table(title, "Name", [printable(name) for name in facts], [group])


def _table(table: Table) -> str:
    groups, head = table.groups, []
    if any(group.heading for group in groups):
        spans = (
            f'<th class="first" colspan="{len(g.columns)}">{escape(g.heading)}</th>' for g in groups
        )
        head.append(f"<tr><th></th>{''.join(spans)}</tr>")
    head.append(_row(table.corner, "th", [(g, [Cell(name) for name in g.columns]) for g in groups]))
    body = [
        _row(label, "td", [(group, group.rows[index]) for group in groups])
        for index, label in enumerate(table.labels)
    ]
    lines = [f"<h2>{escape(table.title)}</h2>"]
    if body:
        lines += ['<div class="scroll"><table><thead>', *head, "</thead><tbody>"]
        lines += [*body, "</tbody></table></div>"]
    return "\n".join(lines + [f'<p class="note">{escape(note)}</p>' for note in table.notes])


def _row(label: str, tag: str, parts: list[tuple[Group, list[Cell]]]) -> str:
    cells = [f"<th>{escape(label)}</th>"]
    for group, row in parts:
        for index, cell in enumerate(row):
            kinds = {"first": index == 0, "prose": group.is_prose, "failed": cell.failed}
            classes = " ".join(kind for kind, applies in kinds.items() if applies)
            opening = f'{tag} class="{classes}"' if classes else tag
            cells.append(f"<{opening}>{escape(cell.text)}</{tag}>")
    return f"<tr>{''.join(cells)}</tr>"
