import datetime

import pytest
from django.urls import reverse

from agency.errors import InputError
from agency.models import Line, Stop, Visit
from agency.models.complaints import Complaint
from agency.network.contracted_lines import lines_outside_contract
from agency.network.corrections import join_lines, part_route, rematch
from agency.network.feeds import current_feed, timetable_of, today
from agency.network.identity import line_with_id, stop_with_id
from contracts.models.contract import Contract
from tests.agency.network.exports import city, line, new_ids, per_direction, stop


def whole_lines():
    timetable = timetable_of(current_feed())
    return [[route for route, own in timetable.line_index.items() if own == n] for n in range(len(timetable.lines))]


def cover(*line_ids):
    contract = Contract.load()
    contract.name_lines(list(line_ids))
    contract.save()


def visit(place, days_ago, *lines):
    made = Visit.objects.create(stop=place, date=today() - datetime.timedelta(days_ago), start=30000, end=31000)
    made.lines.set(lines)
    return made


def test_joined_lines_stay_joined_in_later_feeds_and_part_as_they_were(load, planner):
    load(city())
    first, second = line("1"), line("2")
    Line.objects.filter(pk=first.pk).update(passengers=700)
    Line.objects.filter(pk=second.pk).update(passengers=200)
    complaint, both = Complaint.objects.create(line=second), visit(stop("Alder"), 0, first, second)
    address = reverse("line-routes", args=["R1"])

    planner.post(address, {"other": second.pk})
    complaint.refresh_from_db()
    assert (whole_lines(), complaint.line, list(both.lines.all())) == ([["R1", "R2"]], first, [first])
    assert (line("1").passengers, line("1").stops.distinct().count(), line_with_id("R2")) == (900, 8, first)
    load(city(every=30))
    assert whole_lines() == [["R1", "R2"]]

    planner.post(address, {"part": "R2"})
    complaint.refresh_from_db()
    assert (whole_lines(), complaint.line, both.lines.count()) == ([["R1"], ["R2"]], second, 2)
    assert (line("1").passengers, line("2").passengers) == (700, 200)


def test_parted_routes_stay_parted_under_new_ids_and_stay_in_the_contract(load):
    load(per_direction())
    cover("R1_0")
    back = part_route(line("1"), "R1_1", None)
    assert lines_outside_contract() == {"R2_0", "R2_1"}
    load(per_direction("-winter"))
    assert whole_lines() == [["R1_0-winter"], ["R1_1-winter"], ["R2_0-winter", "R2_1-winter"]]
    assert line_with_id("R1_1-winter") == back


def test_a_line_keeps_its_last_route_and_is_not_joined_to_itself(load):
    load(city())
    with pytest.raises(InputError, match="leave it at least one"):
        part_route(line("1"), "R1", None)
    with pytest.raises(InputError, match="another line"):
        join_lines(line("1"), line("1"), None)


def test_a_stop_taken_for_new_is_given_its_past_on_the_page(load, planner):
    load(city())
    birch, moved = stop("Birch"), new_ids()
    old_visit = visit(birch, 3)
    moved.rows["stops.txt"][1].update(stop_name="Library", stop_code="900", stop_lat=44.503)
    feed = load(moved)
    library = stop("Library")
    new_visit = visit(library, 0)
    page = planner.get(reverse("feed-changes", args=[feed.pk]), {"show": "stops"})
    assert page.context["counts"] == {"dropped": 1, "added": 1, "new_id": 7}
    assert f"?stop={library.pk}" in page.text

    address = f"{reverse('feed-match', args=[feed.pk])}?stop={library.pk}"
    assert "Birch (101), 333 m away, dropped" in planner.get(address).text
    planner.post(address, {"earlier": birch.pk})
    assert stop("Library") == stop_with_id("S1-winter") == birch
    assert set(birch.visits.all()) == {old_visit, new_visit}
    assert Stop.objects.count() == 8
    assert birch in line("1").stops.all()


def test_a_wrong_match_is_undone_and_only_what_came_since_moves(load):
    load(city())
    old = line("1")
    old_visit, old_complaint = visit(stop("Alder"), 3, old), Complaint.objects.create(line=old)
    feed = load(new_ids())
    new_visit, new_complaint = visit(stop("Alder"), 0, old), Complaint.objects.create(line=old)
    new = rematch(feed, old, None, None)
    old.refresh_from_db()
    assert (old.retired, old.gtfs_id, new.gtfs_id, new.daily_runs) == (True, "R1", "R1-winter", 90)
    assert (list(old.visits.all()), list(old.complaints.all())) == ([old_visit], [old_complaint])
    assert (list(new.visits.all()), list(new.complaints.all())) == ([new_visit], [new_complaint])
    load(new_ids(every=30))
    assert line("1") == new


def test_two_lines_that_swapped_numbers_are_put_right_with_the_contracts_list(load):
    load(city())
    first, second, swapped = line("1"), line("2"), city()
    cover("R1")
    for row, number in zip(swapped.rows["routes.txt"], "21", strict=True):
        row["route_short_name"] = number
    feed = load(swapped)
    assert lines_outside_contract() == {"R1"}
    rematch(feed, line_with_id("R1"), first, None)
    rematch(feed, line_with_id("R2"), second, None)
    assert (line("2"), line("1"), Line.objects.count(), lines_outside_contract()) == (first, second, 2, {"R2"})


def test_the_page_and_the_api_give_the_runs_before_and_after(load, planner):
    load(city())
    feed = load(new_ids(every=30))
    answer = planner.get(f"/api/v1/feeds/{feed.pk}/changes/").json()
    assert (answer["runs"]["weekday"], answer["in_force_from"]) == ([180, 120], str(today()))
    assert answer["lines"][0] == {
        "change": "new_id",
        "id": "R1-winter",
        "name": "1",
        "id_before": "R1",
        "name_before": "1",
    }
    page = planner.get(reverse("feed-changes", args=[feed.pk])).text
    assert "180 before" in page
    assert "90 → 60" in page
