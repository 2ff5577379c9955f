"""The phone's page. It holds nothing of any user, so that a phone may keep it for use without a connection."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_safe

from agency.core.roles import allow
from agency.models.observations import RATINGS
from routing.street.access import REPORTERS
from routing.street.taps import LONGEST_NOTE


@require_safe
@allow(*REPORTERS)
@ensure_csrf_cookie
def street(request: HttpRequest) -> HttpResponse:
    context = {
        "ratings": RATINGS,
        "longest_note": LONGEST_NOTE,
        "tiles": settings.MAP_TILE_URL,
        "tile_credit": settings.MAP_TILE_ATTRIBUTION,
    }
    return HttpResponse(render_to_string("street/street.html", context))


@require_safe
@login_not_required  # browsers look for a newer worker by themselves, signed in or not
def worker(request: HttpRequest) -> HttpResponse:
    """Served from beside the page, because a service worker reaches only the addresses below its own."""
    return render(request, "street/worker.js", content_type="text/javascript")
