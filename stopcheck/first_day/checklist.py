"""The checklist on which a new site opens. Each step is read from the data, so none stays ticked or open wrongly."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from agency.core.roles import Role, has_role
from agency.models import Controller, Office
from agency.network.feeds import current_feed
from contracts.models.contract import Contract
from contracts.terms.changing import differences
from routing.models import Plan
from stopcheck.models import SiteSettings


@dataclass(frozen=True)
class Step:
    title: StrOrPromise
    advice: StrOrPromise
    route: str
    role: Role  # who may do it
    is_done: Callable[[], bool]


def _has_own_feed() -> bool:
    feed = current_feed()
    return feed is not None and not feed.is_demo


def _has_office() -> bool:
    return _has_own_feed() and Office.objects.exists()


def _has_controllers() -> bool:
    active = Controller.objects.filter(active=True)
    return _has_own_feed() and active.exists() and not active.filter(is_stand_in=True).exists()


def _controllers_have_accounts() -> bool:
    return _has_controllers() and not Controller.objects.filter(active=True, user=None).exists()


def _has_contract() -> bool:
    """Whether any term is no longer the example's. A calibration or a report can store the contract too."""
    return bool(differences(Contract(), Contract.load()))


def _has_own_plan() -> bool:
    """A site's first feed is planned at once, for stand-ins. That plan is not yet one to follow."""
    published = Plan.objects.filter(status=Plan.Status.PUBLISHED, feed__is_demo=False)
    return _has_controllers() and published.filter(routes__controller__is_stand_in=False).exists()


STEPS = (
    Step(_("Import the timetable"), _("Upload the operator's GTFS feed."), "feeds", Role.PLANNER, _has_own_feed),
    Step(_("Set the office"), _("Every route starts and ends there."), "office", Role.PLANNER, _has_office),
    Step(
        _("Enter the controllers"),
        _("Give each a name and working hours, in place of the stand-ins."),
        "controllers",
        Role.PLANNER,
        _has_controllers,
    ),
    Step(
        _("Give the controllers accounts"),
        _("Add a user for each, then choose it on that controller's page. They need it for the phone."),
        "users",
        Role.ADMINISTRATOR,
        _controllers_have_accounts,
    ),
    Step(
        _("Enter the contract"),
        _("Until you do, the fines are those of an example."),
        "contract-terms",
        Role.MANAGER,
        _has_contract,
    ),
    Step(
        _("Publish the first plan"),
        _("Plan a day for your own controllers. After that, each night makes the next."),
        "home",
        Role.PLANNER,
        _has_own_plan,
    ),
)


def is_offered_to(user: AbstractBaseUser | AnonymousUser) -> bool:
    """Whether the user is a planner on a site that is not yet set up, and where nobody has hidden the list."""
    if not has_role(user, Role.PLANNER) or SiteSettings.load().checklist_hidden:
        return False
    return not all(step.is_done() for step in STEPS)


def hide_once_done() -> None:
    """Keep the list from coming back when a controller joins later, and spare each page its queries."""
    if not SiteSettings.load().checklist_hidden and all(step.is_done() for step in STEPS):
        hide()


def hide() -> None:
    site = SiteSettings.load()
    site.checklist_hidden = True
    site.save()


def menu_entry(request: HttpRequest) -> dict[str, Any]:
    """A context processor. The function is called only by a page that shows the menu."""
    return {"offers_checklist": lambda: is_offered_to(request.user)}
