"""A document's facts, put into the language that is active."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from django.utils.formats import date_format, number_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from contracts.models.terms import CAUSES, Terms
from contracts.statements.document import Caveat, Document, Response, Shortfall
from contracts.terms.wording import money


@dataclass(frozen=True)
class ChargeLine:
    name: str
    grounds: str
    clause: str
    count: int | Decimal | None
    price: Decimal | None
    amount: Decimal


def exact_percent(share: str) -> str:
    """A stored share with every digit that it has: a threshold can turn on the last one."""
    return _("%(number)s%%") % {"number": number_format((Decimal(share) * 100).normalize())}


def grouped(number: int | Decimal | str) -> str:
    return number_format(Decimal(number), force_grouping=True)


def long_date(text: str) -> str:
    return date_format(datetime.date.fromisoformat(text), "j F Y")


def cause_name(cause: str, document: Document) -> str:
    named = dict(document["terms"].get("named_causes", []))
    return str(named.get(cause) or CAUSES.get(cause, cause))


def charge_lines(document: Document) -> list[ChargeLine]:
    """The rows that add up to the total."""
    clauses = document["letter"]["clauses"]

    def line(charge: str, name: str, grounds: str) -> ChargeLine:
        priced = document[f"{charge}_charge"]  # type: ignore[literal-required]
        count = priced["count"] if isinstance(priced["count"], int) else Decimal(priced["count"])
        return ChargeLine(name, grounds, clauses[charge], count, Decimal(priced["price"]), Decimal(priced["amount"]))

    lines = [line("reported", *_reported(document)), line("hidden", _("Hidden misses"), _hidden(document))]
    if km := document["km_charge"]:
        grounds = _("%(missed)s km of missed runs, and %(short)s km left out by runs turned short.")
        figures = {"missed": grouped(km["missed"]), "short": grouped(km["turned_short"])}
        lines.append(line("km", _("Kilometres not run"), grounds % figures))
    if punctuality := document["punctuality_charge"]:
        grounds = _("%(met)s of %(measured)s departures were on time: %(share)s against %(standard)s required.")
        lines.append(line("punctuality", _("Points of punctuality below the standard"), _short(grounds, punctuality)))
    if tracking := document["tracking_charge"]:
        grounds = _("%(met)s of %(measured)s runs were tracked: %(share)s against %(standard)s required.")
        lines.append(line("tracking", _("Points of tracking below the standard"), _short(grounds, tracking)))
    if (cap := document["cap"]) and Decimal(cap["reduction"]):
        grounds = _("The year from %(start)s is capped at %(limit)s, of which other months have taken %(taken)s.") % {
            "start": long_date(cap["year_starts"]),
            "limit": money(Decimal(cap["limit"]), document["currency"], exact=True),
            "taken": money(Decimal(cap["other_months"]), document["currency"], exact=True),
        }
        lines.append(
            ChargeLine(_("Less, under the yearly cap"), grounds, clauses["cap"], None, None, -Decimal(cap["reduction"]))
        )
    return lines


def _reported(document: Document) -> tuple[str, str]:
    terms = document["terms"]
    counts = {name: grouped(document[name]) for name in ("reported", "scheduled", "excused")}
    grounds = [_("%(reported)s reported of %(scheduled)s runs, %(excused)s excused.") % counts]
    if rejected := sum(bool(miss.get("excuse_rejected")) for miss in document["misses"]):
        text = ngettext("%(count)d claimed excuse is rejected.", "%(count)d claimed excuses are rejected.", rejected)
        grounds.append(text % {"count": rejected})
    if terms["fine_rule"] != Terms.FineRule.THRESHOLD:
        return _("Reported misses"), " ".join(grounds)
    shares = {"share": document["share_run"], "required": terms["threshold_share"], "step": terms["threshold_step"]}
    text = _("That leaves %(share)s against %(required)s required, in steps of %(step)s.")
    grounds.append(text % {name: exact_percent(share) for name, share in shares.items()})
    return _("Whole steps below the required share"), " ".join(grounds)


def _hidden(document: Document) -> str:
    grounds = [_("Runs found missing on the street, and not reported in time. Each is fined once.")]
    cases = document["hidden"]
    if late := sum(min(case["fined"], case["admitted_late"] - case["waived"]) for case in cases):
        text = ngettext("%(count)d of them was admitted late.", "%(count)d of them were admitted late.", late)
        grounds.append(text % {"count": late})
    if waived := sum(case["waived"] for case in cases):
        text = ngettext(
            "%(count)d more is waived, and counts as reported.",
            "%(count)d more are waived, and count as reported.",
            waived,
        )
        grounds.append(text % {"count": waived})
    return " ".join(grounds)


def _short(sentence: str, shortfall: Shortfall) -> str:
    if shortfall["share"] is None:
        return _("Nothing could be measured this month.")
    facts = {
        "met": grouped(shortfall["met"]),
        "measured": grouped(shortfall["measured"]),
        "share": exact_percent(shortfall["share"]),
        "standard": exact_percent(shortfall["standard"]),
    }
    grounds = [sentence % facts]
    if at_best := shortfall.get("at_best"):
        text = _("These are a sample seen on the street, so the charge is for %(share)s, the top of its 95%% interval.")
        grounds.append(text % {"share": exact_percent(at_best)})
    if days := shortfall.get("days_without_record"):
        text = ngettext(
            "No record came in time for %(count)d day, whose runs count as not tracked.",
            "No record came in time for %(count)d days, whose runs count as not tracked.",
            days,
        )
        grounds.append(text % {"count": days})
    if runs := shortfall.get("runs_left_out"):
        text = ngettext(
            "%(count)s run that the record leaves out counts as not tracked.",
            "%(count)s runs that the record leaves out count as not tracked.",
            runs,
        )
        grounds.append(text % {"count": grouped(runs)})
    return " ".join(grounds)


def response_text(response: Response) -> str:
    received, due = (long_date(date) if date else "" for date in (response["received_on"], response["answer_by"]))
    sentences = {
        "unsent": _("It was not in a notice."),
        "awaited": _("The operator may answer until %(due)s."),
        "silent": _("The operator did not answer by %(due)s."),
        "admitted": _("The operator admitted it on %(received)s."),
        "contested": _("The operator contested it on %(received)s."),
    }
    said = [sentences[response["kind"]] % {"received": received, "due": due}]
    if response["later_times"]:
        said.append(_("A record that came after the notice gives new times for it."))
    return " ".join(said)


def caveat_text(caveat: Caveat) -> str:
    count = caveat.get("count", 0)
    sentences = {
        "running": _("The month is not over."),
        "no_report": _("There is no report from %(operators)s."),
        "no_feed": ngettext(
            "No feed covers %(count)d day of the month, so its runs are not counted.",
            "No feed covers %(count)d days of the month, so their runs are not counted.",
            count,
        ),
        "unmatched": ngettext(
            "%(count)d row of the report could not be matched to a run, and is not fined.",
            "%(count)d rows of the report could not be matched to a run, and are not fined.",
            count,
        ),
        "waiting": ngettext(
            "%(count)d finding has not been reviewed, and is not fined.",
            "%(count)d findings have not been reviewed, and are not fined.",
            count,
        ),
        "queries": ngettext(
            "%(count)d query is still open, and is not fined.",
            "%(count)d queries are still open, and are not fined.",
            count,
        ),
    }
    return sentences[caveat["kind"]] % {"count": count, "operators": ", ".join(caveat.get("names", []))}
