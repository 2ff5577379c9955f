import io
import json

import pytest
from django.core.management import call_command


@pytest.fixture
def run(tmp_path, monkeypatch):
    """What `import_report --json` prints for a file."""
    monkeypatch.setattr("agency.core.commands.migrate", lambda: None)

    def run(text, *flags):
        path, out = tmp_path / "report.csv", io.StringIO()
        path.write_text(text)
        call_command("import_report", path, "--json", *flags, stdout=out, stderr=io.StringIO())
        return json.loads(out.getvalue())

    return run
