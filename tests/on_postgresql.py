"""`python -m tests.on_postgresql [pytest's arguments]` runs the tests that use the database, on a server of its own."""

import os
import subprocess
import sys

from tests.servers import postgresql

if __name__ == "__main__":
    with postgresql() as url:
        command = [sys.executable, "-m", "pytest", "-m", "database", *sys.argv[1:]]
        sys.exit(subprocess.run(command, env={**os.environ, "STOPCHECK_TEST_DATABASE_URL": url}).returncode)
