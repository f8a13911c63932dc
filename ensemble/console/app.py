"""The console's web application."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from ensemble.console import (
    day_routes,
    device_routes,
    exercise_routes,
    live,
    music_routes,
    progress_routes,
    room_routes,
    teach_routes,
)
from ensemble.console.context import Console
from ensemble.console.guard import Guard
from ensemble.errors import EnsembleError
from ensemble.files import shipped
from ensemble.links.wire import BrokenMessageError

PAGES = (room_routes, teach_routes, music_routes, progress_routes, exercise_routes, day_routes)

# Windows can have .js registered as plain text, which browsers refuse to run.
mimetypes.add_type("text/javascript", ".js")


def make_app(console: Console) -> Guard:
    """Every route, behind the guard."""
    app = FastAPI(openapi_url=None)
    app.state.console = console
    app.state.mailboxes = device_routes.Mailboxes(console.server)

    for module in (live, device_routes, *PAGES):
        app.include_router(module.router)
    app.mount("/phone", StaticFiles(directory=shipped("devices") / "phone", html=True))
    app.mount("/", StaticFiles(directory=Path(__file__).parent / "static", html=True))
    for kind in (EnsembleError, BrokenMessageError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _in_words)
    return Guard(app, console.secret if console.server.options.lan else None)


async def _in_words(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return JSONResponse({"error": f"{first['loc'][-1]}: {first['msg']}."}, 400)
    return JSONResponse({"error": str(error).encode(errors="replace").decode()}, 400)
