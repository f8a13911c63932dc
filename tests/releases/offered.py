"""Prints what the `ensemble` on the path offers to programs: commands, routes and Python names."""

import dataclasses
import inspect
import json
import pkgutil
import warnings
from importlib import import_module

import typer.main
from fastapi import FastAPI
from starlette.routing import WebSocketRoute

import ensemble
from ensemble.cli.main import app


def commands(group, prefix=""):
    """Each command's flags with their defaults, and its arguments in order."""
    found = {}
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            found |= commands(command, f"{name} ")
            continue
        flags = [p for p in command.params if p.param_type_name == "option"]
        found[prefix + name] = {
            "flags": {flag: str(p.default) for p in flags for flag in p.opts},
            "arguments": [p.name for p in command.params if p not in flags],
            "required": [p.name for p in command.params if p.required],
        }
    return found


def routes():
    """Each route's parameters, and whether each is required."""
    web, sockets = FastAPI(), {}
    for module in pkgutil.walk_packages(ensemble.__path__, "ensemble."):
        is_web = "routes" in module.name or ".console." in module.name
        if is_web and (router := getattr(import_module(module.name), "router", None)):
            web.include_router(router)
            sockets |= {f"WS {r.path}": {} for r in router.routes if isinstance(r, WebSocketRoute)}
    described, found = web.openapi(), {}
    for path, methods in described["paths"].items():
        if not path.startswith(("/api/", "/device/")):
            continue  # It is a router's own path, which is served only under another's prefix.
        for method, route in methods.items():
            given = {p["name"]: p["required"] for p in route.get("parameters", [])}
            found[f"{method.upper()} {path}"] = given | _body_fields(route, described)
    return found | sockets


def _body_fields(route, described):
    content = route.get("requestBody", {}).get("content", {}).get("application/json", {})
    name = content.get("schema", {}).get("$ref", "").rpartition("/")[2]
    body = described["components"]["schemas"].get(name, {})
    return {field: field in body.get("required", []) for field in body.get("properties", {})}


def python_names():
    """Each exported name's parameters with their defaults, and a class's members."""
    found = {}
    for name in ensemble.__all__:
        thing = getattr(ensemble, name)
        has_signature = dataclasses.is_dataclass(thing) or inspect.isfunction(thing)
        parameters = inspect.signature(thing).parameters.values() if has_signature else []
        found[name] = {
            "parameters": [[p.name, p.kind.name, str(p.default)] for p in parameters],
            "members": [m for m in vars(thing) if not m.startswith("_")],
        }
    return found


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Duplicate Operation ID")
    everything = {
        "commands": commands(typer.main.get_command(app)),
        "routes": routes(),
        "python": python_names(),
    }
    print(json.dumps(everything))
