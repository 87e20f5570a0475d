from collections.abc import Callable, Iterable
from typing import Self

from pfmtrlp_cli.formats.remarks import Remarks
from pfmtrlp_cli.formats.text_lines import Lines

class Records:
    def __iter__(self) -> Self: ...
    def __next__(self) -> tuple[int, list[str]]: ...

class ListedRecords(Records):
    def __init__(self, remarks: Remarks, pairs: Iterable[tuple[int, list[str]]], /) -> None: ...

class DataLines(Records):
    @property
    def header(self) -> tuple[int, list[str]] | None: ...
    def __init__(
        self,
        remarks: Remarks,
        lines: Lines,
        /,
        *,
        is_fixed: bool,
        read_comment: Callable[[int, str], None] | None,
    ) -> None: ...
