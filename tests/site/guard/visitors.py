"""Requests as one account makes them."""

import shutil
from contextlib import contextmanager
from copy import deepcopy

from django.db import connection, transaction
from django.test import Client

from stopcheck.http.rate_counts import counts_folder

API = "/api/v1/"
STRANGER = "stranger"


class Visitor:
    """Uses a session for pages and a token for the API. A response's `queries` lists the SQL that it took."""

    def __init__(self, site, name):
        shutil.rmtree(counts_folder(), ignore_errors=True)
        self.name, self._client, self._token = name, Client(), {}
        if name != STRANGER:
            self._client.force_login(site.users[name])
            self._token = {"Authorization": f"Token {site.secrets[name]}"}
            self._client.get(API, headers=self._token)  # a token's first use is a write
        self._cookies = self._client.cookies

    def get(self, path, query=None):
        return self.send("GET", path, query_params=query)

    def send(self, method, path, data=None, **options):
        """`data` goes as JSON to the API, and as a form to a page."""
        self._client.cookies = deepcopy(self._cookies)
        if self.name == STRANGER:  # whose rate limit is less than a walk of all routes
            shutil.rmtree(counts_folder(), ignore_errors=True)
        if path.startswith(API):
            options = {"headers": self._token, "content_type": "application/json"} | options
        queries = []

        def note(execute, sql, values, many, context):
            queries.append(sql)
            if not many and any("\0" in value for value in values or () if isinstance(value, str)):
                raise ValueError("PostgreSQL would refuse this NUL")
            return execute(sql, values, many, context)

        with connection.execute_wrapper(note):
            if method in ("GET", "HEAD"):
                options.pop("content_type", None)
            elif data is not None:
                options["data"] = data
            response = getattr(self._client, method.lower())(path, **options)
        response.queries = queries
        return response


@contextmanager
def undone():
    """Whatever is stored inside is rolled back."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def writes(response):
    return [sql for sql in response.queries if sql.startswith(("INSERT", "UPDATE", "DELETE"))]
