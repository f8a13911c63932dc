"""The checks that every request passes before it reaches a route."""

import ipaddress
import socket
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ensemble.files import MB
from ensemble.links.access import same

_FOR_DEVICES = ("/device/", "/phone/")
_COOKIE = "ensemble_console"
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; "
    "style-src 'self' 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    """Refuses other sites' requests, oversized ones, and on the LAN those without the secret."""

    def __init__(self, app: ASGIApp, secret: str | None, uploads: dict[str, int]) -> None:
        self._uploads = uploads
        """The limits of the routes that take files. Every other takes one megabyte."""
        self._app, self._secret = app, secret
        machine = socket.gethostname().lower().removesuffix(".local")
        self._names = {"localhost", *([machine, f"{machine}.local"] if secret else [])}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass the request on, or answer it with a refusal."""
        limit, received = self._uploads.get(scope["path"], MB), 0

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
        headers, path = request.headers, request.scope["path"]
        host, origin = headers.get("host", ""), headers.get("origin")
        if not self._is_ours(host):
            return _refusal(400, "Open the console by this computer's address.")
        foreign = path.startswith("/api/") and headers.get("sec-fetch-site") in (
            "cross-site",
            "same-site",
        )
        if foreign or origin not in (None, f"http://{host}", f"https://{host}"):
            return _refusal(403, "Other sites may not use this room.")
        if (length := headers.get("content-length", "")).isdecimal() and int(length) > limit:
            return _refusal(413, _too_large(limit))
        if not self._secret or path.startswith(_FOR_DEVICES):
            return None
        cookie = f"{_COOKIE}_{request.url.port}"
        if path == "/" and same(request.query_params.get("secret", ""), self._secret):
            welcome = RedirectResponse("/", 303)
            welcome.set_cookie(
                cookie, self._secret, httponly=True, secure=request.url.scheme == "https"
            )
            return welcome
        given = headers.get("authorization", "").removeprefix("Bearer ") or request.cookies.get(
            cookie, ""
        )
        if same(given, self._secret):
            return None
        return _refusal(
            401, "Open the console by the link or QR code that the room shows as it starts."
        )

    def _is_ours(self, host: str) -> bool:
        """A name that we do not know may be an attacker's, pointed at this machine."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return (
                name in self._names or ipaddress.ip_address(name).is_loopback or bool(self._secret)
            )
        except ValueError:
            return False


def _too_large(limit: int) -> str:
    return f"That is over {limit / MB:g} MB. Use a smaller file."


def _refusal(status: int, text: str) -> Response:
    return JSONResponse({"error": text}, status)
