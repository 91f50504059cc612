"""Malformed, large, slow and many: the server answers with a cause, stays small, and serves the others."""

import json
import socket
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import pytest

from pixelbridge.web import connection, live_stream, messages
from tests.support.patches import output
from tests.support.process import RunningBridge, wait_until
from tests.web.hosting import exchange, web_patch

JSON = b"POST /api/check HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Type: application/json\r\n"
WATCH = b"GET /api/live HTTP/1.0\r\n\r\n"
LARGE_RIG = [output(name=f"o{n}", gpio=n + 4, pixels=800, universe=5 * n + 1) for n in range(24)]


def posted(body):
    return JSON + b"Content-Length: %d\r\n\r\n" % len(body) + body


def raw(site, request):
    with site.connect() as sock, sock.makefile("rb") as reply:
        sock.sendall(request)
        status = int(reply.readline().split()[1])
        headers = dict(line.lower().split(b":", 1) for line in iter(reply.readline, b"\r\n"))
        return status, json.loads(reply.read(int(headers[b"content-length"])))["error"]


def watch(site, stack):
    sock = stack.enter_context(site.connect())
    sock.sendall(WATCH)
    return stack.enter_context(sock.makefile("rb"))


def next_event(stream, kind):
    next(line for line in stream if line == b"event: %s\n" % kind)
    return stream.readline()


def is_closed(sock):
    with suppress(ConnectionResetError):
        while sock.recv(1 << 16):
            pass
    return True


def test_malformed_requests_get_a_cause(host):
    site = host()
    for request, status in [
        (b"\x16\x03\x01\x02\x00\x01\x00\r\n\r\n", 400),
        (b"GET /" + b"a" * 9000 + b" HTTP/1.1\r\n\r\n", 400),
        (b"GET /../patch.toml HTTP/1.0\r\n\r\n", 404),
        (b"GET /__init__.py HTTP/1.0\r\n\r\n", 404),
        (b"GET / HTTP/1.1\r\nHost: [\xff\r\n\r\n", 403),
        (b"PATCH /api/patch HTTP/1.0\r\n\r\n", 405),
        (b"POST /api/check HTTP/1.0\r\n\r\n", 415),
        (JSON + b"Content-Length: -1\r\n\r\n", 400),
        (JSON + b"Content-Length: 99999999999\r\n\r\n", 413),
        (JSON + b"Content-Encoding: gzip\r\nContent-Length: 2\r\n\r\n{}", 415),
        (JSON + b"Transfer-Encoding: chunked\r\n\r\nzz\r\n", 400),
        (JSON + b"Transfer-Encoding: chunked\r\n\r\n200100\r\n" + bytes(0x200100) + b"\r\n0\r\n\r\n", 413),
        (posted(b"{"), 400),
        (posted(b"\xff\xfe"), 400),
        (posted(b"[]"), 400),
        (posted(b"[" * 100_000), 400),
        (posted(b'{"text": "\\ud800"}'), 400),
        (posted(b'{"text": "", "edits": [{"key": []}]}'), 400),
        (posted(b'{"text": "", "edits": [{"key": [3], "value": 1}]}'), 422),
    ]:
        answer, error = raw(site, request)
        assert (answer, error[-1], ". " in error) == (status, ".", True), request[:200]


def test_a_body_that_never_ends_is_given_up(host, monkeypatch):
    monkeypatch.setattr(messages, "BODY_PATIENCE_S", 0.1)
    site = host()
    with site.connect() as sock:
        sock.sendall(JSON + b"Content-Length: 50\r\n\r\n{")
    assert raw(site, JSON + b"Content-Length: 50\r\n\r\n{")[0] == 408


def test_silent_and_slow_connections_are_dropped(host, monkeypatch):
    monkeypatch.setattr(connection, "PATIENCE_S", 0.2)
    site = host()
    for sent in (b"", b"GET / HTTP/1.1\r\nHo", b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"):
        with site.connect() as sock:
            sock.sendall(sent)
            assert is_closed(sock)


def test_idle_connections_make_room_and_watchers_stay(host, monkeypatch):
    monkeypatch.setattr(connection, "MAX_CONNECTIONS", 8)
    monkeypatch.setattr(connection, "PATIENCE_S", 600)
    site = host()
    with ExitStack() as stack:
        stream = watch(site, stack)
        next_event(stream, b"pixels")
        idle = [stack.enter_context(site.connect()) for _ in range(20)]
        site.show("red")
        assert all(map(is_closed, idle[:14]))
        wait_until(lambda: b'"override":"red"' in next_event(stream, b"status"))


def test_watchers_are_limited_share_one_snapshot_and_leave_nothing_running(host):
    site = host(web_patch(*LARGE_RIG))
    with ExitStack() as stack:
        for stream in [watch(site, stack) for _ in range(live_stream.MAX_WATCHERS)]:
            assert len(json.loads(next_event(stream, b"pixels")[5:])) == 24
        assert site.chores().count("LiveStream._take_snapshots") == 1
        assert raw(site, WATCH)[0] == 429
    wait_until(lambda: "LiveStream._take_snapshots" not in site.chores())


def test_a_stalled_watcher_holds_up_nobody_and_is_dropped(host, monkeypatch):
    monkeypatch.setattr(connection, "PATIENCE_S", 2)
    site = host(web_patch(*LARGE_RIG))
    site.show("rainbow")
    with ExitStack() as stack, socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        stalled.connect(("127.0.0.1", urlsplit(site.url).port))
        stalled.sendall(WATCH)
        stalled.recv(1)
        stream = watch(site, stack)
        next_event(stream, b"pixels")
        wait_until(lambda: next_event(stream, b"pixels") and site.chores().count("RequestHandler.start") == 1)


@pytest.mark.parametrize("library", ["zeroconf", "prometheus_client", "tomlkit"])
def test_a_library_is_not_loaded_before_it_is_needed(library, imports_of_a_visit):
    assert "aiohttp" in imports_of_a_visit
    assert library not in imports_of_a_visit


@pytest.fixture(scope="module")
def imports_of_a_visit(tmp_path_factory):
    path = tmp_path_factory.mktemp("lazy") / "patch.toml"
    path.write_text(web_patch())
    with RunningBridge(path, env={"PYTHONPROFILEIMPORTTIME": "1"}) as bridge:
        port = urlsplit(bridge.log.partition("The web page is at ")[2].split()[0]).port
        for route in ("/", "/api/status", "/api/options", "/api/patch"):
            assert exchange(socket.create_connection(("127.0.0.1", port)), "GET", route).status == 200
        assert bridge.stop() == 0
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in bridge.log.splitlines()}
