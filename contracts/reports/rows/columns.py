"""The columns of a report, by their usual English and Italian titles."""

from agency.lib.i18n import _
from agency.spreadsheets import titles

COLUMNS = {
    "service_date": ["service_date", "service day", "operating date", "operating day", "giorno di esercizio"],
    "date": [
        *titles.DATE,
        *("trip date", "run date", "date of service", "departure date"),
        *("data corsa", "data della corsa", "data partenza", "data di partenza", "data esercizio", "data di esercizio"),
        *("cancellation date", "data soppressione"),
    ],
    "date_and_time": ["date and time", "date time", "departure date and time", "data e ora", "data ora"],
    "scheduled_trip": ["trip_id_scheduled", "scheduled trip id"],
    "trip": ["trip_id", "gtfs trip id", "id corsa", "codice corsa", "cod corsa", "trip", "trip number", "corsa"],
    "line": [*titles.LINE, "line_id", "id linea", "route_id"],
    "route_id": ["route_id"],
    "time": [
        *("schedule_trip_start", "scheduled trip start", "scheduled departure", "scheduled departure time"),
        *("scheduled start", "scheduled time", "planned departure", "planned time", "departure_time", "trip_start"),
        *("start_time", "departure", "dep time", "departs", "start", "partenza programmata", "partenza prevista"),
        *("orario programmato", "orario previsto", "ora programmata", "ora prevista", "ora partenza"),
        *("ora di partenza", "orario partenza", "orario di partenza", "partenza", "ora inizio", *titles.TIME),
    ],
    "direction": titles.DIRECTION,
    "cause": [
        *("cause", "reason", "cancellation reason", "cancellation cause", "reason for cancellation", "cancel reason"),
        *("cause of cancellation", "reason code", "causa", "causale", "motivo", "motivazione", "causa soppressione"),
        *("motivo soppressione", "causa della soppressione", "motivo della soppressione"),
    ],
    "relationship": ["schedule_relationship"],
    "status": [
        *("trip status", "run status", "service status", "stato corsa", "stato della corsa", "esito corsa"),
        *titles.STATUS,
        *("outcome", "result", "esito"),
    ],
    "cancelled": [
        *("cancelled", "canceled", "is cancelled", "is canceled", "not run", "missed", "not operated"),
        *("soppressa", "soppresso", "corsa soppressa", "annullata", "cancellata", "non effettuata"),
    ],
    "operated": ["operated", "performed", "ran", "completed", "effettuata", "corsa effettuata", "eseguita", "svolta"],
    "actual_time": [
        *("actual_trip_start", "actual departure", "actual departure time", "actual start", "actual time"),
        *("partenza effettiva", "ora effettiva", "orario effettivo", "partenza reale"),
    ],
    "performed_trip": ["trip_id_performed"],
    "trip_type": ["trip_type", "tipo corsa"],
    "remark": [],  # only where the user says so: most notes hold nothing that matters
}
REQUIRED = [
    ["date", "line", "time"],
    ["date", "trip"],
    ["service_date", "scheduled_trip"],
    ["service_date", "trip"],
    ["service_date", "line", "time"],
    ["date", "scheduled_trip"],
    ["date_and_time", "line"],
    ["date_and_time", "trip"],
]
TEMPLATE = ["Date", "Line", "Departure time", "Direction", "Trip id", "Cause"]


def labels() -> dict[str, str]:
    return {
        "service_date": _("Service day"),
        "date": _("Date"),
        "date_and_time": _("Date and departure time"),
        "scheduled_trip": _("Scheduled trip id (TIDES)"),
        "trip": _("Trip id"),
        "line": _("Line"),
        "route_id": _("Route id"),
        "time": _("Departure time"),
        "direction": _("Direction"),
        "cause": _("Cause"),
        "relationship": _("Status (TIDES)"),
        "status": _("Status"),
        "cancelled": _("Cancelled, yes or no"),
        "operated": _("Ran, yes or no"),
        "actual_time": _("Actual departure"),
        "performed_trip": _("Performed trip id (TIDES)"),
        "trip_type": _("In service or not"),
        "remark": _("Remark that may say a bus ran"),
    }
