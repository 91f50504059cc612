"""Reading requests and wording refusals. Every refusal is JSON that names the cause and the mend."""

import asyncio
import json
from dataclasses import asdict
from typing import Any, TypeVar

from aiohttp import web
from aiohttp.http import HttpProcessingError
from pydantic import BaseModel, ConfigDict, ValidationError

from pixelbridge.config.problems import PatchError
from pixelbridge.config.text import MAX_FILE_BYTES
from pixelbridge.errors import UserError

BODY_PATIENCE_S = 20


class Refusal(UserError):
    def __init__(self, status: int, message: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.headers = headers


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


_Body = TypeVar("_Body", bound=Body)


def problems_of(error: UserError) -> list[dict[str, Any]]:
    return [asdict(problem) for problem in error.problems] if isinstance(error, PatchError) else []


def refuse(error: UserError) -> web.Response:
    status, headers = (error.status, error.headers) if isinstance(error, Refusal) else (422, None)
    return web.json_response({"error": str(error), "problems": problems_of(error)}, status=status, headers=headers)


def as_json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def download(name: str, content_type: str, contents: bytes) -> web.Response:
    headers = {"Content-Type": content_type, "Content-Disposition": f'attachment; filename="{name}"'}
    return web.Response(body=contents, headers=headers)


def refuse_if_compressed(request: web.Request) -> None:
    if request.headers.get("Content-Encoding", "identity") != "identity":
        raise Refusal(415, "The body is compressed. Send it as it is.")


async def read_bytes(request: web.Request) -> bytes:
    too_large = Refusal(413, f"The body is over {MAX_FILE_BYTES >> 20} MB, the limit. Send less.")
    if (request.content_length or 0) > MAX_FILE_BYTES:
        raise too_large
    refuse_if_compressed(request)
    try:
        async with asyncio.timeout(BODY_PATIENCE_S):
            return await request.read()
    except web.HTTPRequestEntityTooLarge:
        raise too_large from None
    except TimeoutError:
        raise Refusal(408, f"The body did not arrive within {BODY_PATIENCE_S} s. Send it again.") from None
    except (web.RequestPayloadError, HttpProcessingError, OSError):
        raise Refusal(400, "The body is cut short or badly chunked. Send it again.") from None


async def read_json(request: web.Request, model: type[_Body]) -> _Body:
    if request.content_type != "application/json":
        raise Refusal(415, "The body must be JSON. Send it with Content-Type: application/json.")
    try:
        return model.model_validate_json(await read_bytes(request))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))[:80] or "The body"
        keys = ", ".join(model.model_fields)
        raise Refusal(400, f"{place}: {first['msg']}. Send a JSON object with the keys {keys}.") from None
