"""The usual English and Italian titles of columns that several kinds of file share, best first."""

DATE = ["date", "day", "data", "giorno", "data servizio", "data di servizio"]
TIME = ["time", "ora", "orario"]
LINE = [
    *("line", "route_short_name", "route", "line number", "line no", "route number", "route no", "bus line"),
    *("linea", "numero linea", "n linea", "nr linea", "num linea", "codice linea", "cod linea"),
]
STOP = ["stop", "stop name", "bus stop", "fermata", "nome fermata"]
DIRECTION = [
    *("direction", "direction_id", "dir", "headsign", "trip_headsign", "destination", "towards"),
    *("direzione", "verso", "senso", "senso di marcia", "destinazione", "capolinea di arrivo", "capolinea arrivo"),
]
VEHICLE = ["vehicle", "vehicle_id", "vehicle number", "fleet number", "veicolo", "vettura", "mezzo", "matricola"]
NOTE = ["note", "notes", "comment", "comments", "remark", "remarks", "nota", "commento", "osservazioni", "annotazioni"]
STATUS = ["status", "state", "stato"]
