"""Why a finding is likely to be true, in sentences. They are made from its stored evidence alone, in any language."""

import math
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from agency.templatetags.ui import duration, hhmm, percent
from contracts.checking.evidence import BusEvidence, DueEvidence, Evidence
from contracts.checking.traces import Trace

_WORTH_MENTIONING = 0.0005
_SEVERAL = 1.8  # buses expected


def chance_in_words(chance: float | None) -> str:
    """Rounded down, so that a query never reads as if it had reached the chance of a firm finding."""
    return "" if chance is None else percent(math.floor(round(chance * 100, 6)) / 100)


def why(evidence: Sequence[Evidence], count: int, chance: float | None) -> str:
    """What was seen, what the operator says, what else could explain it, and the chance that remains."""
    piece = evidence[0]
    named = list({(due["trip_id"], due["trip_start"]): due for due in piece["due"] if due["in_question"]}.values())
    if named[0]["reported"]:
        return _seen_anyway(piece, named[0])
    sentences = [_watched(piece), _unaccounted(named, count), *_by_the_record(named), *_for_the_operator(evidence)]
    if len(evidence) > 1:
        others = len(evidence) - 1
        text = ngettext("%(count)d other visit was weighed too.", "%(count)d other visits were weighed too.", others)
        sentences.append(text % {"count": others})
    if chance is not None:
        sentences += [*_other_explanations(named), _conclusion(named, count, chance)]
    if _never_came(piece, named[0].get("direction", -1)):
        sentences.append(_("No bus came at all that way. The chance does not allow for a diversion or a closed stop."))
    return " ".join(sentences)


def remarks_on(bus: BusEvidence) -> list[str]:
    """What else the controller recorded of a bus, besides its time, its number and whether it stopped."""
    remarks = [
        (bus.get("unknown_line"), _("line not known")),
        (bus.get("ticked") is not None, _("ticked as the %(time)s run") % {"time": hhmm(bus.get("ticked"))}),
        (bus.get("time_estimated"), _("no time was written down")),
        (bus.get("left_early"), _("left too soon")),
        (bus.get("turned_short"), _("turned short")),
        (bus.get("note"), f"“{bus.get('note')}”"),
    ]
    return [remark for applies, remark in remarks if applies]


def _watched(piece: Evidence) -> str:
    buses = sum(not bus.get("unknown_line") for bus in piece["buses"])
    facts = {"stop": piece["stop_name"], "start": hhmm(piece["start"]), "end": hhmm(piece["end"]), "count": buses}
    if not buses:
        return _("A controller watched %(stop)s from %(start)s to %(end)s and saw no bus of this line.") % facts
    text = ngettext(
        "A controller watched %(stop)s from %(start)s to %(end)s and saw %(count)d bus of this line.",
        "A controller watched %(stop)s from %(start)s to %(end)s and saw %(count)d buses of this line.",
        buses,
    )
    return text % facts


def _unaccounted(named: Sequence[DueEvidence], count: int) -> str:
    facts = {"times": ", ".join(hhmm(due["time"]) for due in named), "count": count}
    if len(named) > 1:
        text = ngettext(
            "Of the runs due at %(times)s, none reported cancelled, %(count)d is left without a bus.",
            "Of the runs due at %(times)s, none reported cancelled, %(count)d are left without a bus.",
            count,
        )
    elif named[0]["exact"]:
        text = _("The run due at %(times)s is left without a bus, and was not reported cancelled.")
    else:
        text = _("The run due in the headway from %(times)s is left without a bus, and was not reported cancelled.")
    return text % facts


def _never_came(piece: Evidence, way: int) -> bool:
    owed = [due for due in piece["due"] if due.get("countable") and not (due["reported"] or due.get("duplicate"))]
    expected = sum(1 - due.get("outside", 1) for due in owed if due.get("direction") == way)
    return expected >= _SEVERAL and all({way, bus.get("direction")} == {0, 1} for bus in piece["buses"])


def _by_the_record(named: Sequence[DueEvidence]) -> Iterator[str]:
    for due in named:
        facts = {"due": hhmm(due["time"]), "claimed": hhmm(due.get("claimed"))}
        if due.get("claimed") is not None:
            yield _("The operator's own record has the %(due)s run pass here at %(claimed)s.") % facts
        elif due.get("trace") == Trace.UNTRACED:
            yield _("The operator's record has no trace of the %(due)s run.") % facts
        elif due.get("trace") == Trace.COPIED:
            yield _("For the %(due)s run the operator's record only repeats the timetable.") % facts
        elif due.get("trace") == Trace.CANCELLED:
            yield _("The operator's own record gives the %(due)s run as cancelled.") % facts


def _for_the_operator(evidence: Sequence[Evidence]) -> Iterator[str]:
    for piece in evidence:
        for bus in piece["buses"]:
            facts = {"seen": hhmm(bus["time"]), "due": hhmm(bus.get("ticked")), "stop": piece["stop_name"]}
            if bus.get("ticked_in_question"):
                yield _("In the operator's favour, the bus at %(seen)s was ticked as the %(due)s run.") % facts
            elif bus.get("unknown_line"):
                yield _("In the operator's favour, a bus of no known line passed %(stop)s at %(seen)s.") % facts


def _other_explanations(named: Sequence[DueEvidence]) -> Iterator[str]:
    due = max(named, key=lambda due: due.get("outside", 0))
    outside = due.get("outside", 0)
    facts = {"outside": percent(outside, 1), "overlooked": percent(due.get("overlooked"), 2)}
    facts["hidden"] = percent(due.get("usually_hidden"), 1)
    if outside < _WORTH_MENTIONING:
        yield _("Such a bus, if it runs, almost always passes during the visit.")
    else:
        yield _("Of such buses that do run, %(outside)s pass before or after the visit.") % facts
    yield _("Controllers overlook about %(overlooked)s of buses, and about %(hidden)s of such runs are hidden.") % facts


def _conclusion(named: Sequence[DueEvidence], count: int, chance: float) -> str:
    facts = {"chance": chance_in_words(chance), "count": count}
    if len(named) == 1:
        return _("Allowing for late and early buses, the chance that the run was not made is %(chance)s.") % facts
    text = ngettext(
        "Allowing for late and early buses, the chance that at least %(count)d of them was not made is %(chance)s.",
        "Allowing for late and early buses, the chance that at least %(count)d of them were not made is %(chance)s.",
        count,
    )
    return text % facts


def _seen_anyway(piece: Evidence, due: DueEvidence) -> str:
    text = _(
        "The operator reported the %(due)s run cancelled, but a bus passed %(stop)s that no other run accounts for."
    )
    return text % {"due": hhmm(due["time"]), "stop": piece["stop_name"]}


def lateness(seconds: int) -> str:
    if abs(seconds) < 60:
        return _("on time")
    return (_("%(time)s late") if seconds > 0 else _("%(time)s early")) % {"time": duration(abs(seconds))}
