"""Settings read from the environment, where a wrong value gets a message that names it."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

_SWITCH = {"1": True, "true": True, "yes": True, "on": True, "0": False, "false": False, "no": False, "off": False}
_MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, default).strip()


def words(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def switch(name: str) -> bool:
    value = text(name).lower() or "0"
    if value not in _SWITCH:
        raise ImproperlyConfigured(f"{name} must be true or false, not {value!r}.")
    return _SWITCH[value]


def choice(name: str, choices: list[str]) -> str:
    """The first choice is the default."""
    value = text(name).lower() or choices[0]
    if value not in choices:
        raise ImproperlyConfigured(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
    return value


def number(name: str, default: int) -> int:
    value = text(name) or str(default)
    if not value.isdecimal() or int(value) == 0:
        raise ImproperlyConfigured(f"{name} must be a whole number above 0, not {value!r}.")
    return int(value)


def address(name: str, *schemes: str) -> str:
    """A server's URL. The message never repeats it, since it may hold a password."""
    return _checked_address(name, text(name), schemes)


def addresses(name: str, *schemes: str) -> list[str]:
    """Several URLs, parted by spaces or by the comma before each. A URL may hold commas of its own."""
    values = re.split(r"\s*,\s*(?=\w+://)|\s+", text(name))
    return [_checked_address(name, value, schemes) for value in values if value]


def _checked_address(name: str, value: str, schemes: tuple[str, ...]) -> str:
    try:
        parts = urlsplit(value)
        scheme, _port = parts.scheme, parts.port
    except ValueError as error:
        raise ImproperlyConfigured(f"{name} is not a valid address: check its host and port.") from error
    if value and scheme not in schemes:
        raise ImproperlyConfigured(f"{name} must start with {schemes[0]}://.")
    return value


def mail() -> dict[str, Any]:
    """Django's EMAIL_ settings, or none."""
    url = address("EMAIL_URL", "smtp", "smtp+tls", "smtp+ssl")
    if not url:
        return {}
    parts = urlsplit(url)
    if not parts.hostname:
        raise ImproperlyConfigured("EMAIL_URL names no mail server.")
    return {
        "EMAIL_HOST": parts.hostname,
        "EMAIL_PORT": parts.port or _MAIL_PORTS[parts.scheme],
        "EMAIL_HOST_USER": unquote(parts.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_USE_TLS": parts.scheme == "smtp+tls",
        "EMAIL_USE_SSL": parts.scheme == "smtp+ssl",
    }


def database(home: Path) -> dict[str, Any]:
    url = address("DATABASE_URL", "postgresql", "postgres", "sqlite")
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(home / "stopcheck.sqlite3")}
    if url:
        config = environ.Env.db_url_config(url)
    if "sqlite" in config["ENGINE"]:
        # Several processes share the file. A transaction that took its write lock late would fail instead of waiting.
        config["OPTIONS"] = {"init_command": "PRAGMA journal_mode=WAL", "transaction_mode": "IMMEDIATE", "timeout": 30}
    else:
        config["OPTIONS"] = {"application_name": "stopcheck", "connect_timeout": 10, **config.get("OPTIONS", {})}
    # Kept open on SQLite too, where a new connection parses the schema and starts with an empty cache.
    return config | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
