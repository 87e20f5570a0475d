from pfmtrlp_cli.formats.lp_words import Dialect
from pfmtrlp_cli.formats.remarks import Remarks
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import Problem

class Parser:
    def __init__(
        self, text: Text, remarks: Remarks, dialect: Dialect, *, is_by_cbc: bool
    ) -> None: ...
    def read(self) -> None: ...
    def problem(self, name: str, *, is_by_or_tools: bool) -> Problem: ...
