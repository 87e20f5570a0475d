"""What `import pfmtrlp_cli` offers."""

from pfmtrlp_cli.api.reconciling import reconcile as reconcile
from pfmtrlp_cli.api.scipy_style import linprog as linprog
from pfmtrlp_cli.api.solving import Result as Result
from pfmtrlp_cli.api.solving import read as read
from pfmtrlp_cli.api.solving import solve as solve
from pfmtrlp_cli.api.verifying import verify as verify
from pfmtrlp_cli.api.writing import write as write
from pfmtrlp_cli.base.errors import InputError as InputError
from pfmtrlp_cli.model.problem import Problem as Problem
from pfmtrlp_cli.model.settings import Settings as Settings
from pfmtrlp_cli.model.solution import Solution as Solution
from pfmtrlp_cli.model.solution import Status as Status
