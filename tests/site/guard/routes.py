"""Every route that the site has, and its address on the site of tests/whole_site.py."""

from django.urls import get_resolver, reverse

from agency.core.converters import GtfsIdConverter
from tests.site.guard.table import API, TABLE


def routes(patterns=None):
    """The name and the parameters of each."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns)
        else:
            yield pattern.name or str(pattern.pattern), list(pattern.pattern.regex.groupindex)


def address(site, name, parameters, record=None):
    record = record or getattr(site, TABLE[name].record, None)

    def value(parameter):
        if parameter == "date":
            return site.date
        if parameter == "month":
            return f"{record.month:%Y-%m}"
        if parameter == "gtfs_id" and name in API:
            return GtfsIdConverter().to_url(record.gtfs_id)
        return getattr(record, parameter)

    query = TABLE[name].query(site) if TABLE[name].query else None
    return reverse(name, kwargs={parameter: value(parameter) for parameter in parameters}, query=query)


def readable(site, who="administrator"):
    """The name and the address of all that `who` may read, but the API's schema, which holds no data."""
    for name, parameters in routes():
        if who in TABLE[name].may.get("GET", ()) and name != "api-schema":
            yield name, address(site, name, parameters)
