"""A table as floats that a paper can input. They need the packages booktabs and graphicx."""

from collections.abc import Iterator
from dataclasses import replace

from pfmtrlp_cli.report.latex import latex_cell, latex_note, latex_row, latex_text
from pfmtrlp_cli.report.layout import Layout
from pfmtrlp_cli.report.tables import Group, Table

# In small type, a column of a two-column page and a whole page hold about this many characters.
_COLUMN_CHARACTERS, _PAGE_CHARACTERS = 58, 108
_ROWS_PER_FLOAT = 40
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


def to_floats(table: Table, layout: Layout, is_incomplete: bool = False) -> str:
    """What does not fit a page goes on in further floats, under the same number."""
    caption = latex_text(table.title) + " (incomplete results)" * is_incomplete
    if layout.caption:
        caption = f"{layout.caption.rstrip('. ')}. {caption}"
    parts, lines = list(_parts(table)), [r"% Needs \usepackage{booktabs,graphicx}."]
    for index, part in enumerate(parts):
        is_wide = _label_width(part) + sum(map(_width, part.groups)) > _COLUMN_CHARACTERS
        kind = "table*" if is_wide or len(parts) > 1 else "table"
        head = (
            rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption} (continued)}}"
            if index
            else rf"\caption{{{caption}}}\label{{{layout.label}:{table.name}}}"
        )
        lines += [rf"\begin{{{kind}}}[tp]", head, r"\smallskip\centering\footnotesize"]
        lines += [r"\setlength{\tabcolsep}{5pt}", _SHRINK_TO_FIT, *_tabular(part), "}"]
        if part is parts[-1] and table.notes:
            lines += [r"\par\smallskip\raggedright\scriptsize", *map(latex_note, table.notes)]
        lines.append(rf"\end{{{kind}}}")
    return "\n".join(lines) + "\n"


def _parts(table: Table) -> Iterator[Table]:
    for part in table.split(_width, _PAGE_CHARACTERS - _label_width(table)):
        for first in range(0, len(part.labels), _ROWS_PER_FLOAT):
            rows = slice(first, first + _ROWS_PER_FLOAT)
            groups = [replace(group, rows=group.rows[rows]) for group in part.groups]
            yield replace(part, labels=part.labels[rows], groups=groups)


def _label_width(table: Table) -> int:
    return max(map(len, [table.corner, *table.labels]))


def _width(group: Group) -> int:
    return max(group.characters, len(group.heading))


def _tabular(table: Table) -> Iterator[str]:
    groups = table.groups
    columns = "".join(("p{0.6\\textwidth}" if g.is_prose else "r") * len(g.columns) for g in groups)
    yield rf"\begin{{tabular}}{{l{columns}}}\toprule"
    if any(group.heading for group in groups):
        spans, rules, last = [""], "", 1
        for group in groups:
            first, last = last + 1, last + len(group.columns)
            spans.append(
                rf"\multicolumn{{{len(group.columns)}}}{{c}}{{{latex_text(group.heading)}}}"
            )
            rules += rf"\cmidrule(lr){{{first}-{last}}}"
        yield latex_row(spans) + rules
    names = [table.corner, *(name for group in groups for name in group.columns)]
    yield latex_row(map(latex_text, names)) + r"\midrule"
    for index, label in enumerate(table.labels):
        yield latex_row([latex_text(label), *map(latex_cell, table.row(index))])
    yield r"\bottomrule\end{tabular}%"
