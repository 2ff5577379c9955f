import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header

_NOT_IN_NAME = re.compile(r'[\x00-\x1f\x7f-\x9f\\/:*?"<>|]+')


def download(data: bytes, filename: str, content_type: str) -> HttpResponse:
    """A response that the browser saves. The name may hold users' text."""
    disposition = content_disposition_header(True, _NOT_IN_NAME.sub("-", filename))
    return HttpResponse(data, content_type=content_type, headers={"Content-Disposition": disposition})
