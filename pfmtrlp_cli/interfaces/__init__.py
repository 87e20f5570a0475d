"""PFMTRLP+ in modelling tools: the modules `cvxpy`, `pulp`, `pyomo`, `linopy` and `cobra`."""

from pfmtrlp_cli.interfaces._shared import RepairWarning

__all__ = ["RepairWarning"]
