import io
import zipfile

import pytest

from agency.complaints import edit
from agency.complaints.merging import merge
from agency.models.complaints import Complaint
from tests.site.guard.routes import readable
from tests.whole_site import add_complaint

CALLER = {"caller_name": "Zzcaller", "caller_contact": "zzcaller@example.org"}


def names_the_caller(response):
    data = response.getvalue()
    if zipfile.is_zipfile(io.BytesIO(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as workbook:
            data = b"".join(map(workbook.read, workbook.namelist()))
    return b"zzcaller" in data.lower()


@pytest.mark.parametrize("who", ["planner", "manager", "read_only", "controller", "complaints"])
def test_nothing_that_another_role_can_read_names_a_caller(site, visitor, who):
    clerk = site.users["complaints"]
    merge(edit(add_complaint(site), clerk, **CALLER), site.complaint, clerk)
    Complaint.objects.update(**CALLER, caller_search_text="zzcaller")
    reader = visitor(who)
    telling = [name for name, path in readable(site, who) if names_the_caller(reader.get(path))]
    assert bool(telling) == (who == "complaints"), telling
