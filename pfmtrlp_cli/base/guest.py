"""Whether a solve is a guest in someone else's program, whose state it must leave alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IS_GUEST = ContextVar("is_guest", default=True)


def is_guest() -> bool:
    return _IS_GUEST.get()


@contextmanager
def running_as(*, guest: bool) -> Iterator[None]:
    token = _IS_GUEST.set(guest)
    try:
        yield
    finally:
        _IS_GUEST.reset(token)
