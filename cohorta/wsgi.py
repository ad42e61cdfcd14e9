import os
from functools import partial
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from cohorta.fast_start import importing_fast, with_deep_stack

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cohorta.settings")
with importing_fast():
    application = partial(with_deep_stack, get_wsgi_application())
    with_deep_stack(import_module, settings.ROOT_URLCONF)  # or the first visitor would wait for it
