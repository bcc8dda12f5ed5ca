"""Fetching, within limits of size and time, and page by page from Socrata (dev.socrata.com/docs/paging)."""

import csv
import io
import json
import re
import ssl
import time
from collections.abc import Sequence
from dataclasses import dataclass
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib import request
from urllib.error import HTTPError
from urllib.parse import parse_qs, quote, unquote, urljoin, urlsplit

from aced.addresses.offered import ANY, in_full, is_allowed
from aced.errors import InputError

SILENT_SECONDS, MOST_SECONDS = 20, 180
MOST_REDIRECTS = 5
PAGE_ROWS = 10_000  # Socrata gives 1,000 unless told, and its older endpoints 50,000 at most
_BY_HAND = "Try again later, or download the file yourself and give ACED that."
_STATUS = {
    401: "it needs a login, which ACED never sends",
    403: "access is refused",
    404: "nothing is there",
    429: "the server has had too many requests from this network",
}


def fetch(address: str, most_megabytes: int, allowed: Sequence[str] = (ANY,)) -> bytes:
    """Every address that it leads on to must be allowed too."""
    address = in_full(address)
    transfer = _Transfer(_shown(address), most_megabytes, allowed, time.monotonic() + MOST_SECONDS)
    try:
        parts = urlsplit(address)
        socrata = re.search(r"/resource/[a-z0-9]{4}-[a-z0-9]{4}\.(csv|json)$", parts.path)
        if socrata and not parse_qs(parts.query).keys() & {"$limit", "$offset", "$query", "$group"}:
            return _every_page(transfer, address, socrata[1])
        return transfer.get(address)
    except InputError:
        raise
    except (OSError, HTTPException, ValueError, csv.Error, RecursionError) as error:
        raise transfer.failed(_cause(getattr(error, "reason", error), error)) from None


def file_name(address: str) -> str:
    place = _shown(in_full(address)).rstrip("/")
    return re.sub(r"[/\\]", " ", unquote(place.rpartition("/")[2])) or "download"


def _shown(address: str) -> str:
    """Without the parts that may hold a password or a key."""
    return re.sub(r"(?<=//)[^/]*@|[?#].*", "", address, flags=re.DOTALL)[:200]


@dataclass
class _Transfer:
    place: str
    most_megabytes: int
    allowed: Sequence[str]
    deadline: float
    received: int = 0

    def failed(self, cause: str) -> InputError:
        return InputError(f"{self.place}: could not be fetched, since {cause}. {_BY_HAND}")

    def get(self, address: str) -> bytes:
        # Built by hand, so that it knows no other scheme and follows no redirect by itself.
        opener = request.OpenerDirector()
        handlers = (request.ProxyHandler, request.HTTPHandler, request.HTTPSHandler, request.UnknownHandler)
        for handler in (*handlers, request.HTTPErrorProcessor, request.HTTPDefaultErrorHandler):
            opener.add_handler(handler())
        opener.addheaders = [("User-Agent", "ACED")]
        for redirects in range(MOST_REDIRECTS + 1):
            address = quote(address, safe="%/:=&?~#+!$,;'@()*[]")
            self._require_allowed(address, "leads on to an address that" if redirects else "is an address that")
            try:
                with opener.open(address, timeout=SILENT_SECONDS) as response:
                    return self._body(response)
            except HTTPError as error:
                error.close()
                if error.code not in (301, 302, 303, 307, 308) or "Location" not in error.headers:
                    raise self.failed(f"{_STATUS.get(error.code, 'the server failed')} (HTTP {error.code})") from None
                was_secure, address = address.lower().startswith("https"), urljoin(address, error.headers["Location"])
                if was_secure and not address.lower().startswith("https"):
                    raise self.failed("it leads on to an address that is not secure") from None
        raise self.failed("it leads on and on")

    def _require_allowed(self, address: str, leads: str) -> None:
        parts = urlsplit(address)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise InputError(f"{self.place}: {leads} does not begin with http:// or https:// and a server's name.")
        if "@" in parts.netloc:
            raise InputError(f"{self.place}: {leads} holds a login, which a project would keep. Download it yourself.")
        if not is_allowed(address, self.allowed):
            raise InputError(
                f"{self.place}: {leads} this dashboard may not fetch. Download the file and upload it, or have whoever "
                "starts ACED allow it with `aced app --allow-address`."
            )

    def _body(self, response: HTTPResponse) -> bytes:
        most, content = self.most_megabytes * 1_000_000, io.BytesIO()
        while self.received + (response.length or 0) <= most and (piece := response.read1(1 << 16)):
            self.received += content.write(piece)
            if time.monotonic() > self.deadline:
                raise self.failed(f"it took longer than the limit of {MOST_SECONDS} seconds")
        if self.received + (response.length or 0) > most:
            raise InputError(f"{self.place}: is larger than the limit of {self.most_megabytes} MB.")
        if response.length:
            raise self.failed("the connection broke before the end")
        if re.match(rb"(?i)\s*<(!doctype )?html", content.getvalue()[:200]):
            raise InputError(f"{self.place}: is a web page, not a file. Give the address behind its download link.")
        return content.getvalue()


def _every_page(transfer: _Transfer, address: str, form: str) -> bytes:
    """Until a page is empty, since a server may give fewer rows than were asked for."""
    parts, last_page = urlsplit(address), None
    header: list[list[str]] = []
    rows: list[Any] = []
    order = "" if "$order" in parse_qs(parts.query) else "&$order=:id"  # or pages may overlap
    while True:
        query = f"{parts.query}&$limit={PAGE_ROWS}&$offset={len(rows)}{order}".lstrip("&")
        text = transfer.get(parts._replace(query=query, fragment="").geturl()).decode("utf-8-sig")
        page = json.loads(text) if form == "json" else list(csv.reader(io.StringIO(text, newline="")))
        if not isinstance(page, list):
            raise transfer.failed("the server sent no list of rows")
        if form == "csv":
            header, page = header or page[:1], page[1:]
        if not page or page == last_page:  # the same again: a plain server, which knows no pages
            break
        rows += page
        last_page = page
    if not rows:
        raise InputError(f"{transfer.place}: has no rows for what was asked. Check the state or the filter.")
    if form == "json":
        return json.dumps(rows).encode("utf-8")
    joined = io.StringIO()
    csv.writer(joined, lineterminator="\n").writerows([*header, *rows])
    return joined.getvalue().encode("utf-8")


def _cause(reason: object, error: Exception) -> str:
    if isinstance(reason, TimeoutError):
        return f"the server did not answer within {SILENT_SECONDS} seconds"
    if isinstance(reason, ssl.SSLError) or isinstance(error, ssl.SSLError):
        return "no secure connection could be made"
    if isinstance(reason, OSError):
        return f"the server cannot be reached ({reason.strerror or 'it hung up'}); you may be offline"
    return "the address or the server's answer is not well formed"
