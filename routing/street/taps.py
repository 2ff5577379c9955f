"""Take in a batch of taps. Each gets its own answer, and sending one again changes nothing."""

import datetime
import json
import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework import serializers

from agency.errors import InputError
from agency.lib.clock import DAY, HOUR, service_seconds
from agency.models import Observation, Visit
from agency.models.observations import Tap
from agency.network.identity import ids_on, line_with_id
from routing.street import whereabouts
from routing.street.access import reportable_visits
from routing.street.day import OVERTIME, zone_on
from routing.street.replay import DETAILS, replay
from routing.street.whereabouts import read_whereabouts, replan_from

logger = logging.getLogger(__name__)

LONGEST_NOTE = 2000
_CLOCK_SLACK = datetime.timedelta(minutes=2)
_LARGEST_ID = 2**63 - 1


class TapSerializer(serializers.Serializer[Any]):
    key = serializers.UUIDField(help_text=gettext_lazy("Made by the sender, and the same at every attempt."))
    visit = serializers.IntegerField(min_value=1, max_value=_LARGEST_ID)
    kind = serializers.ChoiceField(Tap.Kind.choices)
    at = serializers.DateTimeField(help_text=gettext_lazy("When it was tapped."))
    clock_checked = serializers.BooleanField(
        default=False, help_text=gettext_lazy("`at` is already by the server's clock, so `sent_at` does not shift it.")
    )
    target = serializers.UUIDField(required=False, help_text=gettext_lazy("The key of the tap to amend or undo."))
    reason = serializers.CharField(required=False, allow_blank=True, max_length=LONGEST_NOTE)
    no_bus_passed = serializers.BooleanField(
        required=False, help_text=gettext_lazy("With `end`: the stop was watched throughout, and no bus passed.")
    )
    count_incomplete = serializers.BooleanField(
        required=False, help_text=gettext_lazy("With `end`: some buses that passed were not recorded.")
    )
    stop = serializers.CharField(
        required=False,
        allow_null=True,
        trim_whitespace=False,
        help_text=gettext_lazy("Where the controller is, or null for the office. With `bus`: a nearby stop."),
    )
    since = serializers.IntegerField(
        required=False,
        allow_null=True,
        min_value=0,
        max_value=1000 * HOUR,
        help_text=gettext_lazy("With `no_show`: since when, in seconds, no bus of that line and direction has passed."),
    )
    line = serializers.CharField(required=False, allow_null=True, trim_whitespace=False)
    direction = serializers.IntegerField(required=False, min_value=-1, max_value=1)
    trip_id = serializers.CharField(required=False, allow_blank=True, trim_whitespace=False)
    trip_start = serializers.IntegerField(
        required=False, allow_null=True, min_value=0, max_value=1000 * HOUR, help_text=gettext_lazy("In seconds.")
    )
    did_not_stop = serializers.BooleanField(required=False)
    left_early = serializers.BooleanField(required=False)
    turned_short = serializers.BooleanField(required=False)
    vehicle = serializers.CharField(required=False, allow_blank=True, max_length=40)
    cleanliness = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=5)
    courtesy = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=5)
    note = serializers.CharField(required=False, allow_blank=True, max_length=LONGEST_NOTE)


@dataclass(frozen=True)
class Receipt:
    """Only a tap that "failed" is worth sending again."""

    key: str | None
    outcome: Literal["stored", "refused", "failed"]
    reason: str = ""


def receive(user: User, sent: Sequence[Any], sent_at: datetime.datetime | None = None) -> list[Receipt]:
    """A receipt for each of `sent`, in its order. `sent_at` is now, by the sender's clock."""
    clock_error = sent_at - timezone.now() if sent_at else datetime.timedelta()
    by_visit = defaultdict(list)
    for position, tap in enumerate(sent):
        by_visit[_field(tap, "visit")].append(position)

    receipts: dict[int, Receipt] = {}
    for visit_id, positions in by_visit.items():
        try:
            answers = _receive_for_visit(user, visit_id, [sent[position] for position in positions], clock_error)
        except Exception:  # the other visits' taps must still get through
            logger.exception("Could not store the taps of visit %s", visit_id)
            reason = _("The server could not store it.")
            answers = [Receipt(_key_text(sent[position]), "failed", reason) for position in positions]
        receipts.update(zip(positions, answers, strict=True))
    return [receipts[position] for position in range(len(sent))]


@transaction.atomic
def _receive_for_visit(
    user: User, visit_id: int | None, sent: Sequence[Any], clock_error: datetime.timedelta
) -> list[Receipt]:
    visit = reportable_visits(user).select_for_update(of=["self"]).filter(pk=visit_id or 0).first()
    known = set(visit.taps.values_list("pk", flat=True)) if visit else set()
    receipts = [_store(user, visit, tap, clock_error) for tap in sent]
    if visit:
        replay(visit, user)
        if latest := visit.taps.filter(refusal="").exclude(pk__in=known).last():
            replan_from(latest, user)
    return receipts


