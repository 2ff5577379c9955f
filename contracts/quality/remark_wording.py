"""A remark on the record, in words."""

from django.utils.formats import number_format
from django.utils.translation import gettext as _

from agency.lib.clock import DAY, format_time
from contracts.models.records import RecordRemark


def sentence_for(remark: RecordRemark) -> str:
    facts, kinds = dict(remark.detail), RecordRemark.Kind
    match remark.kind:
        case kinds.UNTRACED if facts["copied"]:
            message = _("Its times only repeat the timetable.")
        case kinds.UNTRACED if facts["vehicle"]:
            message = _("Vehicle %(vehicle)s is said to have made it, but it has no passing time.")
        case kinds.UNTRACED:
            message = _("It has no passing time.")
        case kinds.CANCELLED if facts["reported"]:
            message = _("The monthly report has it too.")
        case kinds.CANCELLED:
            message = _("The monthly report does not have it.")
        case kinds.TWO_PLACES:
            other = facts["other"]
            facts |= {"line": other["line"], "start": _clock(other["trip_start"]), "time": _clock(facts["time"])}
            facts["km"] = number_format(facts["km"], 1)
            message = _("At %(time)s vehicle %(vehicle)s was also %(km)s km away, on the %(start)s of line %(line)s.")
        case kinds.DELAY:
            message = _(
                "It is %(minutes)d min late at %(stop)s, so it passes after the controller left. "
                "Before and after that stop, its delay is at most %(minutes_around)d min."
            )
        case kinds.SHORT:
            message = _("It ran only from %(first_stop)s to %(last_stop)s.")
        case kinds.SKIPPED if "stop" in facts:
            message = _("It skipped %(stop)s, where a controller stood. Stops skipped: %(skipped)d of %(stops)d.")
        case kinds.SKIPPED:
            message = _("Stops skipped on the way: %(skipped)d of %(stops)d.")
        case kinds.REWRITTEN if facts["was_cancelled"]:
            message = _("The live feed called it cancelled, but the files give it times.")
        case kinds.REWRITTEN if facts["minutes"]:
            message = _("Its times in the files are up to %(minutes)d min from those in the live feed.")
        case kinds.REWRITTEN:
            message = _("The live feed never showed it, but the files give it times.")
        case _answer:
            facts |= {"start": _clock(facts["start"]), "end": _clock(facts["end"])}
            changed = _("The operator has changed its times, and now says that it ran from %(start)s to %(end)s.")
            new = _("It had no trace. The operator now says that it ran from %(start)s to %(end)s.")
            message = changed if facts["was_traced"] else new
    return message % facts


def _clock(seconds: int) -> str:
    return format_time(seconds % DAY)[:5]
