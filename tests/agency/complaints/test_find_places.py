import pytest

from agency.complaints.importing import import_complaints
from agency.complaints.places import suggest_places
from agency.complaints.search import search_complaints
from agency.models.complaints import Complaint
from agency.network.importing import import_feed
from agency.spreadsheets import Choices, SheetError
from tests.agency.complaints.helpers import complain
from tests.feeds import Feed

NAMES = {
    "liberta": "LIBERTA' - NOTARBARTOLO",
    "agata": "Sant\u2019Agata",
    "lodz": "Łódź Straße",
    "aroma": "Aroma",
    "romagna": "Romagna",
    "belmonte": "ROMA - BELMONTE",
    "roma": "Roma",
    "catena": "Via Catena",
    "amendola": "Amendola-Cirillo",
    "dorso": "Fanelli-Dorso",
    "corner": "Re-Cavour",
    "cavour": "Cavour-Putignani",
    "ferry": "Stazione Marittima",
    "opposite": "AMENDOLA - CIRILLO",
}
STOPS = {key: f"8866{number}" for number, key in enumerate(NAMES)}


@pytest.fixture(autouse=True)
def city(db, tmp_path):
    feed = Feed()
    for number, (key, name) in enumerate(NAMES.items()):
        feed.stop(STOPS[key], 500 * number, stop_name=name)
    for line, stops in [("06", ["opposite", "roma"]), ("12", list(NAMES)[:-1]), ("12/", ["catena", "aroma"])]:
        feed.frequent(line, " ".join(STOPS[key] for key in stops), start="8:00", end="9:00")
    import_feed(feed.write(tmp_path))


def found(text):
    keys = {gtfs_id: key for key, gtfs_id in STOPS.items()}
    return [
        " ".join(filter(None, [own.stop and keys[own.stop.gtfs_id], own.line and own.line.name, "?" * own.is_guess]))
        for own in suggest_places(text)[0]
    ]


def load(content):
    return import_complaints(content.encode(), "list.csv", Choices(), None)


def test_punctuation_and_every_kind_of_accent_are_passed_over():
    for text in ("libertà-notarbartolo", "Liberta\u2019, notar", "LIBERTÀ \u2013 NOTARBARTOLO"):
        assert found(text) == ["liberta"]
    assert found("sant'agata") == found("sant agata") == ["agata"]
    assert found("lodz strasse") == ["lodz"]
    complaint = complain(STOPS["agata"], note="L\u2019autista è passato")
    assert list(search_complaints(Complaint.objects.all(), "l'autista, sant'agata")) == [complaint]


def test_the_very_name_comes_first_and_a_line_needs_no_leading_zero():
    assert found("roma") == ["roma", "belmonte", "romagna", "aroma"]
    assert found("6")[0] == "06"
    assert found("amendola 6")[0] == "opposite 06"
    assert found("12/")[:2] == ["12/", "aroma 12/"]


def test_when_no_place_has_every_word_the_closest_are_offered(staff):
    assert found("mon roma") == ["belmonte ?", "roma ?"]  # the first has both words, but by chance
    assert found("viale amendla 6") == ["opposite 06 ?", "06 ?"]
    assert found("notarbartlo") == ["liberta ?"]
    assert found("bus 12") == ["12 ?"]
    assert found("nowhere") == found("%") == []
    assert "Nothing fits exactly" in staff.get("/complaints/suggestions/?q=notarbartlo").text


def test_words_for_a_street_are_passed_over_and_a_slip_is_forgiven():
    assert sorted(found("via amendola")) == ["amendola", "opposite"]
    assert found("corso cavour") == found("c.so Cavour") == ["cavour", "corner"]
    for text in ("corso cavur", "cavuor", "via cavoir", "corzo cavur"):
        assert found(text) == ["cavour ?", "corner ?"]
    assert found("corso") == []
    complaint, _ = complain(STOPS["cavour"]), complain(STOPS["dorso"])
    assert list(search_complaints(Complaint.objects.all(), "corso cavur")) == [complaint]


def test_only_a_place_that_leaves_no_doubt_is_offered_to_enter():
    def is_certain(text):
        return suggest_places(text)[0][0].is_certain

    certain = ["roma", "notarbartolo", "via notarbartolo", STOPS["opposite"], "amendola 6", "6", "marittima"]
    doubtful = ["rom", "notarbartlo", "bartolo", "amendola cirillo", "cavour", "piazza catena", "stazione"]
    assert [text for text in certain + doubtful if is_certain(text)] == certain


def test_a_spreadsheet_names_places_as_people_write_them():
    load(f"stop;line\nLibertà-Notarbartolo;Line 12\nsant'agata;-\nAmendola Cirillo;6\nAroma ({STOPS['aroma']});12/")
    assert list(Complaint.objects.order_by("pk").values_list("stop__gtfs_id", "line__gtfs_id")) == [
        (STOPS["liberta"], "12"),
        (STOPS["agata"], None),
        (STOPS["opposite"], "06"),
        (STOPS["aroma"], "12/"),
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("stop\nAmendola-Cirillo", "several stops"),
        ("stop\nCorso Belmonte", "no such stop. The closest: ROMA - BELMONTE."),
        (f"stop code,stop name\n{STOPS['roma']},Aroma", "stop name “Aroma”: this row also has 88666, which is “Roma”"),
    ],
)
def test_a_spreadsheet_is_never_guessed_at(rows, message):
    with pytest.raises(SheetError, match=message):
        load(rows)
