"""Tables as a LaTeX document in the paper's layout. It needs only packages of LaTeX's base set."""

import unicodedata
from collections.abc import Iterable

from pfmtrlp_cli.report.tables import FAR_MARK, MARK, TOLERANCE_MARK, Cell, Group, Table

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{color,longtable}
\setlength{\tabcolsep}{5pt}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}
\footnotesize
"""
# Beside the problems, this many columns of figures fit the page.
_COLUMNS_PER_TABLE = 15
_SYMBOLS = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "×": r"$\times$",
    "[": "{[}",  # after a line break, these two would be read as its options
    "*": "{*}",
    "ß": r"\ss{}",
}
_MARKS = {MARK: r"$^{*}$", TOLERANCE_MARK: r"$^{\scriptscriptstyle\sim}$", FAR_MARK: r"\textbf{!}"}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def to_latex(tables: Iterable[Table]) -> str:
    parts = (
        _longtable(part) for table in tables for part in table.split(_width, _COLUMNS_PER_TABLE)
    )
    return _PREAMBLE + "\n".join(parts) + "\\end{document}\n"


def _width(group: Group) -> int:
    """A range takes the room of two figures."""
    return len(group.columns) + sum("range" in name for name in group.columns)


def _longtable(table: Table) -> str:
    groups = table.groups
    layout = "".join(("p{130mm}" if g.is_prose else "r") * len(g.columns) + "|" for g in groups)
    lines = [
        rf"\begin{{longtable}}{{|l|{layout}}}",
        rf"\caption{{{latex_text(table.title)}}} \\ \hline",
    ]
    if any(group.heading for group in groups):
        spans = (
            rf"\multicolumn{{{len(g.columns)}}}{{c|}}{{{latex_text(g.heading)}}}" for g in groups
        )
        lines.append(latex_row(["", *spans]))
    names = [table.corner, *(name for group in groups for name in group.columns)]
    lines.append(latex_row(map(latex_text, names)) + r" \hline \endhead \hline \endfoot")
    for index, label in enumerate(table.labels):
        lines.append(latex_row([latex_text(label), *map(_coloured, table.row(index))]))
    lines.append(r"\end{longtable}")
    lines += [rf"\noindent {latex_note(note)}\par" for note in table.notes]
    return "\n".join(lines) + "\n"


def latex_row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def latex_cell(cell: Cell) -> str:
    """The mark hangs outside the column, so that the digits stay aligned."""
    text = latex_text(cell.text.removesuffix(cell.mark))
    return text + (rf"\rlap{{{_MARKS[cell.mark]}}}" if cell.mark else "")


def latex_note(note: str) -> str:
    mark, _, rest = note.partition(" ")
    return f"{_MARKS[mark]} {latex_text(rest)}" if mark in _MARKS else latex_text(note)


def _coloured(cell: Cell) -> str:
    return rf"\textcolor{{red}}{{{latex_cell(cell)}}}" if cell.failed else latex_cell(cell)


def latex_text(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(character: str) -> str:
    """What the standard fonts lack is spelled by its code point."""
    if character in _SYMBOLS or character.isascii():
        return _SYMBOLS.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return rf"\{_ACCENTS[accent]}{{{letter}}}"
    return f"(U+{ord(character):04X})"
