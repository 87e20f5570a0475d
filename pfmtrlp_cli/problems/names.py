"""The names of problems and sets, and the spellings that mean them."""

from functools import cache

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.problems.catalogue import PAPER_SET, catalogue, paper_spelling
from pfmtrlp_cli.problems.generated import APPLIED, BUILTIN, FULL_RANK

SET_DESCRIPTIONS = {
    "paper": "The rank-deficient NETLIB problems of the paper's Tables 2 and 3",
    "fullrank": "The random problems of the paper's Table 1",
    "builtin": "Generated rank-deficient problems that need no download",
    "netlib": "NETLIB's feasible problems",
    "kennington": "NETLIB's large Kennington problems",
    "infeasible": "NETLIB's infeasible problems",
    "large": "Larger problems, most from Mészáros's collection",
    "applied": "Large generated models of common kinds",
}


def members(set_name: str) -> list[str]:
    match set_name.lower():
        case "paper":
            return list(PAPER_SET)
        case "fullrank":
            return list(FULL_RANK)
        case "builtin":
            return list(BUILTIN)
        case "applied":
            return list(APPLIED)
        case collection if collection in SET_DESCRIPTIONS:
            return [name for name, entry in catalogue().items() if entry.collection == collection]
    hint = did_you_mean(set_name, SET_DESCRIPTIONS) or f"; use {', '.join(SET_DESCRIPTIONS)}"
    raise InputError(f"unknown set {quoted(set_name)}{hint}")


def all_names() -> list[str]:
    return [*catalogue(), *FULL_RANK, *BUILTIN, *APPLIED]


def canonical_name(spelling: str) -> str | None:
    return _spellings().get(spelling.lower())


@cache
def _spellings() -> dict[str, str]:
    # A bare name means a problem in a folder only where none outside has it.
    spellings = {name.partition("/")[2]: name for name in all_names() if "/" in name}
    for name in all_names():
        for spelling in (name, paper_spelling(name), name.replace("-", "_").replace(".", "_")):
            spellings[spelling] = name
    return spellings
