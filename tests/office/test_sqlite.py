import gc
import sqlite3
from contextlib import closing

import pytest
from django.db import OperationalError
from django.db.utils import ConnectionHandler

from cohorta import settings


@pytest.mark.skipif("sqlite" not in settings.DATABASES["default"]["ENGINE"], reason="needs SQLite")
def test_a_busy_database_leaves_no_statement_for_another_thread_to_collect(
    tmp_path, django_db_blocker
):
    real, path = settings.DATABASES["default"], tmp_path / "busy.sqlite3"
    impatient = {
        "ENGINE": real["ENGINE"],
        "NAME": path,
        "OPTIONS": real["OPTIONS"] | {"timeout": 0},
    }
    with (
        django_db_blocker.unblock(),
        closing(ConnectionHandler({"default": impatient})["default"]) as ours,
        closing(sqlite3.connect(path, isolation_level=None)) as theirs,
    ):
        ours.connect()
        theirs.execute("BEGIN IMMEDIATE")
        with pytest.raises(OperationalError, match="locked") as _kept_with_its_frames:
            ours.set_autocommit(False, force_begin_transaction_with_broken_autocommit=True)
        cursors = [o for o in gc.get_referrers(ours.connection) if isinstance(o, sqlite3.Cursor)]
        assert cursors
        for cursor in cursors:
            with pytest.raises(sqlite3.ProgrammingError, match="closed cursor"):
                cursor.fetchall()
