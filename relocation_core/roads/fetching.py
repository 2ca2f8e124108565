"""Downloads that a visitor cannot turn against the server: http(s) only, capped, and public addresses only.

A name is resolved once, every address is judged, and the connection goes to a judged address, so a name server
cannot answer differently in between. That and a hard deadline need the socket, hence `http.client`.
"""

import contextlib
import http.client
import ipaddress
import os
import socket
import ssl
import threading
import time
from dataclasses import dataclass
from functools import cache
from urllib.parse import SplitResult, quote, urljoin, urlsplit

import certifi

from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_FETCH_SECONDS, MAX_FILE_BYTES, MAX_REDIRECTS, MB
from relocation_core.model.values import shown

ALLOW_PRIVATE = "CONVOY_PLANNER_ALLOW_PRIVATE_URLS"
_NAT64 = ipaddress.ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ipaddress.ip_network("2000::/3")


@dataclass(frozen=True)
class Answer:
    url: str  # after redirects
    status: int
    body: bytes
    location: str = ""


def is_public(address: str) -> bool:
    """Whether an IP address belongs to the open internet. An IPv4 address wrapped in IPv6 is judged as itself."""
    ip = ipaddress.ip_address(address)
    if isinstance(ip, ipaddress.IPv4Address):
        return ip.is_global and not ip.is_multicast
    inner = ipaddress.IPv4Address(int(ip) & 0xFFFFFFFF) if ip in _NAT64 else ip.ipv4_mapped or ip.sixtofour
    return is_public(str(inner)) if inner else ip in _GLOBAL_UNICAST and ip.is_global


def fetch(url: str, *, trusted: bool = False, seconds: float = MAX_FETCH_SECONDS) -> Answer:
    """GET `url`. A `trusted` address is the operator's own and may be private; where it redirects to may not."""
    deadline = time.monotonic() + seconds
    for _ in range(MAX_REDIRECTS + 1):
        parts = check_address(url)
        try:
            answer = _get(parts, trusted, deadline)
        except (OSError, http.client.HTTPException, UnicodeError) as error:
            raise InputError(f"{parts.hostname}: {_cause(error, deadline, seconds)}") from error
        if answer.status not in (301, 302, 303, 307, 308) or not answer.location:
            return answer
        url, trusted = linked_url(url, answer.location), False
    raise InputError(f"{parts.hostname}: redirects more than {MAX_REDIRECTS} times. Give the final address.")


def linked_url(base: str, link: str) -> str:
    """Where `link` on the page `base` leads. A malformed link is left for `fetch` to refuse."""
    try:
        return urljoin(base, link)
    except ValueError:
        return link


def check_address(url: str) -> SplitResult:
    with contextlib.suppress(ValueError):
        parts = urlsplit(url.strip())
        host = (parts.hostname or "").encode("idna").decode()
        if parts.scheme in ("http", "https") and host.isprintable() and host and parts.port != 0 and len(url) < 20_000:
            if parts.username is None:
                return parts
            url = "An address with a login"
    raise InputError(f"{shown(url)} cannot be fetched. Give a web address that starts with https:// or http://.")


def _addresses(host: str, port: int, trusted: bool) -> list[str]:
    addresses = [str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    allowed = {word.strip() for word in os.environ.get(ALLOW_PRIVATE, "").lower().split(",")}
    if not (trusted or allowed & {"1", "true", host} or all(map(is_public, addresses))):
        raise InputError(
            f"{host} is a private address, which this server does not fetch. "
            f"Upload the files instead, or ask the operator to set {ALLOW_PRIVATE}."
        )
    return addresses


def _connect(addresses: list[str], port: int, deadline: float) -> socket.socket:
    for address in addresses[:-1][:3]:
        with contextlib.suppress(OSError):
            return socket.create_connection((address, port), min(4, _left(deadline)))
    return socket.create_connection((addresses[-1], port), _left(deadline))


def _get(parts: SplitResult, trusted: bool, deadline: float) -> Answer:
    host, port = parts.hostname or "", parts.port or (443 if parts.scheme == "https" else 80)
    with contextlib.ExitStack() as stack:
        link = stack.enter_context(_connect(_addresses(host, port, trusted), port, deadline))
        link.settimeout(_left(deadline))
        if parts.scheme == "https":
            link = stack.enter_context(_tls().wrap_socket(link, server_hostname=host))
        # A timeout counts from the last byte, so it alone would let a server trickle for ever.
        watchdog = threading.Timer(_left(deadline), _cut, [link])
        watchdog.start()
        stack.callback(watchdog.cancel)
        connection = http.client.HTTPConnection(host, port)
        connection.default_port = 443 if parts.scheme == "https" else 80
        connection.sock = link
        target = quote((parts.path or "/") + (f"?{parts.query}" if parts.query else ""), safe="%/:=&?~+!$,;'@()*[]")
        connection.request("GET", target, headers={"User-Agent": "convoy-planner"})
        response = stack.enter_context(connection.getresponse())
        if (response.length or 0) > MAX_FILE_BYTES or len(body := response.read(MAX_FILE_BYTES + 1)) > MAX_FILE_BYTES:
            raise InputError(f"{host}: the download is larger than the limit of {MAX_FILE_BYTES // MB} MB. Check it.")
        _left(deadline)
        if response.length:
            raise http.client.IncompleteRead(b"")
        return Answer(parts.geturl(), response.status, body, response.getheader("Location", ""))


def _left(deadline: float) -> float:
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return left


def _cut(link: socket.socket) -> None:
    with contextlib.suppress(OSError):
        socket.socket.shutdown(link, socket.SHUT_RDWR)


@cache
def _tls() -> ssl.SSLContext:
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())  # Python on macOS comes with no certificates
    return context


def _cause(error: Exception, deadline: float, seconds: float) -> str:
    if isinstance(error, TimeoutError) or time.monotonic() >= deadline:
        return f"no full answer within {seconds:g} s. Try again later."
    if isinstance(error, socket.gaierror):
        return "this name is not known. Check its spelling and the internet connection."
    if isinstance(error, ssl.SSLError):
        return "its certificate could not be verified. Check the address."
    return "the connection failed or broke off. Check the address, and try again later."
