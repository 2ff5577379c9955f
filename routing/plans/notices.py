"""What a planner should know of a plan. What can stop being true is worked out each time, and never stored."""

from django.utils.translation import gettext as _

from agency.core.stored_text import in_readers_language
from agency.models import Office
from agency.network.feeds import current_feed, feed_in_force
from agency.staff.office import nearest_stop
from routing.models import Plan

_STORED_BY_EARLIER_RELEASES = ("No office is set, ", "This day is planned on ")


def notices_of(plan: Plan) -> list[str]:
    lasting = (notice for notice in plan.notices if not notice.startswith(_STORED_BY_EARLIER_RELEASES))
    return [notice for notice in (_no_office(plan), *map(in_readers_language, lasting), _other_feed(plan)) if notice]


def _no_office(plan: Plan) -> str:
    if Office.objects.exists() or (nearest := nearest_stop(plan.office_lat, plan.office_lon)) is None:
        return ""
    return _("No office is set, so the routes start and end at a central stop, %(stop)s.") % {"stop": nearest.stop.name}


def _other_feed(plan: Plan) -> str:
    current = current_feed()
    if current is None or current.pk == plan.feed_id or not current.first_date <= plan.date <= current.last_date:
        return ""
    if feed_in_force(plan.date) != plan.feed:
        return ""
    notice = _("This day is planned on %(feed)s, which is in force for it. The Feeds page can override that.")
    return notice % {"feed": plan.feed.name}
