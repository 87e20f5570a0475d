"""Tables as a LaTeX document in the paper's layout. It needs only packages of LaTeX's base set."""

import unicodedata
from collections.abc import Iterable

from pfmtrlp_cli.report.tables import Cell, Group, Table

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{color,longtable}
\setlength{\tabcolsep}{4pt}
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
    lines = [rf"\begin{{longtable}}{{|l|{layout}}}", rf"\caption{{{_text(table.title)}}} \\ \hline"]
    if any(group.heading for group in groups):
        spans = (rf"\multicolumn{{{len(g.columns)}}}{{c|}}{{{_text(g.heading)}}}" for g in groups)
        lines.append(_row(["", *spans]))
    names = [table.corner, *(name for group in groups for name in group.columns)]
    lines.append(_row(map(_text, names)) + r" \hline \endhead \hline \endfoot")
    for index, label in enumerate(table.labels):
        lines.append(_row([_text(label), *map(_cell, table.row(index))]))
    lines.append(r"\end{longtable}")
    lines += [rf"\noindent {_text(note)}\par" for note in table.notes]
    return "\n".join(lines) + "\n"


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(cell: Cell) -> str:
    text = _text(cell.text.removesuffix(cell.mark))
    if cell.mark:
        text += rf"\rlap{{{_text(cell.mark)}}}"
    return rf"\textcolor{{red}}{{{text}}}" if cell.failed else text


def _text(text: str) -> str:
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
