"""A shell that stays open beside a running site, which spares each call the start of Django.

It reads a line of JSON with some code, and answers with one: the output, and any traceback.
"""

import io
import json
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout

import django
from django.apps import apps
from django.db import connection

from cohorta.fast_start import importing_fast, start_fast

if __name__ == "__main__":
    start_fast()
    with importing_fast():
        django.setup()
    for line in sys.stdin:
        names = {model.__name__: model for model in reversed(apps.get_models())}
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            try:
                exec(json.loads(line), names)
                failure = ""
            except Exception:
                failure = err.getvalue() + traceback.format_exc()
        connection.close()
        print(json.dumps([out.getvalue(), failure]), flush=True)
