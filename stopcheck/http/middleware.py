from collections.abc import Callable
from contextlib import nullcontext, suppress
from ipaddress import IPv6Address, ip_address
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from agency.lib.request_cache import request_cache
from agency.network.feeds import current_feed

Handler = Callable[[HttpRequest], HttpResponseBase]


def protect_pages(get_response: Handler) -> Handler:
    """Allow no script or style but the site's own files, and keep plans out of shared caches."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Cache-Control", "private, no-cache")
        is_debug_page = settings.DEBUG and response.status_code >= 400
        if not is_debug_page:
            images = f"'self' data: blob: {_tile_origin()}".strip()
            response.headers.setdefault(
                "Content-Security-Policy",
                f"default-src 'self'; img-src {images}; object-src 'none'; base-uri 'none'; "
                "form-action 'self'; frame-ancestors 'none'",
            )
        return response

    return middleware


def cache_for_request(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        with request_cache() if request.method in ("GET", "HEAD") else nullcontext():
            return get_response(request)

    return middleware


def use_feed_timezone(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        feed = current_feed()
        with timezone.override(feed.timezone if feed else None):
            return get_response(request)

    return middleware


def client_address(request: HttpRequest) -> str | None:
    """Behind a proxy, the address that the proxy itself saw. Any other in the header is only the client's word."""
    if settings.BEHIND_PROXY:
        with suppress(ValueError):
            return str(ip_address(request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()))
    return request.META.get("REMOTE_ADDR")


def client_network(request: HttpRequest) -> str | None:
    """The address that limits and lockouts count. On IPv6 it is the first of the /64, all of which one client has."""
    text = client_address(request)
    try:
        address = ip_address(text or "")
    except ValueError:
        return text
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or IPv6Address(address.packed[:8] + bytes(8)))
    return str(address)


def _tile_origin() -> str:
    address = urlsplit(settings.MAP_TILE_URL)
    host = address.netloc.rpartition("@")[2]
    if "{" in host:  # Leaflet's {s} stands for several subdomains
        host = "*." + host.rpartition("}")[2].partition(".")[2]
    return f"{address.scheme}://{host}" if address.scheme else host
