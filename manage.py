#!/usr/bin/env python
"""Django's own commands, with Cohorta's settings."""

import gc
import os
import sys

from django.core.management import execute_from_command_line

from cohorta.fast_start import OBJECTS_BETWEEN_COLLECTIONS

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cohorta.settings")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    execute_from_command_line(sys.argv)
