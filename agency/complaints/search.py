"""Finding complaints."""

from django.db.models import Q

from agency.models.complaints import ComplaintQuerySet
from agency.network.search import containing, terms_of


def search_complaints(complaints: ComplaintQuerySet, text: str) -> ComplaintQuerySet:
    """Those with every word in their place, note or reference. `#12` is the complaint of that number."""
    for term in terms_of(text):
        number = term.removeprefix("#")
        fits = Q(pk=int(number)) if number.isdecimal() and len(number) < 10 else Q(pk=None)
        if number == term or not number.isdecimal():
            for field in ("search_text", "stop__search_text", "line__search_text"):
                fits |= containing(field, term)
        complaints = complaints.filter(fits)
    return complaints
