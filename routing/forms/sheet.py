"""The paper sheet of one visit, typed in afterwards."""

import re
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from agency.lib.clock import DAY, HOUR, MINUTE
from agency.models import Observation, Visit
from agency.models.observations import RATINGS
from agency.network.identity import ids_on
from agency.templatetags.ui import hhmm
from routing.models.steps import DueRun
from routing.street.day import seconds_into
from routing.street.replay import DETAILS
from routing.street.sheet import Entry, Row, are_many, rows_of, save_sheet, skip_on_paper
from routing.street.taps import LONGEST_NOTE

_CLOCK = re.compile(r"([0-2]?[0-9])[:.,h ]?([0-5][0-9])(?::[0-5][0-9])?")
_SPARE_ROWS = 3
_MOST_ROWS = 800
_UNKNOWN_LINE = "unknown"
_DID_NOT_COME, _NOT_RECORDED = "did_not_come", "not_recorded"


class ClockField(forms.CharField):
    """Reads 9:05, 9.05 or 905 as a service-day time. After midnight, 00:10 is the one nearer to `near`."""

    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off", "class": "clock"})
    near = 12 * HOUR

    def clean(self, value: Any) -> int | None:
        if not (text := super().clean(value)):
            return None
        if not (found := _CLOCK.fullmatch(text)):
            raise forms.ValidationError(_("Write a time such as 9:05."))
        time = int(found[1]) * HOUR + int(found[2]) * MINUTE
        return min(time, time + DAY, key=lambda choice: abs(choice - self.near))


def _rating(label: Any) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label, choices=[("", ""), *RATINGS], coerce=int, empty_value=None, required=False
    )


class RowForm(forms.Form):
    key = forms.UUIDField(required=False, widget=forms.HiddenInput)
    service = forms.ChoiceField(label=_("Line"), required=False)
    passed = forms.BooleanField(label=_("Passed"), required=False)
    time = ClockField(label=_("Time"), required=False)
    did_not_stop = forms.BooleanField(label=_("Did not stop"), required=False)
    left_early = forms.BooleanField(label=_("Left too soon"), required=False)
    turned_short = forms.BooleanField(label=_("Turned short"), required=False)
    vehicle = forms.CharField(label=_("Vehicle"), max_length=40, required=False)
    cleanliness = _rating(_("Cleanliness"))
    courtesy = _rating(_("Courtesy"))
    note = forms.CharField(label=_("Note"), max_length=LONGEST_NOTE, required=False)

    def __init__(self, data: QueryDict | None, number: int, row: Row, visit: Visit, services: dict[str, Any]) -> None:
        super().__init__(data, prefix=f"row{number}", initial=_shown(row.bus) if row.bus else None)
        self.run: DueRun | None = row.run
        self.stop = row.stop
        self.fields["time"].near = visit.start  # type: ignore[attr-defined]
        self.fields["service"].choices = services.items()  # type: ignore[attr-defined]
        del self.fields["service" if self.run else "passed"]

    def clean(self) -> None:
        data = self.cleaned_data
        if self.run or not self.is_filled or self.errors:
            return
        if data["time"] is None:
            self.add_error("time", _("Give the time at which it passed."))
        if not data["service"]:
            self.add_error("service", _("Choose its line."))

    @property
    def is_filled(self) -> bool:
        data = self.cleaned_data
        return data.get("time") is not None or any(data.get(name) for name in ("passed", "service", *DETAILS))

    def entry(self, start: int, end: int, line_keys: dict[str, int]) -> Entry:
        data = self.cleaned_data
        if not self.is_filled:
            return Entry(data["key"], None)
        values = {name: data[name] for name in ("time", *DETAILS)} | {"time_estimated": data["time"] is None}
        if run := self.run:
            values |= {"trip_id": run["trip_id"], "trip_start": run["trip_start"], "direction": run["direction"]}
            values["line_id"] = line_keys[run["line"]["id"]]
            values["stop_id"] = self.stop.pk if self.stop else None
            if data["time"] is None:
                values["time"] = min(max(run["time"], start), max(start, end - 1))
        elif data["service"] == _UNKNOWN_LINE:
            values |= {"line_id": None, "direction": -1}
        else:
            line, direction, *nearby = map(int, data["service"].split(":"))
            values |= {"line_id": line, "direction": direction, "stop_id": nearby[0] if nearby else None}
        return Entry(data["key"], values)


