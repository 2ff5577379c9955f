"""What an import changed, and a planner's corrections of it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from agency.core.roles import OFFICE_STAFF, Role, allow
from agency.errors import InputError
from agency.forms.feed_changes import JoinForm, MatchForm
from agency.lib.search_text import fold
from agency.models import Feed, Line, Stop
from agency.network import corrections
from agency.network.changes import Match, changes_of
from agency.network.feeds import today
from agency.views.addresses import line_at

PAGE_SIZE = 50


@allow(*OFFICE_STAFF)
def feed_changes(request: HttpRequest, pk: int) -> HttpResponse:
    feed = get_object_or_404(Feed, pk=pk)
    changes, text = changes_of(feed), request.GET.get("q", "").strip()
    kind = "stop" if request.GET.get("show") == "stops" else "line"
    matches: Sequence[Match[Any]] = changes.stops if kind == "stop" else changes.lines
    listed = [match for match in matches if (_mentions(match, text) if text else match.change != "same")]
    days = {"weekday": _("Runs on a weekday"), "saturday": _("Runs on a Saturday"), "sunday": _("Runs on a Sunday")}
    context = {
        "feed": feed,
        "changes": changes,
        "today": today(),
        "runs": [(days[day], before, after) for day, (before, after) in changes.runs.items()],
        "kind": kind,
        "text": text,
        "counts": dict(Counter(match.change for match in matches)),
        "changed_lines": sum(match.change != "same" for match in changes.lines),
        "changed_stops": sum(match.change != "same" for match in changes.stops),
        "page_obj": Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "network/feed_changes.html", context)


@allow(Role.PLANNER)
def correct_match(request: HttpRequest, pk: int) -> HttpResponse:
    """The query's `line` or `stop` is the primary key of the row that the feed has it as."""
    feed = get_object_or_404(Feed, pk=pk)
    changes, kind = changes_of(feed), "stop" if "stop" in request.GET else "line"
    matches: Sequence[Match[Any]] = changes.stops if kind == "stop" else changes.lines
    back = reverse("feed-changes", args=[pk], query={"show": f"{kind}s"})
    if kind not in request.GET:
        return redirect(back)
    match = next((match for match in matches if str(match.pk) == request.GET[kind] and match.after), None)
    if match is None:
        raise Http404
    form = MatchForm(match, matches, request.POST if request.method == "POST" else None)
    if form.is_valid():
        rows: Any = Stop.objects if kind == "stop" else Line.objects
        earlier = rows.filter(pk=form.cleaned_data["earlier"]).first()
        try:
            corrections.rematch(feed, rows.get(pk=match.pk), earlier, request.user)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("The match is corrected. It counts from the next plan."))
            return redirect(back)
    context = {"feed": feed, "match": match, "kind": kind, "form": form, "back": back}
    return render(request, "network/feed_match.html", context)


@require_POST
@allow(Role.PLANNER)
def change_routes(request: HttpRequest, gtfs_id: str) -> HttpResponse:
    """Part the route `part` from a line, or join the line `other` to it."""
    line = line_at(request, gtfs_id)
    try:
        if "part" in request.POST:
            corrections.part_route(line, request.POST["part"], request.user)
            messages.success(request, _("That route is now a line of its own. Check the ridership of both."))
        elif (form := JoinForm(line, request.POST)).is_valid():
            corrections.join_lines(line, form.cleaned_data["other"], request.user)
            messages.success(request, _("The two are now one line. It counts from the next plan."))
        else:
            messages.error(request, _("Choose the line to join to this one."))
    except InputError as error:
        messages.error(request, str(error))
    return redirect(Line.objects.get(pk=line.pk))


def _mentions(match: Match[Any], text: str) -> bool:
    words = fold(*(str(value) for facts in (match.before, match.after) if facts for value in _names(facts)))
    return all(word in words for word in fold(text).split())


def _names(facts: object) -> list[object]:
    return [getattr(facts, name, "") for name in ("id", "name", "long_name", "code", "route_ids")]
