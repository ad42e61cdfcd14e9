"""`cohorta backup` and `restore`, on real databases."""

import errno
import json
import os
import sqlite3
import threading
import zipfile
from contextlib import closing

import pytest

from cohorta.commands import restore
from office.jobs import live_workers, show_life
from tests.data import EXAMPLES
from tests.site import Site, wait_for

WRITER = """
import pathlib
from projections.actions.scenarios import copy_scenario
while not pathlib.Path({stop!r}).exists():
    copy_scenario(scenario=Scenario.objects.order_by("pk").first(), title="Copia ñ", by=None)
"""


def tables(path):
    with zipfile.ZipFile(path) as archive:
        return {
            name: [json.loads(line) for line in archive.read(name).splitlines()]
            for name in archive.namelist()
            if name.startswith("tables/")
        }


def population(site):
    with site.session() as session:
        address = f"{site.url}/runs/1/download/?table=population&format=csv"
        wait_for(lambda: session.get(address).ok)
        return session.get(address).content


@pytest.fixture(scope="module")
def backup(start_site, tmp_path_factory):
    """Of an embedded site, taken while it runs and someone saves scenarios without pause."""
    folder = tmp_path_factory.mktemp("backup")
    site = start_site(DATABASE_URL="", REDIS_URL="", COHORTA_JOB_SILENCE_SECONDS="12")
    figures = population(site)
    stop = folder / "stop"
    writer = threading.Thread(target=site.shell, args=[WRITER.format(stop=str(stop))])
    writer.start()
    try:
        with site.session() as session:
            wait_for(lambda: "Copia ñ" in session.get(f"{site.url}/scenarios/").text)
        assert "verified" in site.command("backup", folder / "backup.zip")
    finally:
        stop.touch()
        writer.join()
    with pytest.raises(AssertionError, match="Stop the site"):
        site.command("restore", folder / "backup.zip", "--replace")
    site.stop()
    return folder / "backup.zip", figures


@pytest.fixture
def elsewhere(tmp_path):
    """A new installation. It is on PostgreSQL when the tests are."""
    site = Site(tmp_path)
    yield site
    site.close()


def test_a_backup_of_a_busy_site_restores_row_for_row(backup, elsewhere, tmp_path):
    path, figures = backup
    saved = tables(path)
    assert len(saved["tables/projections_scenario.jsonl"]) > 2
    assert len(saved["tables/projections_revision.jsonl"]) == len(
        saved["tables/projections_scenario.jsonl"]
    )
    assert os.name == "nt" or path.stat().st_mode & 0o077 == 0

    elsewhere.command("restore", path)
    elsewhere.command("backup", tmp_path / "again.zip")
    assert tables(tmp_path / "again.zip") == saved
    elsewhere.command(
        "load", EXAMPLES / "antofagasta" / "adjusted-k.toml"
    )  # new rows get new numbers

    with pytest.raises(AssertionError, match="not empty"):
        elsewhere.command("restore", path)
    # As in a container: from standard input, with the safety copy in a folder of its own.
    elsewhere.environment["COHORTA_BACKUP_FOLDER"] = str(tmp_path / "volume")
    with path.open("rb") as file:
        assert "before-restore" in elsewhere.command("restore", "-", "--replace", stdin=file)
    [safety] = (tmp_path / "volume").iterdir()
    assert "K adjusted" in str(tables(safety)["tables/projections_scenario.jsonl"])
    assert population(elsewhere.start()) == figures
    with elsewhere.session() as session:
        assert "K adjusted" not in session.get(f"{elsewhere.url}/scenarios/").text


def rewritten(path, target, change):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
        new.comment = old.comment


@pytest.mark.once
@pytest.mark.parametrize("member", ["blobs/", "tables/auth_user", "manifest", "cut", "text"])
def test_a_damaged_backup_is_refused(backup, tmp_path, cohorta, member):
    damaged = tmp_path / "damaged.zip"
    if member in ("cut", "text"):
        damaged.write_bytes(backup[0].read_bytes()[:-500] if member == "cut" else b"a,b\n")
    else:
        rewritten(backup[0], damaged, lambda name, data: data + b" " * name.startswith(member))
    done = cohorta("restore", damaged)
    assert done.code == 2 and "damaged.zip is damaged" in done.err


def test_a_backup_that_may_not_be_read_is_not_called_damaged(cohorta, monkeypatch):
    def refuse(*_):  # root, who may run the tests, reads any file
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(zipfile, "ZipFile", refuse)
    done = cohorta("restore", "copied.zip")
    assert done.code == 2 and "copied.zip cannot be opened (Permission denied)" in done.err
    assert "damaged" not in done.err and "cohorta restore -" in done.err


@pytest.mark.processes
@pytest.mark.once
def test_an_upgrade_backs_up_first_and_a_downgrade_is_refused(tmp_path):
    site = Site(tmp_path, DATABASE_URL="", REDIS_URL="")
    site.command("setup")
    assert not (tmp_path / "data" / "cohorta.sqlite3-wal").exists()
    site.manage("migrate", "sessions", "zero")
    assert "before-upgrade" in site.command("setup")
    [safety] = (tmp_path / "data" / "backups").iterdir()
    assert len(tables(safety)["tables/projections_scenario.jsonl"]) == 2

    with closing(sqlite3.connect(tmp_path / "data" / "cohorta.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations VALUES (999, 'office', '9999_x', '2099-01-01')"
        )
    with pytest.raises(AssertionError, match="later version"):
        site.command("setup")


def test_a_worker_that_was_just_killed_does_not_hold_up_a_restore(db, settings):
    settings.JOB_SILENCE_SECONDS = 0.5
    show_life("killed@here")
    assert live_workers().exists() and not restore._a_worker_lives()
