import csv

from agency.core.audit import audit
from agency.core.roles import Role
from agency.models import Operator


def rows(client, **filters):
    return list(csv.reader(client.get("/audit/trail.csv", filters).content.decode("utf-8-sig").splitlines()))


def test_the_export_holds_what_the_page_would_show_and_text_stays_text(signed_in, user_with):
    manager = user_with(Role.MANAGER)
    audit(manager, "changed", Operator.objects.create(name="=1+1"), changes={"in_contract": [True, False]})
    audit(manager, "signed in", manager)
    header, row = rows(signed_in(Role.MANAGER))
    assert dict(zip(header[1:], row[1:], strict=True)) == {
        "Who": "manager",
        "Kind": "Operator",
        "Record": "'=1+1",
        "What was done": "changed",
        "Details": "Covered by the contract: Yes → No",
    }
    assert len(rows(signed_in(Role.ADMINISTRATOR))) == 3
    assert len(rows(signed_in(Role.ADMINISTRATOR), kind="auth.user")) == 2
