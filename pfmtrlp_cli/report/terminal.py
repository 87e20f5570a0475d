"""Tables on a terminal. No number is cut or wrapped: groups that do not fit continue below."""

from collections.abc import Iterator

from rich import box
from rich import table as rich_table
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from pfmtrlp_cli.report.tables import Cell, Group, Table

_RULE = len(" | ")


def print_table(console: Console, table: Table) -> None:
    if any(group.is_prose for group in table.groups):
        _print_list(console, table)
    else:
        _print_grids(console, table)
    for note in table.notes:
        console.print(Text(note, "dim"))
    if table.notes:
        console.print()


def _print_list(console: Console, table: Table) -> None:
    console.print(Text(table.title, "bold"), soft_wrap=True)
    for index, label in enumerate(table.labels):
        cells = (Text(cell.text, "red" if cell.failed else "") for cell in table.row(index))
        console.print(Text(f"  {label}:"), *cells, soft_wrap=True)


def _print_grids(console: Console, table: Table) -> None:
    blocks = [_lines(group) for group in table.groups]
    labels = _fitted(table, console.width - _RULE - max(block[0].cell_len for block in blocks))
    label_width = max(cell_len(line) for label in labels for line in label.split("\n"))
    for page, shown in enumerate(_pages(blocks, console.width - label_width)):
        console.print(Text(table.continued_title if page else table.title, "bold"))
        grid = rich_table.Table(box=box.SQUARE, show_edge=False, pad_edge=False)
        grid.add_column(Text(labels[0]), no_wrap=True)
        for heading, columns, *_ in shown:
            header = Text("\n").join([heading, columns]) if heading.plain.strip() else columns
            grid.add_column(header, no_wrap=True)
        for label, *lines in zip(labels[1:], *(block[2:] for block in shown), strict=True):
            grid.add_row(Text(label), *lines)
        grid.width = label_width + sum(_RULE + block[0].cell_len for block in shown)
        console.print(grid, crop=False)
        console.print()


def _fitted(table: Table, room: int) -> list[str]:
    """The corner and the labels. Without room, the sizes go under the name, as in the paper."""
    labels = [table.corner, *table.labels]
    if max(map(cell_len, labels)) <= room:
        return labels
    return ["\n(".join(label.rsplit(" (", 1)) for label in labels]


def _pages(blocks: list[list[Text]], room: int) -> Iterator[list[list[Text]]]:
    page: list[list[Text]] = []
    for block in blocks:
        if page and sum(_RULE + each[0].cell_len for each in [*page, block]) > room:
            yield page
            page = []
        page.append(block)
    yield page


def _lines(group: Group) -> list[Text]:
    """The heading, the column names and the rows of a group, all of one width."""
    rows = [[Cell(name) for name in group.columns], *group.rows]
    lines = [Text() for _ in rows]
    for index, column in enumerate(zip(*rows, strict=True)):
        # The mark hangs to the right of the digits, so that they stay aligned.
        hang = " " if any(cell.mark for cell in column) else ""
        texts = [cell.text + ("" if cell.mark else hang) for cell in column]
        width = max(map(len, texts)) + (0 if index == 0 else 1 if group.heading else 2)
        for line, cell, text in zip(lines, column, texts, strict=True):
            line.append(text.rjust(width), "red" if cell.failed else None)
    width = max(lines[0].cell_len, cell_len(group.heading))
    heading = Text(group.heading)
    heading.align("center", width)
    for line in lines:
        line.align("right", width)
    return [heading, *lines]
