"""The drivers' pages, served beside the dashboard. A token in the path is all that a request has to show."""

import asyncio
import base64
import hashlib
import json
import logging
import re
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from relocation_core.figures.templating import render
from relocation_core.jobs.queue import JobQueue
from relocation_core.model.errors import InputError
from relocation_core.service.desk import Desk
from relocation_core.service.dispatch import Dispatch
from relocation_core.storage.store import Store, Workspace

MAX_BYTES, MOST_A_MINUTE, MOST_A_NIGHT = 4096, 200, 5000  # of one driver's reports
_PRIVATE = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}
_ENDED = "This link has ended, or is not complete. Ask the planner for a new one."
_Opened = dict[str, Dispatch]  # by night


def _answer(status: int, content: dict[str, Any], **headers: str) -> Response:
    return Response(json.dumps(content), status, _PRIVATE | headers, JSONResponse.media_type)


def _ended() -> Response:
    return _answer(404, {"error": _ENDED, "ended": True})


@cache
def _page() -> tuple[str, str]:
    """The same for every driver, with the policy that lets only its own script and style run."""
    page = render("relocation_core.reporting", "drive.html")
    digests = (
        hashlib.sha256(re.findall(f"<{tag}>(.*?)</{tag}>", page, re.S)[0].encode()) for tag in ("script", "style")
    )
    script, style = (f"'sha256-{base64.b64encode(digest.digest()).decode()}'" for digest in digests)
    own = "connect-src 'self'; worker-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'"
    return page, f"default-src 'none'; script-src {script}; style-src {style}; {own}"


class DriverRoutes:
    """Reports that come in together are saved together, since waiting for the disk takes the longest."""

    def __init__(self, store: Callable[[], Store], queue: Callable[[], JobQueue | None]) -> None:
        self._store, self._queue = store, queue
        self._waiting: list[tuple[str, bytes, asyncio.Future[Response]]] = []
        self._writer: asyncio.Task[None] | None = None

    def under(self, base_path: str) -> list[Route]:
        start = f"/{base_path.strip('/')}".rstrip("/") + "/drive/{token}"
        return [
            Route(start, self._reading(self._get_page, is_page=True)),
            Route(f"{start}/tour", self._reading(lambda _, dispatch, driver: _answer(200, dispatch.tour(driver)))),
            Route(f"{start}/worker.js", self._reading(self._get_worker)),
            Route(f"{start}/reports", self._post_report, methods=["POST"]),
            Route(f"{start}/{{rest:path}}", lambda _: _ended()),
        ]

    def _open(self, token: str, opened: _Opened) -> tuple[Dispatch, int] | None:
        if (link := self._store().outings.link(token)) is None:
            return None
        if link.night not in opened:
            opened[link.night] = Dispatch(Desk(Workspace(self._store(), link.workspace), link.night, self._queue()))
        dispatch = opened[link.night]
        is_open = dispatch.handouts and dispatch.handouts[-1].driver_ids.number(link.driver) and not dispatch.has_ended
        return (dispatch, link.driver) if is_open else None

    def _reading(
        self, answer: Callable[[str, Dispatch, int], Response], *, is_page: bool = False
    ) -> Callable[[Request], Response]:
        def endpoint(request: Request) -> Response:
            try:
                with self._store().database.reading():
                    found = self._open(token := request.path_params["token"], {})
                    return answer(token, *found) if found else self._get_page(status=404) if is_page else _ended()
            except InputError:  # its words may name the server's files
                return _answer(503, {"error": "The server cannot read this night just now."})

        return endpoint

    def _get_page(self, *_: object, status: int = 200) -> Response:
        page, policy = _page()
        headers = {"Content-Security-Policy": policy, "Permissions-Policy": "geolocation=()"}
        return Response(page, status, _PRIVATE | headers, "text/html")

    def _get_worker(self, token: str, *_: object) -> Response:
        script = files("relocation_core.reporting").joinpath("templates", "worker.js").read_text("utf-8")
        return Response(script, 200, _PRIVATE | {"Service-Worker-Allowed": f"../{token}"}, "text/javascript")

    async def _post_report(self, request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > MAX_BYTES:
                break
        answer: asyncio.Future[Response] = asyncio.get_running_loop().create_future()
        self._waiting.append((request.path_params["token"], body[: MAX_BYTES + 1], answer))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write())
        return await asyncio.shield(answer)

    async def _write(self) -> None:
        while batch := self._waiting:
            self._waiting = []
            try:
                answers = await run_in_threadpool(self._save, [(token, body) for token, body, _ in batch])
            except Exception:
                logging.getLogger(__name__).exception("Drivers' reports could not be saved")
                answers = [_answer(503, {"error": "The report could not be saved. Send it again."}) for _ in batch]
            for (*_, future), answer in zip(batch, answers, strict=True):
                future.set_result(answer)

    def _save(self, batch: list[tuple[str, bytes]]) -> list[Response]:
        opened: _Opened = {}
        with self._store().database.change(is_synced=True):
            return [self._save_one(self._open(token, opened), body) for token, body in batch]

    def _save_one(self, found: tuple[Dispatch, int] | None, body: bytes) -> Response:
        if found is None:
            return _ended()
        if len(body) > MAX_BYTES:
            return _answer(413, {"error": f"A report may have {MAX_BYTES:,} bytes."})
        (dispatch, driver), outings = found, self._store().outings
        try:
            report = dispatch.read_report(driver, json.loads(body))
        except InputError as error:
            return _answer(400, {"error": str(error)})
        except (ValueError, RecursionError):
            return _answer(400, {"error": 'The report is not JSON. Send an object with "id", "stop" and "took".'})
        is_known, recent, count = outings.usage(dispatch.desk.id, driver, report.id, 60)
        if not is_known and (recent >= MOST_A_MINUTE or count >= MOST_A_NIGHT):
            return _answer(429, {"error": "There are too many reports. Send it again later."}, **{"Retry-After": "60"})
        outings.add(dispatch.desk.id, report)
        return _answer(200, {"saved": True})
