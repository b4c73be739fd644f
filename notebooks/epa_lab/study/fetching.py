"""One file over HTTP, of limited size. urllib3 decides when to try again, and how long to wait."""

from http import HTTPStatus

import requests
from requests.adapters import HTTPAdapter
from urllib3 import BaseHTTPResponse, exceptions
from urllib3.util import Retry

# A user who is asked to wait for longer had better hear of it, and come back.
MAX_WAIT_SECONDS = 300
_TIMEOUT_SECONDS = 30
_BUSY = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS, *range(500, 600))


class DownloadError(Exception):
    """A file could not be fetched. The message is the cause."""


class UnavailableError(DownloadError):
    """Nor should any other be asked of that server for now."""


class _Retry(Retry):
    def get_retry_after(self, response: BaseHTTPResponse) -> float | None:
        try:
            seconds = super().get_retry_after(response)
        except exceptions.InvalidHeader:
            return None
        if seconds and seconds > MAX_WAIT_SECONDS:
            raise UnavailableError(f"the server asks for a wait of {seconds:.0f} s")
        return seconds


def fetch(url: str, max_bytes: int) -> bytes:
    """Four attempts: the pauses are 0, 2 and 4 s, or what the server asks for in `Retry-After`."""
    retry = _Retry(total=3, backoff_factor=1, status_forcelist=_BUSY, raise_on_status=False)
    try:
        content = _body(url, max_bytes + 1, retry)
    except requests.ConnectionError as error:
        cause = getattr(error.args[0], "reason", error)
        # This class also covers a refused connection and an unknown host.
        unreachable = isinstance(cause, exceptions.ConnectTimeoutError | exceptions.ProxyError)
        kind = UnavailableError if unreachable else DownloadError
        raise kind(f"cannot fetch {url}: {cause}") from error
    except (requests.RequestException, exceptions.HTTPError) as error:
        raise DownloadError(f"cannot fetch {url}: {getattr(error, 'reason', error)}") from error
    if len(content) > max_bytes:
        raise DownloadError(f"the archive is over the limit of {max_bytes:,} bytes")
    return content


def _body(url: str, most_bytes: int, retry: Retry) -> bytes:
    with requests.Session() as session:
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(max_retries=retry))
        as_stored = {"Accept-Encoding": "identity"}
        with session.get(url, headers=as_stored, timeout=_TIMEOUT_SECONDS, stream=True) as response:
            if not response.ok:
                retry.sleep_for_retry(response.raw)  # the wish holds for the next file too
                raise DownloadError(f"cannot fetch {url}: {response.status_code} {response.reason}")
            try:
                # Only a read at the end of the stream notices that it was cut short.
                content = response.raw.read(most_bytes, decode_content=False)
                return content + response.raw.read(1, decode_content=False)
            except (exceptions.ProtocolError, exceptions.ReadTimeoutError) as error:
                # The adapter's retries end with the headers, so a broken body is counted here.
                retry = (response.raw.retries or retry).increment("GET", url, error=error)
    retry.sleep()
    return _body(url, most_bytes, retry)
