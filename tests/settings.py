"""The site's settings, cut off from any real site that this machine holds."""

import atexit
import gc
import os
import shutil
import tempfile

gc.set_threshold(50_000)  # as the `stopcheck` command does

_home = tempfile.mkdtemp(prefix="stopcheck-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)

# Commands that tests start inherit this environment.
for _name in (
    "DATABASE_URL",
    "REDIS_URL",
    "STOPCHECK_DEBUG",
    "STOPCHECK_FEED_URL",
    "STOPCHECK_REALTIME_URL",
    "STOPCHECK_HTTPS",
    "STOPCHECK_LANGUAGE",
    "STOPCHECK_SECRET_KEY",
):
    os.environ.pop(_name, None)
os.environ.update(STOPCHECK_HOME=_home, TILE_URL="")

os.environ["DATABASE_URL"] = os.environ.get("STOPCHECK_TEST_DATABASE_URL", "")
from stopcheck.settings import *  # noqa: E402, F403
from stopcheck.settings import DATABASES  # noqa: E402

del os.environ["DATABASE_URL"]

if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3"}  # a file, so that threads lock as they really do
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or each test client would list every static file
