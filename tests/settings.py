"""The real settings, with a throwaway data folder."""

import atexit
import os
import shutil
import tempfile

os.environ["COHORTA_DATA"] = tempfile.mkdtemp(prefix="cohorta-")
atexit.register(shutil.rmtree, os.environ["COHORTA_DATA"], ignore_errors=True)

from cohorta.settings import *  # noqa: E402, F403

LANGUAGE_CODE = "en"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # for speed alone
WHITENOISE_AUTOREFRESH = True  # so that each test's client does not list the files again
if "sqlite" in DATABASES["default"]["ENGINE"]:  # noqa: F405
    # pytest-django knows only Django's own backend for SQLite, and would name a file.
    DATABASES["default"]["TEST"] = {"NAME": ":memory:"}  # noqa: F405
