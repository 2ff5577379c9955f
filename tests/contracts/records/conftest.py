import io
import json

import pytest
from django.core.management import call_command


@pytest.fixture
def send(network, tmp_path, monkeypatch):
    """What `import_record --json` prints for files, given by name."""
    monkeypatch.setattr("agency.core.commands.migrate", lambda: None)

    def send(files, *flags):
        out = io.StringIO()
        for name, content in files.items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        paths = [tmp_path / name for name in files]
        call_command("import_record", *paths, "--json", *flags, stdout=out, stderr=io.StringIO())
        return json.loads(out.getvalue())

    return send
