"""Describing what programs can depend on. A release runs this too, so it imports only what every release offers."""

import dataclasses
import enum
import inspect
import json
import pkgutil
import typing

from django.core.management import get_commands, load_command_class
from django.db.models import Model
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

OWN_PACKAGES = ("stopcheck", "agency", "routing", "contracts", "tests")


def describe_api():
    return json.loads(OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True), renderer_context={}))


def describe_pages():
    """The pattern of every address outside the versioned API."""

    def patterns(entries, prefix):
        for entry in entries:
            if isinstance(entry, URLResolver):
                yield from patterns(entry.url_patterns, prefix + str(entry.pattern))
            else:
                yield prefix + str(entry.pattern)

    return sorted({pattern for pattern in patterns(get_resolver().url_patterns, "/") if "/api/v1/" not in pattern})


def describe_commands():
    """Each command's arguments, by flag or by position."""
    commands = {}
    for name, app in get_commands().items():
        if app in OWN_PACKAGES:
            actions = load_command_class(app, name).create_parser("stopcheck", name)._actions
            positional = [action for action in actions if not action.option_strings]
            commands[name] = {
                flag: {
                    "required": action.required,
                    "values": action.nargs,
                    "choices": action.choices and sorted(map(str, action.choices)),
                }
                for action in actions
                for flag in action.option_strings or [f"argument {positional.index(action) + 1}"]
            }
    return commands


def describe_tasks():
    """The parameters of each task, since a message that waits in the broker holds its arguments."""
    from stopcheck.celery import app

    app.loader.import_default_modules()
    return {name: _parameters(task.run) for name, task in app.tasks.items() if name.startswith(OWN_PACKAGES)}


def describe_name(name):
    """`name` is `module:attribute`."""
    return describe(pkgutil.resolve_name(name))


def describe(thing):
    if typing.get_origin(thing):  # a name for a type
        return {}
    if inspect.isclass(thing):
        return _describe_class(thing)
    if callable(thing):
        return {"parameters": _parameters(thing)}
    if dataclasses.is_dataclass(thing):
        return {"members": _describe_class(type(thing))["members"]}
    if isinstance(thing, dict | tuple) and all(isinstance(key, str) for key in thing):
        return {"members": {key: {} for key in thing}}
    return {}


def _describe_class(cls):
    members = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith(OWN_PACKAGES):
            members |= {name: _member(cls, name) for name in vars(base) if not name.startswith("_")}
    if dataclasses.is_dataclass(cls):
        members |= {field.name: {} for field in dataclasses.fields(cls) if not field.name.startswith("_")}
    description = {"members": members}
    if issubclass(cls, enum.Enum):
        members |= {member.name: {"value": member.value} for member in cls}
    elif issubclass(cls, BaseException):
        description["caught_as"] = [base.__name__ for base in cls.__mro__]
    if not issubclass(cls, enum.Enum | Model) and (inspect.isfunction(cls.__init__) or issubclass(cls, tuple)):
        description["parameters"] = _parameters(cls)
    return description


def _member(cls, name):
    member = inspect.getattr_static(cls, name)
    if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
        return {"parameters": _parameters(getattr(cls, name))}
    return {}


def _parameters(function):
    return [
        {
            "name": each.name,
            "kind": each.kind.name,
            "required": each.default is each.empty and "VAR" not in each.kind.name,
        }
        for each in inspect.signature(function).parameters.values()
    ]
