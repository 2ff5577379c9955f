"""Finding complaints."""

from django.db.models import Q

from agency.complaints.spelling import spelt_like, telling_terms
from agency.lib.search_text import words_of
from agency.models import Stop
from agency.models.complaints import Complaint, ComplaintQuerySet
from agency.network.search import containing


def search_complaints(complaints: ComplaintQuerySet, text: str, *, by_caller: bool = False) -> ComplaintQuerySet:
    """Those with every word in their place, note, reference or vehicle. `#12` is the complaint of that number.

    A word that no complaint has is taken for a misspelt stop.
    """
    fields = ["search_text", "stop__search_text", "line__search_text", *(["caller_search_text"] if by_caller else [])]
    for term in telling_terms(text):
        number = term.removeprefix("#")
        fits = Q(pk=int(number)) if number.isdecimal() and len(number) < 10 else Q(pk=None)
        if number == term or not number.isdecimal():
            for field in fields:
                fits |= containing(field, term)
        if term.isalpha() and not Complaint.objects.filter(fits).exists():
            fits = _at_stop_spelt_like(term)
        complaints = complaints.filter(fits)
    return complaints


def _at_stop_spelt_like(term: str) -> Q:
    names = Stop.objects.filter(complaints__isnull=False).order_by().values_list("name", flat=True).distinct()
    fits = Q(pk=None)
    for spelling in spelt_like(term, {word for name in names for word in words_of(name)}):
        fits |= Q(stop__search_text__contains=spelling)
    return fits
