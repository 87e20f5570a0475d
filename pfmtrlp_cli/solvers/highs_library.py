"""Starting highspy and handing it a model, for simplex steps and for the rivals."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeVar

import highspy
import numpy as np

from pfmtrlp_cli.base.clock import add_delegated_time
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.arrays import Indices, Vector

Options = Mapping[str, bool | int | float | str]
Bounds = tuple[Vector, Vector]
_T = TypeVar("_T")

_STANDARD_OUTPUT, _BY_COLUMNS = 1, 1
# On Windows, a signal does not end a wait.
_SECONDS_PER_LOOK = 0.05


def new_highs(options: Options) -> highspy.Highs:
    """A silent one. Raises ValueError if HiGHS refuses an option."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS {highs.version()} refuses the option {name}={value}")
    return highs


def run_apart(highs: highspy.Highs, seconds: float) -> highspy.HighsStatus:
    """Run HiGHS as `apart` does. Raises OutOfTimeError if it has not ended within `seconds`."""
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # its clock runs on
    status = apart(highs, highs.run, seconds)
    if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        raise OutOfTimeError
    return status


def apart(highs: highspy.Highs, work: Callable[[], _T], seconds: float = math.inf) -> _T:
    """Do `work`, which runs `highs`, in a thread of its own.

    HiGHS keeps a scheduler for each thread, so the caller's own runs are left alone, even one that
    has called us back. And the caller stays free to notice Ctrl-C. After an exception, such as
    OutOfTimeError, `highs` may still be winding down, and must not be used again.
    """
    result: Future[tuple[_T, float]] = Future()

    def run() -> None:
        try:
            with own_scheduler():
                outcome = work()
            result.set_result((outcome, time.thread_time()))
        except Exception as error:
            result.set_exception(error)

    deadline = time.monotonic() + seconds
    try:
        threading.Thread(target=run, name="HiGHS").start()
        while not wait([result], _SECONDS_PER_LOOK).done:
            if time.monotonic() > deadline:
                raise OutOfTimeError
    except BaseException:
        highs.setOptionValue("time_limit", 0.0)  # it reads this at every step
        raise
    outcome, spent = result.result()
    add_delegated_time(spent)
    return outcome


@contextmanager
def own_scheduler() -> Iterator[None]:
    """HiGHS keeps a thread's first count of threads, and refuses a later run that wants another.

    Only for a thread of ours: a run that has called us back would crash without its scheduler.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def pass_model(
    highs: highspy.Highs,
    A: tuple[Vector, Indices, Indices],
    c: Vector,
    columns: Bounds,
    rows: Bounds,
    *,
    sense: int = 1,
    offset: float = 0.0,
) -> bool:
    """`A` is the values, their rows and the columns' starts. False if HiGHS refuses the numbers."""
    values, indices, starts = A
    status = highs.passModel(
        *(len(c), len(rows[0]), len(values), _BY_COLUMNS, sense, offset, c, *columns, *rows),
        *(starts.astype(np.int32, copy=False), indices.astype(np.int32, copy=False), values),
        np.zeros(len(c), np.int32),  # no column is integer
    )
    return bool(status != highspy.HighsStatus.kError)


def _swallow_banner() -> None:
    """With highspy's extras, the first instance prints a banner before it can be told not to."""
    with ExitStack() as stack, suppress(OSError):  # there may be no standard output
        saved = os.dup(_STANDARD_OUTPUT)
        stack.callback(os.close, saved)
        stack.callback(os.dup2, saved, _STANDARD_OUTPUT)
        os.dup2(stack.enter_context(open(os.devnull, "wb")).fileno(), _STANDARD_OUTPUT)  # noqa: PTH123
        highspy.Highs()


_swallow_banner()
