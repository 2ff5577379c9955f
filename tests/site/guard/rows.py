"""The groups of accounts, and the kinds of row, that the access table is made of."""

from tests.site.guard.visitors import STRANGER
from tests.whole_site import ACCOUNTS

ADMIN = frozenset({"administrator"})
PLANNERS = ADMIN | {"planner"}
MANAGERS = ADMIN | {"manager"}
HANDLERS = PLANNERS | {"complaints"}
OFFICE = HANDLERS | MANAGERS
OWNER = {"controller"}
CONTROLLERS = OWNER | {"colleague"}
STAFF = OFFICE | CONTROLLERS
SIGNED_IN = frozenset(ACCOUNTS)
ANYONE = SIGNED_IN | {STRANGER}


class Row:
    def __init__(self, record="", read=None, *, query=None, **writers):
        self.record = record
        self.query = query  # gives, for a site, the query string without which the route does little
        self.may = {method.upper(): who for method, who in writers.items()}
        if read:
            read = {*read, "read_only"} if "manager" in read else read
            self.may |= {"GET": read, "HEAD": read}


def form(who, record=""):
    return Row(record, who, post=who)


def planners_edit(record=""):
    return Row(record, OFFICE, post=PLANNERS)


def resource(record):
    return Row(record, OFFICE, put=PLANNERS, patch=PLANNERS, delete=PLANNERS)
