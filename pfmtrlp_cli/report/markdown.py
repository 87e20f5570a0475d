"""Tables as GitHub's Markdown, for a README or a job summary."""

import re
from collections.abc import Iterable

from pfmtrlp_cli.report.tables import Table

# An underscore inside a word marks nothing up. GitHub links what follows @, # and www.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#@!]|:(?=\S)|(?<=www)\.|(?<![^\W_])_|_(?![^\W_])")


def to_markdown(tables: Iterable[Table]) -> str:
    return "\n".join(f"### {_text(table.title)}\n\n{markdown_table(table)}" for table in tables)


def markdown_table(table: Table) -> str:
    """Markdown has no spanning cell, so a group's heading stands above its first column."""
    header, rule = [_text(table.corner)], [":--"]
    for group in table.groups:
        above = [f"{_text(group.heading)}<br>" if group.heading else ""]
        above += ["<br>" if group.heading else ""] * (len(group.columns) - 1)
        header += [top + _text(name) for top, name in zip(above, group.columns, strict=True)]
        rule += [":--" if group.is_prose else "--:"] * len(group.columns)
    rows = [
        [_text(label), *(_text(cell.text) for cell in table.row(index))]
        for index, label in enumerate(table.labels)
    ]
    grid = "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows]) if rows else ""
    return grid + "".join(f"\n{_text(note)}\n" for note in table.notes)


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)