class SheetForm(forms.Form):
    arrived = ClockField(label=_("Arrived"), required=False)
    left = ClockField(label=_("Left"), required=False)
    no_bus_passed = forms.BooleanField(
        label=_("No bus passed"),
        help_text=_("Without this, a sheet with no bus is no evidence."),
        required=False,
    )
    unticked = forms.ChoiceField(
        label=_("Runs left unticked"),
        required=False,
        choices=[("", "–"), (_DID_NOT_COME, _("They did not come")), (_NOT_RECORDED, _("Some were not recorded"))],
        help_text=_("An incomplete count is no evidence against the operator."),
    )
    skipped = forms.BooleanField(label=_("The visit was skipped"), required=False)
    reason = forms.CharField(label=_("Why it was skipped"), max_length=LONGEST_NOTE, required=False)

    def __init__(self, data: QueryDict | None, visit: Visit) -> None:
        stay = {"arrived": hhmm(visit.actual_start), "left": hhmm(visit.actual_end), "reason": visit.skip_reason}
        ticks = {"skipped": visit.status == Visit.Status.SKIPPED, "no_bus_passed": visit.no_bus_passed}
        stay["unticked"] = _NOT_RECORDED if visit.count_incomplete else ""
        super().__init__(data, initial=stay | ticks)
        self.visit = visit
        for name, planned in (("arrived", visit.start), ("left", visit.end)):
            self.fields[name].near = planned  # type: ignore[attr-defined]
            self.fields[name].help_text = _("Planned: %(time)s") % {"time": hhmm(planned)}

        rows = rows_of(visit)
        services = _services(visit, rows)
        if data is None:
            rows += [Row(None)] * _SPARE_ROWS
        else:
            sent = data.get("rows", "")
            count = min(int(sent), _MOST_ROWS) if re.fullmatch("[0-9]{1,4}", sent) else 0
            listed = [row for row in rows if row.run]
            further = count - len(listed) + (_SPARE_ROWS if "more" in data else 0)
            rows = listed + [Row(None)] * further
        self.rows = [RowForm(data, number, row, visit, services) for number, row in enumerate(rows)]

    def clean(self) -> None:
        if "more" in self.data:
            return
        rows_are_valid = all([row.is_valid() for row in self.rows])  # noqa: C419 - each row must show its errors
        if self.cleaned_data.get("skipped"):
            if any(row.is_filled for row in self.rows):
                self.add_error("skipped", _("A skipped visit saw no bus. Clear the rows below, or untick this."))
        elif self.cleaned_data.get("no_bus_passed") and any(row.is_filled for row in self.rows):
            self.add_error("no_bus_passed", _("The rows below show a bus. Clear them, or untick this."))
        elif not self.errors:
            self._check_stay()
        if not rows_are_valid or any(row.errors for row in self.rows):
            raise forms.ValidationError(_("Please correct what is marked below."))

    def _check_stay(self) -> None:
        arrived, left = self.cleaned_data["arrived"], self.cleaned_data["left"]
        for name, time in (("arrived", arrived), ("left", left)):
            if time is None:
                self.add_error(name, _("Give the real time, even where it is the planned one."))
        if self.errors:
            return
        if left < arrived:
            self.add_error("left", _("This is before the arrival."))
        elif left > seconds_into(self.visit.date) + 2 * MINUTE:
            self.add_error("left", _("This time has not come yet."))
        else:
            for row in self.rows:
                time = row.cleaned_data.get("time")
                if time is not None and not arrived <= time <= left:
                    row.add_error("time", _("This is outside the visit."))
            self._check_unticked(arrived, left)

    def _check_unticked(self, arrived: int, left: int) -> None:
        data = self.cleaned_data
        due = [row for row in self.rows if row.run and arrived <= row.run["time"] <= left - 3 * MINUTE]
        unseen = sum(not row.is_filled for row in due) - sum(row.is_filled for row in self.rows if not row.run)
        was_answered = self.visit.status == Visit.Status.MADE  # on the phone, or on an earlier sheet
        needs_answer = any(row.is_filled for row in self.rows) and are_many(unseen, len(due)) and not was_answered
        if needs_answer and not data["unticked"]:
            self.add_error("unticked", _("Many runs are not ticked. Say whether they did not come."))

    def save(self, user: User) -> None:
        data = self.cleaned_data
        if data["skipped"]:
            skip_on_paper(user, self.visit, data["reason"])
            return
        line_keys = ids_on(self.visit.date).line_pk
        entries = [row.entry(data["arrived"], data["left"], line_keys) for row in self.rows]
        save_sheet(
            user,
            self.visit,
            data["arrived"],
            data["left"],
            entries,
            no_bus_passed=data["no_bus_passed"],
            count_incomplete=data["unticked"] == _NOT_RECORDED,
        )


def _shown(bus: Observation) -> dict[str, Any]:
    return {name: getattr(bus, name) for name in ("key", *DETAILS)} | {
        "passed": True,
        "time": "" if bus.time_estimated else hhmm(bus.time),
        "service": _service(bus.line_id, bus.direction, bus.stop_id) if bus.line_id else _UNKNOWN_LINE,
    }


def _service(line_pk: int | None, direction: int, nearby_pk: int | None) -> str:
    return f"{line_pk}:{direction}:{nearby_pk}" if nearby_pk else f"{line_pk}:{direction}"


def _services(visit: Visit, rows: list[Row]) -> dict[str, Any]:
    """The lines that call at the stops watched, and any other that was seen there."""
    services: dict[str, Any] = {"": ""}
    for nearby in (None, *(place.stop for place in visit.nearby.all())):
        for call in (nearby or visit.stop).line_stops.select_related("line").order_by("line__position", "direction"):
            label = f"{call.line} → {call.headsign}" if call.headsign and call.direction >= 0 else str(call.line)
            key = _service(call.line_id, call.direction, nearby.pk if nearby else None)
            services[key] = f"{label} ({nearby})" if nearby else label
    for bus in (row.bus for row in rows if row.bus and row.bus.line):
        services.setdefault(_service(bus.line_id, bus.direction, bus.stop_id), str(bus.line))
    return services | {_UNKNOWN_LINE: _("Another or unknown line")}
