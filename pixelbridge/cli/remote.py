"""Requests to a running bridge's web server, for the commands that work on one."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException, HTTPResponse
from typing import Any, BinaryIO
from urllib.parse import urlsplit

from pixelbridge.errors import UserError

_USUAL_PORT = 8080
_CONNECT_S = 10
_ANSWER_S = 900  # a small board takes minutes to check or search an hour's show


class Remote:
    def __init__(self, address: str, token: str | None) -> None:
        try:
            url = urlsplit(address if "//" in address else f"http://{address}")
            self._host, self._port = url.hostname or "", url.port or _USUAL_PORT
            if url.scheme != "http" or not self._host:
                raise ValueError
        except ValueError:
            raise UserError(f"--to {address} is no bridge's address. Write one such as pi.local:8080.") from None
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    def ask(self, method: str, path: str, body: dict[str, Any] | BinaryIO | None = None) -> Any:
        with self.answer(method, path, body) as response:
            return json.load(response)

    @contextmanager
    def answer(self, method: str, path: str, body: dict[str, Any] | BinaryIO | None = None) -> Iterator[HTTPResponse]:
        """Raises a UserError with the bridge's own words if it refuses."""
        headers = dict(self._headers)
        if isinstance(body, dict):
            headers["Content-Type"] = "application/json"
        elif body and body.seekable():
            headers["Content-Length"] = str(body.seek(0, 2))
            body.seek(0)
        try:
            with closing(HTTPConnection(self._host, self._port, _CONNECT_S, blocksize=1 << 16)) as connection:
                connection.connect()
                connection.sock.settimeout(_ANSWER_S)
                with suppress(BrokenPipeError, ConnectionResetError):  # a refusal may come before the body has gone
                    connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
                response = connection.getresponse()
                if response.status == 401:
                    raise UserError("The bridge needs its token for this. Name the file that holds it: --token-file.")
                if response.status != 200:
                    raise UserError(json.load(response)["error"])
                yield response
        except (OSError, HTTPException, ValueError, LookupError) as error:
            cause = getattr(error, "strerror", None) or "it gave no proper answer"
            raise UserError(
                f"Cannot ask the bridge at {self._host} port {self._port}: {cause}. "
                "Check that it runs with a [web] table, and name it with --to."
            ) from None