def _store(user: User, visit: Visit | None, sent: Any, clock_error: datetime.timedelta) -> Receipt:
    key: UUID | None = _field(sent, "key")
    if key is None:
        return Receipt(_key_text(sent), "refused", _("It needs a UUID as its key."))
    tap = Tap.objects.filter(key=key).first()
    if tap is None:
        try:
            tap = _read(sent, visit, clock_error)
        except InputError as error:
            tap = Tap(refusal=str(error), as_sent=json.dumps(sent)[: 5 * LONGEST_NOTE])
        tap.key, tap.visit, tap.user = key, visit, user
        tap.save()
    elif tap.user_id != user.pk or (visit and tap.visit_id not in (visit.pk, None)):
        return Receipt(_key_text(sent), "refused", _("Another tap has this key."))
    return Receipt(_key_text(sent), "refused" if tap.refusal else "stored", tap.refusal)


def _read(sent: dict[str, Any], visit: Visit | None, clock_error: datetime.timedelta) -> Tap:
    reader = TapSerializer(data=sent)
    if not reader.is_valid():
        raise InputError(" ".join(f"{name}: {errors[0]}" for name, errors in reader.errors.items()))
    if visit is None:
        raise InputError(_("There is no such visit on your routes."))
    data = reader.validated_data
    tap = Tap(kind=data["kind"], at=_true_moment(data, clock_error))
    if Observation.objects.filter(key=data["key"]).exists():
        raise InputError(_("Another tap has this key."))

    if tap.kind in (Tap.Kind.AMEND, Tap.Kind.UNDO):
        if "target" not in data:
            raise InputError(_("It does not say which tap it changes."))
        tap.target = data["target"]
    elif tap.kind == Tap.Kind.SKIP:
        tap.values["reason"] = data.get("reason", "")
        if "stop" in data:
            tap.values |= read_whereabouts(visit, tap.kind, data, _time_of_day(visit, tap.at))
    elif tap.kind in whereabouts.KINDS:
        tap.values = read_whereabouts(visit, tap.kind, data, _time_of_day(visit, tap.at))
    else:
        tap.values["time"] = _time_of_day(visit, tap.at)
    if tap.kind == Tap.Kind.END:
        tap.values |= {name: True for name in ("no_bus_passed", "count_incomplete") if data.get(name)}
    if tap.kind in (Tap.Kind.BUS, Tap.Kind.AMEND):
        tap.values |= {name: data[name] for name in DETAILS if name in data} | _run(visit, data)
    return tap


def _true_moment(data: dict[str, Any], clock_error: datetime.timedelta) -> datetime.datetime:
    at: datetime.datetime = data["at"]
    latest = timezone.now() + _CLOCK_SLACK
    try:
        # A checked clock that yields a time to come was changed after its check.
        if not data["clock_checked"] or at > latest:
            at -= clock_error
        at = at.astimezone(datetime.UTC)
    except OverflowError:
        raise InputError(_("Its time is impossible. Check the phone's clock.")) from None
    if at > latest:
        raise InputError(_("Its time is in the future. Check the phone's clock."))
    return at


def _time_of_day(visit: Visit, at: datetime.datetime) -> int:
    time = service_seconds(visit.date, at, zone_on(visit.date))
    if not 0 <= time <= max(DAY, visit.end + OVERTIME):
        raise InputError(_("It was not made on the day of its visit. Enter it on the visit's sheet."))
    return time


def _run(visit: Visit, data: dict[str, Any]) -> dict[str, Any]:
    """A listed run brings its own line, direction and stop. Any other bus is what the controller says."""
    ids = ids_on(visit.date)
    line_id, values = data.get("line"), {name: data[name] for name in ("direction",) if name in data}
    if data.get("trip_id"):
        named = (data["trip_id"], data.get("trip_start"))
        listed = ((stop, run) for stop, run in visit.runs_listed() if (run["trip_id"], run["trip_start"]) == named)
        stop, run = next(listed, (None, None))
        if run is None:
            raise InputError(_("Its run is not on the visit's list."))
        line_id, values = run["line"]["id"], {name: run[name] for name in ("direction", "trip_id", "trip_start")}
        values |= {"stop_id": stop.pk} if stop else {}
    elif "line" in data:
        values |= {"line_id": None, "trip_id": "", "trip_start": None}
        if "stop" in data:
            values["stop_id"] = _nearby_stop(visit, ids.stop_pk.get(data["stop"], 0) if data["stop"] else None)
    if line_id is not None:
        values["line_id"] = ids.line_pk.get(line_id) or getattr(line_with_id(line_id, visit.date), "pk", None)
        if values["line_id"] is None:
            raise InputError(_("There is no line “%(line)s”.") % {"line": line_id[:100]})
    return values


def _nearby_stop(visit: Visit, stop_pk: int | None) -> int | None:
    if stop_pk in (None, visit.stop_id):
        return None
    if not visit.nearby.filter(stop=stop_pk).exists():
        raise InputError(_("Its stop is not one that the visit watches."))
    return stop_pk


def _field(sent: Any, name: str) -> Any:
    """One field of a tap whose others may be broken, or None."""
    try:
        return TapSerializer._declared_fields[name].run_validation(sent.get(name)) if isinstance(sent, dict) else None
    except serializers.ValidationError:
        return None


def _key_text(sent: Any) -> str | None:
    key = sent.get("key") if isinstance(sent, dict) else None
    return key if isinstance(key, str) and key.isascii() else None
