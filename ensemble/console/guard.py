"""The checks that every request passes before it reaches a route."""

import ipaddress
import socket
from collections.abc import Callable
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ensemble.console.ports import LOOPBACK
from ensemble.console.refusals import (
    SCRIPT_SOURCE,
    errors_as_pages,
    locked_page,
    refusal_page,
    wants_page,
)
from ensemble.console.wording import error_response
from ensemble.files import MB
from ensemble.links.access import same

_FOR_DEVICES = ("/device/", "/phone/")
_COOKIE = "ensemble_console"
_LET_PHONES_JOIN = (
    "On Ensemble's computer, press Let phones join. Then scan the code that it shows."
)
_REOPEN = (
    "On Ensemble's computer, double-click Ensemble again. "
    "On a tablet or a phone, scan the code that the computer shows under Who is here."
)
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; "
    f"script-src 'self' {SCRIPT_SOURCE}; "
    "style-src 'self' 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    """Refuses other sites' requests, oversized ones, and on the LAN those without the secret."""

    def __init__(
        self, app: ASGIApp, secret: Callable[[], str | None], uploads: dict[str, int]
    ) -> None:
        self._uploads = uploads
        """The limits of the routes that take files. Every other takes one megabyte."""
        self._app = errors_as_pages(app)
        self._secret = secret
        """Gives the secret while the room is open to the LAN, and otherwise none."""
        machine = socket.gethostname().lower().removesuffix(".local")
        self._lan_names = {machine, f"{machine}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass the request on, or answer it with a refusal."""
        limit = self._uploads.get(scope["path"], MB)
        received = 0

        async def metered() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, _too_large(limit))
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = self._answer(HTTPConnection(scope), limit)
        if answer and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await (answer or self._app)(scope, metered, with_headers)

    def _answer(self, request: HTTPConnection, limit: int) -> Response | None:
        """The guard's own answer, or none if the request may go on to its route."""
        secret = self._secret()
        # A connection from the LAN may have been on its way in as the room was closed to it.
        if not secret and request.scope["server"][0] != LOOPBACK:
            return _refusal(request, 403, "This room is closed to the network.", _LET_PHONES_JOIN)
        if not self._is_ours(request.headers.get("host", ""), on_lan=bool(secret)):
            return _refusal(request, 400, "Open the console by this computer's address.", _REOPEN)
        if _from_another_site(request):
            return _refusal(request, 403, "Other sites may not use this room.", _REOPEN)
        length = request.headers.get("content-length", "")
        if length.isdecimal() and int(length) > limit:
            return _refusal(request, 413, _too_large(limit))
        if secret and not request.scope["path"].startswith(_FOR_DEVICES):
            return _ask_for_secret(request, secret)
        return None

    def _is_ours(self, host: str, *, on_lan: bool) -> bool:
        """A name that we do not know may be an attacker's, pointed at this machine."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name == "localhost" or (on_lan and name in self._lan_names):
                return True
            address = ipaddress.ip_address(name)
        except ValueError:
            return False
        return address.is_loopback or on_lan


def _from_another_site(request: HTTPConnection) -> bool:
    host = request.headers.get("host", "")
    if request.headers.get("origin") not in (None, f"http://{host}", f"https://{host}"):
        return True
    for_api = request.scope["path"].startswith("/api/")
    return for_api and request.headers.get("sec-fetch-site") in ("cross-site", "same-site")


def _ask_for_secret(request: HTTPConnection, secret: str) -> Response | None:
    """Trade the secret in the room's link for a cookie, and refuse a request that has neither."""
    if request.scope["path"] == "/" and same(request.query_params.get("secret", ""), secret):
        welcome = RedirectResponse("/", 303)
        give_secret(request, welcome, secret)
        return welcome
    bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
    if same(bearer or request.cookies.get(_cookie(request), ""), secret):
        return None
    if wants_page(request):
        return locked_page()
    return _refusal(
        request, 401, "Open the console by the link or QR code that the room shows as it starts."
    )


def give_secret(request: HTTPConnection, response: Response, secret: str) -> None:
    """Let the browser that made a request use the console while the room is open to the LAN."""
    response.set_cookie(
        _cookie(request), secret, httponly=True, secure=request.url.scheme == "https"
    )


def _cookie(request: HTTPConnection) -> str:
    return f"{_COOKIE}_{request.url.port}"


def _too_large(limit: int) -> str:
    return f"That is over {limit / MB:g} MB. Use a smaller file."


def _refusal(request: HTTPConnection, status: int, text: str, *cures: str) -> Response:
    if wants_page(request):
        return refusal_page(status, text, *cures)
    return error_response(HTTPException(status, text))
