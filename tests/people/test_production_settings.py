import os
import subprocess
import sys

from tests.data import ROOT

PROGRAM = """
import django
django.setup()
import cohorta.urls  # with the admin, so that it is checked too
from django.conf import settings as s
from django.core.management import call_command
call_command("check", deploy=True, fail_level="DEBUG")
print(s.EMAIL_HOST, s.EMAIL_PORT, s.EMAIL_USE_TLS, s.EMAIL_HOST_PASSWORD, s.DEFAULT_FROM_EMAIL)
print(s.AUTHENTICATION_BACKENDS[-1])
"""


def test_the_deployment_check_is_clean_with_nothing_silenced(tmp_path):
    """It reads the settings, and contacts none of these addresses."""
    environment = {
        **os.environ,
        "DJANGO_SETTINGS_MODULE": "cohorta.settings",
        "COHORTA_DATA": str(tmp_path),
        "COHORTA_URL": "https://cohorta.example",
        "EMAIL_URL": "smtp+tls://cohorta:a%40b@mail.example:587",
        "COHORTA_OIDC_ISSUER": "https://login.example",
    }
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], env=environment, cwd=ROOT, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == [
        "System check identified no issues (0 silenced).",
        "mail.example 587 True a@b cohorta@cohorta.example",
        "office.single_sign_on.Backend",
    ], done.stderr
