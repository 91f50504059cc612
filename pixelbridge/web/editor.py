"""The patch over HTTP: reading, trying a draft, saving and reloading."""

import asyncio
import hashlib
import json
import socket
import tomllib
from contextlib import suppress
from typing import Annotated, Any

from aiohttp import web
from pydantic import Field, JsonValue

from pixelbridge.bridge.monitor import Json
from pixelbridge.bridge.service import Service
from pixelbridge.config.problems import PatchError, at_keys
from pixelbridge.config.schema import Web
from pixelbridge.config.text import decode, read_text
from pixelbridge.errors import UserError
from pixelbridge.rig.compile import Rig
from pixelbridge.rig.report import describe
from pixelbridge.web.access import Access, is_loopback
from pixelbridge.web.messages import Body, Refusal, as_json, problems_of, read_bytes, read_json
from pixelbridge.web.worker import Worker


class Edit(Body):
    key: list[str | Annotated[int, Field(ge=0)]] = Field(min_length=1, max_length=8)
    value: JsonValue = None


class Draft(Body):
    text: str
    edits: list[Edit] = Field(default=[], max_length=32)


def _revision(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _document(text: str) -> Any:
    """The keys as written, for the form. Dates, nan and inf become text, since JSON has none."""
    try:
        return json.loads(json.dumps(tomllib.loads(text), default=str), parse_constant=str)
    except (ValueError, RecursionError):
        return None


def _reply(body: bytes) -> web.Response:
    return web.Response(body=body, content_type="application/json")


class Editor:
    def __init__(self, service: Service, worker: Worker, access: Access, listener: Web, port: int) -> None:
        self._service = service
        self._worker = worker
        self._access = access
        self._listener = listener
        self._port = port

    async def read(self, request: web.Request) -> web.Response:
        return _reply(await self._worker.run(self._describe_stored))

    async def check(self, request: web.Request) -> web.Response:
        if request.content_type == "application/toml":  # a file's bytes, in whatever encoding its editor chose
            data, edits = await read_bytes(request), []
        else:
            draft = await read_json(request, Draft)
            data, edits = draft.text.encode(), draft.edits

        def work() -> bytes:
            text = decode(data, "The patch")
            for each in edits:
                from pixelbridge.config import edit

                text = edit.apply(text, tuple(each.key), each.value)
            return as_json(self._describe(text))

        return _reply(await self._worker.run(work, urgent=True))

    async def save(self, request: web.Request) -> web.Response:
        if (based_on := request.headers.get("If-Match", "").strip('" ')) == "":
            raise Refusal(428, "Say what this replaces. Send If-Match with the revision from GET /api/patch, or *.")
        data = await read_bytes(request)

        def vet() -> str:
            text = decode(data, "The patch")
            self._compile(text)
            if based_on not in ("*", _revision(self._stored())):
                raise Refusal(412, "Someone else has changed the patch since you read it. Read it again, then save.")
            return text

        async with self._worker.turn(urgent=True):
            await self._service.save(await asyncio.to_thread(vet))
            return _reply(await asyncio.to_thread(self._describe_stored))

    async def reload(self, request: web.Request) -> web.Response:
        async with self._worker.turn(urgent=True):
            await self._service.reload()
            return _reply(await asyncio.to_thread(self._describe_stored))

    def _stored(self) -> str:
        """The file even if it is broken, so that it can be mended. What runs, if there is none to read."""
        if self._service.file:
            with suppress(UserError):
                return read_text(self._service.file.path)
        return self._service.bridge.rig.text

    def _describe_stored(self) -> bytes:
        text, running = self._stored(), self._service.bridge.rig.text
        about = {"revision": _revision(text), "running_text": None if text == running else running}
        return as_json(self._describe(text) | about | {"has_file": self._service.file is not None})

    def _describe(self, text: str) -> Json:
        described: Json = {"text": text, "document": _document(text), "problems": [], "report": None}
        try:
            rig = self._compile(text)
        except PatchError as error:
            return described | {"problems": problems_of(error)}
        report = describe(rig)
        if rig.patch.web is None:
            report["warnings"].append("With no [web] table this page stops, until the file is edited by hand.")
        elif rig.patch.web != self._listener:
            report["warnings"].append(f"This page moves to {rig.patch.web.listen} when the patch is saved.")
        return described | {"report": report}

    def _compile(self, text: str) -> Rig:
        running = self._service.bridge.rig
        rig = running if text == running.text else self._service.compile(text)
        wanted = rig.patch.web
        if wanted and wanted != self._listener and (fault := self._listen_fault(wanted)):
            raise at_keys(text, "patch", [(("web", "listen"), fault)])
        return rig

    def _listen_fault(self, wanted: Web) -> str | None:
        """Why the page must not move there. A technician with only a phone could not move it back."""
        if self._access.changes != "token" and not is_loopback(wanted):
            return "With no token, the page cannot open itself to the network. Start the bridge with --token-file."
        try:
            with socket.socket(socket.AF_INET6 if ":" in wanted.host else socket.AF_INET) as probe:
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind((wanted.host, 0 if wanted.port == self._port else wanted.port))
        except OSError as error:
            return f"The page cannot listen there: {error.strerror}. Use a free port and an address of the bridge's."
        return None
