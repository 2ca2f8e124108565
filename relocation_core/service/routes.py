"""The drivers' pages, served beside the dashboard. A token in the path is all that a request has to show."""

import asyncio
import base64
import hashlib
import json
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.resources import files
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from relocation_core.figures.templating import render
from relocation_core.jobs.queue import JobQueue
from relocation_core.model.errors import InputError
from relocation_core.reporting.phone import UnreadableReport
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
_Answer = Callable[[Dispatch, int], Response]  # to a driver, by their id


def _json(status: int, content: dict[str, Any], **headers: str) -> Response:
    return Response(json.dumps(content), status, _PRIVATE | headers, JSONResponse.media_type)


def _ended() -> Response:
    return _json(404, {"error": _ENDED, "ended": True})


def _failure() -> Response:
    """The error's own words may name the server's files, so only the log has them."""
    logging.getLogger(__name__).exception("A driver's request failed")
    return _json(503, {"error": "The server cannot read or save this just now. Try again."})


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


class _Batches:
    """Requests that come in together are answered in one thread and one transaction, and so wait for the disk once."""

    def __init__(self, store: Callable[[], Store], queue: Callable[[], JobQueue | None], *, writes: bool) -> None:
        self._store, self._queue, self._writes = store, queue, writes
        self._waiting: list[tuple[str, _Answer, asyncio.Future[Response | None]]] = []
        self._worker: asyncio.Task[None] | None = None

    async def ask(self, request: Request, answer: _Answer) -> Response | None:
        """None if the request's token opens nothing."""
        future: asyncio.Future[Response | None] = asyncio.get_running_loop().create_future()
        self._waiting.append((request.path_params["token"], answer, future))
        if self._worker is None or self._worker.done():
            self._worker = asyncio.create_task(self._work())
        return await asyncio.shield(future)

    async def _work(self) -> None:
        while batch := self._waiting:
            self._waiting = []
            try:
                responses = await run_in_threadpool(self._answer_all, [asked[:2] for asked in batch])
            except Exception:
                responses = [_failure() for _ in batch]
            for (*_, future), response in zip(batch, responses, strict=True):
                future.set_result(response)

    def _answer_all(self, batch: list[tuple[str, _Answer]]) -> list[Response | None]:
        database, opened = self._store().database, dict[str, Dispatch | None]()
        with database.change(is_synced=True) if self._writes else database.reading():
            return [self._answer(token, answer, opened) for token, answer in batch]

    def _answer(self, token: str, answer: _Answer, opened: dict[str, Dispatch | None]) -> Response | None:
        if (link := self._store().outings.link(token)) is None:
            return None
        try:
            if link.night not in opened:
                night = Dispatch(Desk(Workspace(self._store(), link.workspace), link.night, self._queue()))
                opened[link.night] = night if night.handouts and not night.has_ended else None
            dispatch = opened[link.night]
            is_open = dispatch and dispatch.handouts[-1].driver_ids.number(link.driver)
            return answer(dispatch, link.driver) if dispatch and is_open else None
        except InputError:  # one damaged night must not hold up the others
            return _failure()


class DriverRoutes:
    def __init__(self, store: Callable[[], Store], queue: Callable[[], JobQueue | None]) -> None:
        self._reads, self._writes = (_Batches(store, queue, writes=writes) for writes in (False, True))

    def under(self, base_path: str) -> list[Route]:
        start = f"/{base_path.strip('/')}".rstrip("/") + "/drive/{token}"
        return [
            Route(start, self._get_page),
            Route(f"{start}/tour", self._get_tour),
            Route(f"{start}/worker.js", self._get_worker),
            Route(f"{start}/reports", self._post_report, methods=["POST"]),
            Route(f"{start}/{{rest:path}}", lambda _: _ended()),
        ]

    async def _get_page(self, request: Request) -> Response:
        """A link that has ended gets the page too, which then says so, and clears the phone."""
        page, policy = _page()
        headers = _PRIVATE | {"Content-Security-Policy": policy, "Permissions-Policy": "geolocation=()"}
        found = await self._reads.ask(request, lambda *_: Response(page, 200, headers, "text/html"))
        return found or Response(page, 404, headers, "text/html")

    async def _get_tour(self, request: Request) -> Response:
        return await self._reads.ask(request, lambda dispatch, driver: _json(200, dispatch.tour(driver))) or _ended()

    async def _get_worker(self, request: Request) -> Response:
        script = files("relocation_core.reporting").joinpath("templates", "worker.js").read_text("utf-8")
        headers = _PRIVATE | {"Service-Worker-Allowed": f"../{request.path_params['token']}"}
        return await self._reads.ask(request, lambda *_: Response(script, 200, headers, "text/javascript")) or _ended()

    async def _post_report(self, request: Request) -> Response:
        body = b""
        with suppress(ClientDisconnect):  # what has come of it cannot be read
            async for chunk in request.stream():
                if len(body := body + chunk[: MAX_BYTES + 1]) > MAX_BYTES:
                    break
        return await self._writes.ask(request, partial(_save, body)) or _ended()


def _save(body: bytes, dispatch: Dispatch, driver: int) -> Response:
    if len(body) > MAX_BYTES:
        return _json(413, {"error": f"A report may have {MAX_BYTES:,} bytes."})
    try:
        report = dispatch.read_report(driver, json.loads(body))
    except UnreadableReport as error:
        return _json(400, {"error": str(error)})
    except (json.JSONDecodeError, UnicodeError, RecursionError):
        return _json(400, {"error": 'The report is not JSON. Send an object with "id", "stop" and "took".'})
    outings = dispatch.desk.workspace.store.outings
    is_known, recent, count = outings.usage(dispatch.desk.id, driver, report.id, 60)
    if not is_known and (recent >= MOST_A_MINUTE or count >= MOST_A_NIGHT):
        return _json(429, {"error": "There are too many reports. Send it again later."}, **{"Retry-After": "60"})
    outings.add(dispatch.desk.id, report)
    return _json(200, {"saved": True})
