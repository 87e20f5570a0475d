"""Getting the bytes at a URL, with timeouts and retries."""

import time
from collections.abc import Callable

import requests
from requests.adapters import HTTPAdapter
from urllib3.exceptions import HTTPError, InvalidHeader, ProtocolError, ReadTimeoutError
from urllib3.util import Retry

from pfmtrlp_cli import __version__
from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.limits import DOWNLOAD_SILENCE, FILE_BYTES

# Just past TCP's first retransmission: with no network, the user hears of it in seconds.
_CONNECT_SECONDS = 3.1
_ATTEMPTS = 3
_LONGEST_PAUSE = 5.0
# A server that drips bytes never falls silent, so the mean rate has a floor too.
_SLOWEST_BYTES_PER_SECOND = 1000
_CHUNK = 2**16


class NotFoundError(InputError):
    """The server answered, and has no such file."""


class _DroppedError(InputError):
    """The connection broke, before the headers or within the body. Another try may do."""


class _BriefRetry(Retry):
    """Honours Retry-After, up to a point."""

    def parse_retry_after(self, retry_after: str) -> float:
        try:
            return min(super().parse_retry_after(retry_after), _LONGEST_PAUSE)
        except InvalidHeader:
            return _LONGEST_PAUSE


def download(url: str, progress: Callable[[int, int | None], None]) -> bytes:
    """The body at `url`. `progress` hears the bytes so far, and the total if it is known."""
    # A host that is unreachable or silent is not asked again: the next source is the better bet.
    retry = _BriefRetry(
        connect=0,
        read=False,
        other=0,
        status=_ATTEMPTS - 1,
        status_forcelist=(429, 500, 502, 503, 504),
        backoff_factor=0.2,
        raise_on_status=False,
    )
    with requests.Session() as session:
        session.headers["User-Agent"] = f"pfmtrlp/{__version__}"
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(max_retries=retry))
        for _ in range(_ATTEMPTS - 1):
            try:
                return _get(session, url, progress)
            except _DroppedError:
                continue
        return _get(session, url, progress)


def _get(session: requests.Session, url: str, progress: Callable[[int, int | None], None]) -> bytes:
    silence = DOWNLOAD_SILENCE.value
    try:
        with session.get(url, stream=True, timeout=(_CONNECT_SECONDS, silence)) as response:
            if response.status_code != 200:
                kind = NotFoundError if response.status_code == 404 else InputError
                raise kind(f"{url}: HTTP {response.status_code} {response.reason}")
            return _read_body(response, url, progress)
    except InputError:  # a ValueError too, but already explained
        raise
    except requests.exceptions.ConnectTimeout as error:
        raise InputError(f"{url}: timed out while connecting") from error
    except (requests.exceptions.Timeout, ReadTimeoutError) as error:
        message = DOWNLOAD_SILENCE.refusal(f"{url}: timed out: the server's silence")
        raise InputError(message) from error
    except requests.exceptions.TooManyRedirects as error:
        raise InputError(f"{url}: too many redirects") from error
    except requests.exceptions.SSLError as error:
        raise InputError(f"{url}: the secure connection failed ({error})") from error
    except requests.exceptions.ConnectionError as error:
        if error.args and isinstance(error.args[0], ProtocolError):
            raise _DroppedError(f"{url}: the server dropped the connection") from error
        raise InputError(f"{url}: cannot connect") from error
    except (requests.RequestException, ValueError) as error:
        raise InputError(f"{url}: {error}") from error
    except HTTPError as error:
        raise _DroppedError(f"{url}: the download was cut off or garbled") from error


def _read_body(
    response: requests.Response, url: str, progress: Callable[[int, int | None], None]
) -> bytes:
    length = response.headers.get("Content-Length", "")
    total = int(length) if length.isdecimal() else None
    body, grace_ends = bytearray(), time.monotonic() + DOWNLOAD_SILENCE.value
    while chunk := response.raw.read1(_CHUNK, decode_content=True):
        body += chunk
        if len(body) > FILE_BYTES.value:
            raise InputError(FILE_BYTES.refusal(f"{url}: the size"))
        if len(body) < (time.monotonic() - grace_ends) * _SLOWEST_BYTES_PER_SECOND:
            raise InputError(f"{url}: timed out: the server sends too slowly")
        progress(response.raw.tell(), total)
    return bytes(body)
