"""Files over HTTP: in ranges where the server proves that it serves them, otherwise as one download."""

import io
import re
from contextlib import ExitStack
from typing import Any
from urllib.parse import quote

import aiohttp
import fsspec
from fsspec.implementations.http import HTTPFileSystem
from yarl import URL

from uniqcover.io.source.failures import reading

_PATIENCE = 300
"""Seconds that a server may stay silent. aiohttp's default limits the whole download, which ends any long stream."""
_LEAST_RANGE = 2**19
"""The fewest bytes that are worth a request."""
_ORIGIN = re.compile(r"[^/]*//[^/?#]*")
_BARE_PERCENT = re.compile("%(?![0-9A-Fa-f]{2})")
_RESERVED = "%/:?#[]@!$&'()*+,;="


def as_sent(url: str) -> str:
    """A URL with only those characters escaped that a request cannot hold. Any other change would break a signature.

    >>> as_sent("https://example.org/year%3D2024/100% rye.csv?signature=a%2Fb")
    'https://example.org/year%3D2024/100%25%20rye.csv?signature=a%2Fb'
    """
    end = origin.end() if (origin := _ORIGIN.match(url)) else 0
    return str(URL(url[:end])).removesuffix("/") + quote(_BARE_PERCENT.sub("%25", url[end:]), _RESERVED)


class _WebSystem(HTTPFileSystem):
    def encode_url(self, url: str) -> URL:
        return URL(as_sent(url), encoded=True)


def web_system() -> Any:
    """fsspec's HTTP file system, with the user's fsspec configuration and proxy variables."""
    return _WebSystem(**web_options())


def web_options() -> dict[str, Any]:
    """The keywords of that file system. It takes each URL, and the target of each redirect, as it stands."""
    timeout = aiohttp.ClientTimeout(total=None, sock_connect=30, sock_read=_PATIENCE)
    client = {"timeout": timeout, "trust_env": True, "requote_redirect_url": False} | _configured("client_kwargs")
    return {"encoded": True, "client_kwargs": client}


def _configured(option: str) -> dict[str, Any]:
    settings = fsspec.config.conf
    return {**settings.get("http", {}).get(option, {}), **settings.get("https", {}).get(option, {})}


def open_web(url: str, stack: ExitStack) -> tuple[Any, int | None, bool]:
    """The open file, its size if the server tells it, and whether it can seek. Reads may be short."""
    try:
        download = stack.enter_context(_get(url, "bytes=0-0"))
    except aiohttp.ClientResponseError as error:
        if error.status != 416:  # An empty file has no first byte.
            raise
        download = stack.enter_context(_get(url))
    if download.r.status == 206:
        span = _span(download.r)
        download.read(1)  # A finished response leaves its connection for the next request.
        if span is not None:
            ranges = _Ranges(url, span[1], download.r.headers.get("Last-Modified"))
            return stack.enter_context(io.BufferedReader(ranges, _LEAST_RANGE)), span[1], True
        download = stack.enter_context(_get(url))
    return download, None if _is_encoded(download.r) else download.r.content_length, False


def _get(url: str, span: str | None = None) -> Any:
    """One GET. Given a size, fsspec does not ask for it first, which would report any failure as a missing file."""
    headers = _configured("headers") | {"Accept-Encoding": "identity"} | ({"Range": span} if span else {})
    return web_system().open(url, "rb", block_size=0, size=1, headers=headers)


def _is_encoded(response: Any) -> bool:
    return response.headers.get("Content-Encoding", "").lower() not in ("", "identity")


def _span(response: Any) -> tuple[int, int] | None:
    """Where a partial response starts, and the size of the whole file."""
    found = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", response.headers.get("Content-Range", ""))
    return (int(found[1]), int(found[2])) if found and response.status == 206 and not _is_encoded(response) else None


class _Ranges(io.RawIOBase):
    """Each read is a request, whose answer must be the part that was asked for, of the same file."""

    def __init__(self, url: str, size: int, modified: str | None) -> None:
        self._url, self._size, self._modified, self._at = url, size, modified, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (at := offset + (0, self._at, self._size)[whence]) < 0:
            raise OSError("the file is too short")
        self._at = at
        return at

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._next(self._size), b""))

    def readinto(self, buffer: Any) -> int:
        data = self._next(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def _next(self, most: int) -> bytes:
        if (count := min(most, self._size - self._at)) <= 0:
            return b""
        # Named here, a failure is not taken for damage by the library that is parsing the file.
        with reading(self._url), _get(self._url, f"bytes={self._at}-{self._at + count - 1}") as part:
            same = _span(part.r) == (self._at, self._size) and part.r.headers.get("Last-Modified") == self._modified
            if not same or not (data := part.read()[:count]):
                raise OSError("it changed while it was read, or the server sent the wrong part; download it first")
        self._at += len(data)
        return data
