from agency.core.roles import Role
from agency.models import Controller, Office
from agency.network.importing import import_feed
from contracts.models.contract import Contract
from contracts.terms.editing import save_contract
from routing.plans.load_shifts import start_roster
from stopcheck.first_day.checklist import hide_once_done
from tests.feeds import CENTRE, town
from tests.routing.street.days import publish_routes


def ticks(client):
    return "".join("x" if row["is_done"] else "-" for row in client.get("/start/").context["steps"])


def is_in_the_menu(client):
    return "Getting started" in client.get("/jobs/").text


def test_each_step_is_ticked_by_doing_it_and_the_list_then_goes_for_good(signed_in, user_with, tmp_path):
    planner = signed_in(Role.PLANNER)
    assert ticks(planner) == "------"
    import_feed(town().write(tmp_path))
    start_roster()
    publish_routes([("E1", "9:00", "9:30")])
    assert ticks(planner) == "x-----"
    Office(lat=CENTRE[0], lon=CENTRE[1]).save()
    Controller.objects.update(is_stand_in=False)
    assert ticks(planner) == "xxx--x"
    for controller, role in zip(Controller.objects.all(), (Role.CONTROLLER, Role.COMPLAINTS), strict=True):
        controller.user = user_with(role)
        controller.save()
    Contract().save()
    assert ticks(planner) == "xxxx-x"
    assert is_in_the_menu(planner)
    contract = Contract.load()
    contract.reported_fine += 1
    save_contract(contract, None)
    assert ticks(planner) == "xxxxxx"
    assert not is_in_the_menu(planner)
    hide_once_done()
    Controller.objects.create(name="New")
    assert not is_in_the_menu(planner)


def test_only_planners_are_offered_it_and_they_can_hide_it(signed_in):
    planner = signed_in(Role.PLANNER)
    assert not is_in_the_menu(signed_in(Role.MANAGER))
    assert is_in_the_menu(planner)
    planner.post("/start/")
    assert not is_in_the_menu(planner)
