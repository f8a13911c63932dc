"""The page that a browser gets in place of an error's JSON."""

import base64
import hashlib
import json
from html import escape
from http import HTTPStatus

from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# A browser's tabs share its cookies, so one that opens the room's new link lets them all in.
_RETURN_ONCE_ADMITTED = """
setInterval(async () => {
  const reply = await fetch("/", { method: "HEAD" }).catch(() => null);
  if (reply?.ok) location.reload();
}, 2000);
"""
_DIGEST = base64.b64encode(hashlib.sha256(_RETURN_ONCE_ADMITTED.encode()).digest()).decode()
SCRIPT_SOURCE = f"'sha256-{_DIGEST}'"
"""Allows the page's script in a content security policy. A refused browser can load no file."""
_GO_BACK = "Go back to the page that you came from, or double-click Ensemble again."
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}: Ensemble</title>
<link rel="icon" href="data:,">
<style>
body {{ background: #f6f3ec; color: #1d2a29; font: 1.2rem/1.45 system-ui, sans-serif; }}
main {{ max-width: 36rem; margin: 12vh auto; padding: 0 1rem; overflow-wrap: anywhere; }}
</style>
<main><h1>{title}</h1>{paragraphs}</main>
{script}
</html>
"""


def wants_page(request: HTTPConnection) -> bool:
    """Whether a browser is opening the address, as opposed to a script or a program calling it."""
    return "text/html" in request.headers.get("accept", "")


def refusal_page(status: int, *paragraphs: str) -> HTMLResponse:
    """Why an address cannot be opened, and what to do."""
    return _page(status, "This page cannot be opened", paragraphs)


def locked_page() -> HTMLResponse:
    """For a browser without the secret. It becomes the page that was asked for once it has it."""
    paragraphs = (
        "While phones may join, the console opens only through its own link, "
        "which is new each time that Ensemble starts.",
        "On Ensemble's computer, double-click Ensemble again, or open the link in its window. "
        "This page then comes back by itself, if the link opens in this browser.",
        "On a tablet or a phone, scan its code again. The computer shows it under Who is here.",
    )
    return _page(
        401, "The console is locked", paragraphs, f"<script>{_RETURN_ONCE_ADMITTED}</script>"
    )


def errors_as_pages(app: ASGIApp) -> ASGIApp:
    """The same application, except that a browser gets each of its errors as a page."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        failed_with = 0

        async def converting(message: Message) -> None:
            nonlocal failed_with
            if failed_with:
                words = json.loads(message["body"])["error"]
                await refusal_page(failed_with, words, _GO_BACK)(scope, receive, send)
            elif _begins_json_error(message):
                failed_with = message["status"]
            else:
                await send(message)

        await app(scope, receive, converting if wants_page(HTTPConnection(scope)) else send)

    return answer


def _begins_json_error(message: Message) -> bool:
    if message["type"] != "http.response.start" or message["status"] < HTTPStatus.BAD_REQUEST:
        return False
    return Headers(raw=message["headers"]).get("content-type") == "application/json"


def _page(status: int, title: str, paragraphs: tuple[str, ...], script: str = "") -> HTMLResponse:
    body = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)
    return HTMLResponse(_PAGE.format(title=title, paragraphs=body, script=script), status)
