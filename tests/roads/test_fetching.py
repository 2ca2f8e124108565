"""No test here reaches the network: names resolve from a table, and every connection goes to a loopback stand-in."""

import contextlib
import socket
import time

import pytest

from relocation_core.model.errors import InputError
from relocation_core.roads import fetching
from relocation_core.roads.fetching import ALLOW_PRIVATE, fetch, is_public
from tests.town import serving

PUBLIC = "1.2.3.4"
NAMES = {"feed.test": [PUBLIC], "inside.test": ["10.0.0.7"], "both.test": [PUBLIC, "192.168.0.7"]}


def answer(request):
    if request.path == "/trickle":
        with contextlib.suppress(OSError):
            request.wfile.write(b"HTTP/1.1 200 OK\r\n")
            for _ in range(400):
                request.wfile.write(b"x")
                time.sleep(0.02)
        return None
    if request.path == "/endless":
        request.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n" + bytes(2000))
        return None
    if request.path.startswith("/to/"):
        return 302, {"Location": request.path.removeprefix("/to/")}, b""
    return {
        "/circle": (302, {"Location": "/circle"}, b""),
        "/large": (200, {"Content-Length": 10**10}, b""),
        "/short": (200, {"Content-Length": 99}, b"half"),
    }.get(request.path, (200, {}, request.headers["Host"].encode()))


@pytest.fixture(autouse=True)
def dialled(monkeypatch):
    """The addresses that `fetch` wanted to connect to."""
    addresses = []

    def resolve(host, port, **_):
        if host not in NAMES:
            raise socket.gaierror
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", (address, port)) for address in NAMES[host]]

    def connect(address, timeout):
        addresses.append(address[0])
        link = socket.socket()
        link.connect(server.server_address)
        return link

    with serving(answer) as server:
        monkeypatch.delenv(ALLOW_PRIVATE, raising=False)
        monkeypatch.setattr(socket, "getaddrinfo", resolve)
        monkeypatch.setattr(socket, "create_connection", connect)
        yield addresses


def test_only_addresses_of_the_open_internet_are_public():
    private = "127.0.0.1 0.0.0.0 10.1.2.3 172.16.0.1 192.168.1.1 169.254.0.1 100.64.0.1 224.0.0.1 255.255.255.255"
    private += " :: ::1 fe80::1 fd00::1 fec0::1 ff02::1 ::10.0.0.1 ::ffff:10.0.0.1 64:ff9b::10.0.0.1 2002:a00:1::"
    assert [address for address in private.split() if is_public(address)] == []
    assert all(map(is_public, (PUBLIC, f"::ffff:{PUBLIC}", f"64:ff9b::{PUBLIC}", "2a00::1")))


def test_the_connection_goes_to_the_address_that_was_judged(dialled):
    assert fetch("http://feed.test/to//gbfs é.json").body == b"feed.test"
    assert dialled == [PUBLIC, PUBLIC]


@pytest.mark.parametrize("url", ["http://inside.test/", "http://both.test/", "http://feed.test/to/http://inside.test/"])
def test_private_addresses_are_never_dialled(dialled, url):
    with pytest.raises(InputError, match=f"private address.*{ALLOW_PRIVATE}"):
        fetch(url)
    assert set(dialled) <= {PUBLIC}


@pytest.mark.parametrize("setting", ["1", "other.test, Inside.test"])
def test_the_operator_can_allow_them(monkeypatch, setting):
    monkeypatch.setenv(ALLOW_PRIVATE, setting)
    assert fetch("http://inside.test/").status == 200


def test_trust_does_not_follow_a_redirect():
    assert fetch("http://inside.test/", trusted=True).status == 200
    with pytest.raises(InputError, match="private address"):
        fetch("http://inside.test/to/http://both.test/", trusted=True)


@pytest.mark.parametrize(
    "url",
    [
        "file:///stations.csv",
        "ftp://feed.test/",
        "feed.test",
        "http://",
        "http://feed.test:x/",
        "http://[",
        "http://a:b@feed.test/",
        "http://feed.test/to/file:///stations.csv",
    ],
)
def test_only_web_addresses_are_fetched(url):
    with pytest.raises(InputError, match="cannot be fetched"):
        fetch(url)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://feed.test/circle", "redirects more than 5 times"),
        ("http://feed.test/large", "larger than the limit"),
        ("http://feed.test/endless", "larger than the limit"),
        ("http://feed.test/short", "broke off"),
        ("http://unknown.test/", "name is not known"),
    ],
)
def test_failures_name_their_cause(monkeypatch, url, cause):
    monkeypatch.setattr(fetching, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match=cause):
        fetch(url)


def test_a_trickle_ends_at_the_deadline():
    with pytest.raises(InputError, match=r"no full answer within 0\.2 s"):
        fetch("http://feed.test/trickle", seconds=0.2)
