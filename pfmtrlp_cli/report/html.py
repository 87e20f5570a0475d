"""One HTML page that needs no other file and runs no script."""

import base64
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.report.plots.figure import draw
from pfmtrlp_cli.report.tables import Cell, Group, Table

# At 1280 pixels, a row holds about this many characters, with two for each cell's padding.
_CHARACTERS = 158
_LABELS = {
    "cpu": "Processor",
    "blas": "BLAS",
    "tol": "Tolerance",
    "max_iter": "Iteration limit",
    "max_shift": "Limit on the shift",
    "time_limit": "Time limit (s)",
    "seed": "First seed",
    "repeat": "Repeats",
}


def to_html(results: Results, tables: Sequence[Table]) -> str:
    """The verdicts and summaries, then the plots, and then the runs."""
    title = escape(printable(results.title))
    style = Path(__file__).with_name("page.css").read_text(encoding="ascii")
    picture = base64.b64encode(draw(results, "svg")).decode()
    facts = [_facts("Settings", results.settings), _facts("Environment", results.environment)]
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>pfmtrlp: {title}</title>\n<style>\n{style}</style>\n<main>\n<h1>{title}</h1>",
        *(_table(table) for table in tables if not table.is_detail),
        "<h2>Plots</h2>",
        f'<img alt="Plots of the runs" src="data:image/svg+xml;base64,{picture}">',
        *(_table(part) for table in tables if table.is_detail for part in _fitted(table)),
        *map(_table, facts),
        "</main>\n</html>\n",
    ]
    return "\n".join(parts)


def _fitted(table: Table) -> Iterator[Table]:
    room = _CHARACTERS - max(map(len, table.labels), default=0)
    return table.split(lambda group: group.characters, room)


def _facts(title: str, facts: dict[str, object]) -> Table:
    group = Group("", ["Value"], [[Cell(_in_words(value))] for value in facts.values()], True)
    labels = [_LABELS.get(key, printable(key).replace("_", " ").capitalize()) for key in facts]
    return Table(title, "Name", labels, [group])


def _in_words(value: object, between: str = "\n") -> str:
    if isinstance(value, dict):
        pairs = (f"{printable(key)}: {_in_words(each, ', ')}" for key, each in value.items())
        return between.join(pairs)
    if isinstance(value, list):
        between = between if any(isinstance(each, dict) for each in value) else ", "
        return between.join(_in_words(each, ", ") for each in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "default" if value is None else printable(str(value))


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
            mark = "" if group.is_prose else cell.mark
            hanging = f'<span class="mark">{mark}</span>' if mark else ""
            cells.append(f"<{opening}>{escape(cell.text.removesuffix(mark))}{hanging}</{tag}>")
    return f"<tr>{''.join(cells)}</tr>"
