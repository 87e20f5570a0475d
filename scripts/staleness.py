"""Whether a page's table of runs still holds, up to what another processor's rounding changes.

A run that diverges or stalls magnifies the last digit. So its iterations are never compared, and a
few runs may fall on the other side of the tolerance. PFMTRLP+ must solve exactly what is written.
"""

from collections.abc import Iterator

OURS = "PFMTRLP+"
# Of the runs of any other solver, this share may be solved on one machine and not on the next.
_BORDERLINE = 0.25
# By this share, the iterations of the solved runs may differ in their sum, and in a single run.
_IN_ALL, _IN_ONE = 0.03, 0.25

_Counts = dict[str, int | None]
"""By problem, the iterations of a solved run, or None."""


def stale_runs(written: str, measured: str) -> Iterator[str]:
    """Of two tables in Markdown. The measured one may hold only some problems and solvers."""
    old = _iterations(written)
    for solver, new in _iterations(measured).items():
        if absent := [problem for problem in new if problem not in old.get(solver, {})]:
            yield f"{solver} on {absent[0]} is not in the table"
        else:
            yield from _differences(solver, old[solver], new)


def stale_headline(written: str, solved: list[str]) -> Iterator[str]:
    """`solved` is what PFMTRLP+ solves without noise and with it, as in 18/18."""
    found = next((row[1:3] for row in _rows(written) if row[0] == OURS), ["nothing"])
    if found != solved:
        yield f"{OURS} solves {' and '.join(solved)}, not {' and '.join(found)}"


def _differences(solver: str, old: _Counts, new: _Counts) -> Iterator[str]:
    changed = [problem for problem in new if (old[problem] is None) != (new[problem] is None)]
    if len(changed) > (0 if solver == OURS else _BORDERLINE * len(new)):
        yield f"whether {solver} solves it has changed for {', '.join(changed)}"
    both = {p: (was, now) for p, now in new.items() if (was := old[p]) and now}
    was, now = (sum(pair[k] for pair in both.values()) for k in (0, 1))
    if abs(now - was) > _IN_ALL * was:
        yield f"{solver} takes {now} iterations on {len(both)} solved problems, not {was}"
    for problem, (was, now) in both.items():
        if solver == OURS and abs(now - was) > _IN_ONE * was:
            yield f"{solver} takes {now} iterations on {problem}, not {was}"


def _iterations(table: str) -> dict[str, _Counts]:
    headings, _, *body = _rows(table) or [[], []]
    found: dict[str, _Counts] = {}
    for row in body:
        solver, is_solved = "", False
        for heading, text in zip(headings, row, strict=True):
            above, _, column = heading.rpartition("<br>")
            solver = above or solver
            if column == "KKTError":
                is_solved = text[:1].isdigit() and not text.endswith("*")
            elif column == "Iter" and not solver.endswith("(paper)"):
                problem = row[0].partition(" (")[0]
                found.setdefault(solver, {})[problem] = int(text) if is_solved else None
    return found


def _rows(table: str) -> list[list[str]]:
    return [line[2:-2].split(" | ") for line in table.splitlines() if line.startswith("| ")]
