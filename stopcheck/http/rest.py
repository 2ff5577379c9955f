"""What every API view shares: paging and errors."""

from typing import Any

from rest_framework import exceptions, pagination
from rest_framework.response import Response

from agency.errors import InputError


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # which imports this module through the settings

    if isinstance(error, InputError):
        error = exceptions.ParseError(str(error))
    return exception_handler(error, context)
