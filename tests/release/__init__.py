"""What each release stored and offered, held against today's code.

A folder named after a version holds what that release's own code wrote, and its `make.py` says how. All of the data is
generated. Nothing in such a folder is edited: to add a release, add a folder, and the tests find it.

    home.tar.xz         the home of a small site on SQLite, with its queued jobs
    backup.zip          the same site's backup
    site.json           when it was made, how to sign in, and which pages and API addresses to read
    contents.json.gz    what the release read from that site, with `contents.py`
    interface.json.gz   its routes, commands, tasks and Python, described by `interface.py`
"""

import gzip
import json
from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/make.py"))


def load(path):
    return json.loads(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
