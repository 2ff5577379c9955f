"""The checklist of a new site."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from agency.core.roles import Role, allow, has_role
from stopcheck.first_day.checklist import STEPS, hide


@allow(Role.PLANNER)
def checklist(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        hide()
        return redirect("home")
    done = [step.is_done() for step in STEPS]
    first_open = done.index(False) if False in done else None
    steps = [
        {
            "step": step,
            "is_done": done[number],
            "is_next": number == first_open,
            "may": has_role(request.user, step.role),
        }
        for number, step in enumerate(STEPS)
    ]
    return render(request, "first_day/checklist.html", {"steps": steps, "done": sum(done)})
