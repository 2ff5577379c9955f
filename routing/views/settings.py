from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from agency.core.roles import OFFICE_STAFF, allow
from agency.views.editing import planners_post
from routing.forms.settings import PlanningSettingsForm
from routing.models import PlanningSettings
from routing.plans.settings_changes import save_settings


@allow(*OFFICE_STAFF)
def planning_settings(request: HttpRequest) -> HttpResponse:
    posted = planners_post(request)
    if posted and "reset" in posted:
        save_settings(PlanningSettings(), request.user, "reset")
        messages.success(request, _("Every setting is back at its default."))
        return redirect("planning-settings")
    form = PlanningSettingsForm(posted, instance=PlanningSettings.load())
    if form.is_valid():
        save_settings(form.save(commit=False), request.user)
        if posted and "surprise_percent" in posted:
            messages.warning(request, _("The setting “prize to give up for surprise” is retired, so it was ignored."))
        messages.success(request, _("The settings are saved. They count from the next plan."))
        return redirect("planning-settings")
    return render(request, "staff/planning_settings.html", {"form": form})
