"""`python -m tests.on_postgresql [pytest's arguments]` runs the database tests on a server of its own."""

import os
import subprocess
import sys

from tests.servers import postgresql

if __name__ == "__main__":
    with postgresql(by_socket=True) as url:
        command = [sys.executable, "-m", "pytest", "-m", "database and not sqlite_only", *sys.argv[1:]]
        sys.exit(subprocess.run(command, env={**os.environ, "STOPCHECK_TEST_DATABASE_URL": url}).returncode)
