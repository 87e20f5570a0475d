"""The sets, problems and solvers, and which of them are at hand."""

import textwrap
from collections.abc import Iterator
from typing import Any

from pfmtrlp_cli.problems.generated import GENERATED
from pfmtrlp_cli.problems.names import SET_DESCRIPTIONS, members
from pfmtrlp_cli.problems.store import Store
from pfmtrlp_cli.solvers.registry import all_solvers

_SOLVER_FACTS = "name", "description", "installed", "extra", "program"


def inventory_of(store: Store) -> dict[str, Any]:
    def problem(name: str) -> dict[str, str]:
        place = "on disk" if store.on_disk(name) else "not on disk"
        return {"name": name, "state": "generated" if name in GENERATED else place}

    return {
        "sets": [
            {"name": name, "description": text, "problems": list(map(problem, members(name)))}
            for name, text in SET_DESCRIPTIONS.items()
        ],
        "solvers": [
            {key: getattr(s, key) for key in _SOLVER_FACTS} for s in all_solvers().values()
        ],
        "cache_dir": str(store.cache_dir),
    }


def describe_inventory(inventory: dict[str, Any], width: int) -> Iterator[str]:
    for each in inventory["sets"]:
        yield f"{each['name']}: {each['description']}"
        for state in dict.fromkeys(problem["state"] for problem in each["problems"]):
            names = [problem["name"] for problem in each["problems"] if problem["state"] == state]
            text = f"  {state} ({len(names)}): {' '.join(names)}"
            yield textwrap.fill(text, width, subsequent_indent="    ", break_on_hyphens=False)
        yield ""
    yield f"Downloads go to {inventory['cache_dir']}\n\nSolvers"
    for solver in inventory["solvers"]:
        need = (
            f"program '{solver['program']}'" if solver["program"] else f"extra '{solver['extra']}'"
        )
        state = "installed" if solver["installed"] else f"not installed ({need})"
        yield f"  {solver['name']:<16} {solver['description']:<40} {state}"
