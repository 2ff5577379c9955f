"""`python -m tests.on_postgresql [pytest's arguments]` runs the database tests on a server of its own.

The browser audit of the pages is left out: what it judges does not depend on the database.
"""

import os
import subprocess
import sys

from tests.servers import postgresql

_AUDIT = "tests/browser/test_use_without_sight_or_mouse.py"

if __name__ == "__main__":
    with postgresql(by_socket=True) as url:
        command = [sys.executable, "-m", "pytest", "-m", "database", f"--ignore={_AUDIT}", *sys.argv[1:]]
        sys.exit(subprocess.run(command, env={**os.environ, "STOPCHECK_TEST_DATABASE_URL": url}).returncode)
