"""The console's web application."""

import mimetypes
from pathlib import Path
from types import ModuleType

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from ensemble.activities import folders, offered
from ensemble.console import (
    address_routes,
    backup_routes,
    bank_routes,
    computer_routes,
    device_routes,
    live,
    osc_routes,
    people_routes,
    playing_routes,
    room_routes,
    simulated_routes,
    sound_routes,
    stop_routes,
    way_round_routes,
)
from ensemble.console.context import Console
from ensemble.console.guard import Guard
from ensemble.console.wording import error_response
from ensemble.errors import EnsembleError
from ensemble.files import shipped
from ensemble.links.wire import BrokenMessageError

# Windows can have .js registered as plain text, which browsers refuse to run.
mimetypes.add_type("text/javascript", ".js")


def route_modules() -> list[ModuleType]:
    """The console's own routes, and the activities'."""
    return [
        live,
        device_routes,
        address_routes,
        room_routes,
        playing_routes,
        osc_routes,
        way_round_routes,
        people_routes,
        simulated_routes,
        stop_routes,
        bank_routes,
        sound_routes,
        backup_routes,
        computer_routes,
        *offered("routes"),
    ]


def make_app(console: Console) -> Guard:
    """Every route and page, behind the guard."""
    app = FastAPI(openapi_url=None)
    app.state.console = console
    app.state.mailboxes = device_routes.Mailboxes(console.server)
    uploads: dict[str, int] = {}
    for module in route_modules():
        app.include_router(module.router)
        uploads |= getattr(module, "UPLOADS", {})
    _build_routes(app)
    _mount_pages(app)
    for kind in (EnsembleError, BrokenMessageError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _in_words)
    return Guard(app, lambda: console.secret if console.https_port else None, uploads)


def _build_routes(app: FastAPI) -> None:
    """FastAPI leaves this to the first request that needs each, and the notes would wait for it."""
    for route in app.routes:
        route.matches({"type": "http", "method": "GET", "path": "/", "headers": []})


def _mount_pages(app: FastAPI) -> None:
    with_pages = [folder for folder in folders() if hasattr(folder, "PAGES")]
    titles = {name: title for folder in with_pages for name, title in folder.PAGES.items()}
    app.add_api_route("/api/pages", lambda: titles)
    app.mount("/pages", StaticFiles(packages=[(f.__name__, "pages") for f in with_pages]))
    app.mount("/phone", StaticFiles(directory=shipped("devices") / "phone", html=True))
    app.mount("/", StaticFiles(directory=Path(__file__).parent / "static", html=True))


async def _in_words(_: Request, error: Exception) -> JSONResponse:
    return error_response(error)
