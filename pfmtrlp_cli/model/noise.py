"""Seeded perturbations of a problem. The default is the paper's: b += level × uniform[0, 1)."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.noise_kind import PAPER_NOISE, TARGETS, NoiseKind
from pfmtrlp_cli.model.problem import Problem


def add_noise(problem: Problem, level: float, seed: int, kind: NoiseKind = PAPER_NOISE) -> Problem:
    """Rows and columns draw in file order, and the nonzeros of A column by column."""
    if level == 0:
        return problem
    kind.check(level)

    def disturbed(target: str, values: Vector) -> Vector:
        return _disturbed(values, level, seed, kind, target)

    A = problem.A.copy()
    A.data = disturbed("A", A.data)
    lower, upper = disturbed("b", problem.row_lower), disturbed("b", problem.row_upper)
    return replace(problem, A=A, c=disturbed("c", problem.c), row_lower=lower, row_upper=upper)


def noise_norm(problem: Problem, level: float, seed: int, kind: NoiseKind = PAPER_NOISE) -> float:
    """The 2-norm of the noise on b. A ranged row counts by the end that moves further."""
    if level == 0 or "b" not in kind.on:
        return 0.0
    moves = level * _draws(kind.model, seed, "b", problem.A.shape[0])
    return float(np.linalg.norm(moves * _sizes(problem) if kind.model == "relative" else moves))


def noise_scale(problem: Problem, level: float, kind: NoiseKind) -> float:
    """About how far the noise can put one row out, in the units of b. Noise on c puts none out."""
    if kind.on == ("c",):
        return 0.0
    if kind.model != "relative":
        return level
    return level * max(1.0, float(_sizes(problem).max(initial=0.0)))


def _disturbed(values: Vector, level: float, seed: int, kind: NoiseKind, target: str) -> Vector:
    if target not in kind.on:
        return values
    draws = level * _draws(kind.model, seed, target, len(values))
    return values * (1 + draws) if kind.model == "relative" else values + draws


def _draws(model: str, seed: int, target: str, count: int) -> Vector:
    """Each target has a stream of its own, so that disturbing one more changes no other."""
    stream = () if target == "b" else (TARGETS.index(target),)
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))
    if model == "gaussian":
        return random.standard_normal(count)
    return random.random(count) if model == "uniform" else random.uniform(-1, 1, count)


def _sizes(problem: Problem) -> Vector:
    """|b| by row: the larger of the finite ends."""
    ends = np.abs([problem.row_lower, problem.row_upper])
    return np.where(np.isfinite(ends), ends, 0.0).max(axis=0)
