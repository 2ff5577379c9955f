"""The whole network in one file, which every map draws."""

import hashlib
import json
from functools import lru_cache

from django.http import HttpRequest, HttpResponse
from django.utils.cache import get_conditional_response, patch_cache_control
from django.views.decorators.http import require_safe

from agency.core.roles import Role, allow
from agency.models import Line, Stop
from agency.network.feeds import current_feed
from agency.network.geojson import as_geojson


@require_safe
@allow(*Role)
def network_geojson(request: HttpRequest) -> HttpResponse:
    feed = current_feed()
    version = f"{feed.sha256} {feed.imported_at} {feed.corrected_at} {_in_use()}" if feed else ""
    body, etag = _document(version, with_stops=request.GET.get("stops") == "1")
    response = HttpResponse(body, content_type="application/geo+json", headers={"ETag": etag})
    patch_cache_control(response, private=True, no_cache=True)
    return get_conditional_response(request, etag=etag, response=response) or response


def _in_use() -> tuple[int, int]:
    """Lines and stops also retire between imports, when a feed comes into force."""
    return Line.objects.filter(retired=False).count(), Stop.objects.filter(retired=False).count()


@lru_cache(maxsize=2)
def _document(version: str, with_stops: bool) -> tuple[bytes, str]:
    """The file and its ETag. `version` keys the cache, and changes whenever the lines and stops do."""
    stops = Stop.objects.filter(retired=False) if with_stops else ()
    features = as_geojson(Line.objects.filter(retired=False), stops)
    body = json.dumps(features, separators=(",", ":"), ensure_ascii=False).encode()
    return body, f'"{hashlib.sha256(body).hexdigest()[:32]}"'
