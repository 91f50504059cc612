"""The page's listening socket. The next one is opened before the last is closed, so a move never loses the page."""

from __future__ import annotations

import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

from pixelbridge.config.problems import at_keys
from pixelbridge.config.schema import Web
from pixelbridge.errors import UserError
from pixelbridge.rig.compile import Rig

_SEND_BUFFER_BYTES = 64 * 1024  # the kernel would otherwise hold megabytes of old frames for a slow phone


@dataclass(frozen=True)
class PageSocket:
    web: Web
    socket: socket.socket

    def check_move(self, rig: Rig) -> None:
        """Refuses a patch that moves the page to where it cannot listen. With only a phone, nobody could undo that."""
        if (wanted := rig.patch.web) and wanted != self.web:
            try:
                with _bound(wanted, self) as probe:
                    probe.close()
            except OSError as error:
                fault = (
                    f"The page cannot listen there: {error.strerror}. Use a free port and an address of the bridge's."
                )
                raise at_keys(rig.text, "patch", [(("web", "listen"), fault)]) from None


def open_page_socket(web: Web, present: PageSocket | None) -> PageSocket:
    try:
        with _bound(web, present) as sock:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
            sock.listen()
    except OSError as error:
        raise UserError(
            f"The web page cannot listen on {web.listen}: {error.strerror}. "
            "Under [web], set listen to an address of this machine and a free port above 1023."
        ) from None
    return PageSocket(web, sock)


@contextmanager
def _bound(web: Web, present: PageSocket | None) -> Iterator[socket.socket]:
    """A bound socket that, inside the block, clashes with any other listener but the present one."""
    sock = socket.socket(socket.AF_INET6 if ":" in web.host else socket.AF_INET)
    try:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if sock.family == socket.AF_INET6:
            sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, web.host != "::")
        with ExitStack() as stack:
            if present and present.socket.getsockname()[1] == web.port:
                stack.enter_context(_sharing_port(sock))
                stack.enter_context(_sharing_port(present.socket))
            sock.bind((web.host, web.port))
            yield sock
    except OSError:
        sock.close()
        raise


@contextmanager
def _sharing_port(sock: socket.socket) -> Iterator[None]:
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
    try:
        yield
    finally:
        with suppress(OSError):  # a probe is closed by now
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 0)
