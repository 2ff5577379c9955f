import pytest

from agency.templatetags.ui import duration, hhmm, line_badge, percent


@pytest.mark.parametrize(("seconds", "text"), [(0, "00:00"), (32_459, "09:00"), (90_600, "01:10"), (None, "")])
def test_a_service_day_time_reads_as_on_a_clock(seconds, text):
    assert hhmm(seconds) == text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "0 min"), (40, "40 s"), (59.7, "1 min"), (1500, "25 min"), (3590, "1 h"), (5400, "1 h 30 min"), (None, "")],
)
def test_a_duration_takes_the_unit_that_suits_it(seconds, text):
    assert duration(seconds) == text


def test_a_share_reads_as_a_percentage():
    assert (percent(0.126), percent(0.126, 1), percent(None)) == ("13%", "12.6%", "")


@pytest.mark.parametrize(
    ("colour", "shade"),
    [("#ffffff", "light"), ("#FFDD00", "light"), ("#767676", "light"), ("#747474", "dark"), ("#0000ff", "dark")],
)
def test_a_line_badge_takes_the_ink_with_more_contrast(colour, shade):
    assert f"line-badge-{shade}" in line_badge("13", colour)


def test_a_line_badge_trusts_neither_name_nor_colour():
    badge = line_badge("<i>13", "url(#x)")
    assert "<i>" not in badge
    assert "url(" not in badge
