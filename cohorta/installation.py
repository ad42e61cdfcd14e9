"""Start Django for a command, and make a new or upgraded installation ready."""

import atexit
import os
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock

from cohorta.fast_start import importing_fast
from cohorta.terminal import say, text
from cohorta.whole_files import replacing
from methods.values.messages import InputError, msg
from office.shipped import EXAMPLES

ADMIN = "admin"


def add_data_argument(parser: ArgumentParser) -> None:
    about = msg(
        "the folder of the database and the secret key (default: COHORTA_DATA or ~/.cohorta)"
    )
    parser.add_argument("--data", type=Path, help=text(about))


def start_django(arguments: Namespace) -> None:
    import django
    from django.apps import apps
    from django.db import connections

    if arguments.data:
        os.environ["COHORTA_DATA"] = str(arguments.data.resolve())  # workers inherit it
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cohorta.settings")
    try:
        with nullcontext() if apps.ready else importing_fast():
            django.setup()
        atexit.register(connections.close_all)  # SQLite then folds its log into its one file
    except OSError as error:
        raise InputError(
            msg("The data folder cannot be used ({cause}).", cause=str(error))
        ) from None


def connect() -> None:
    from django.db import DatabaseError, connection

    try:
        connection.introspection.table_names()
    except DatabaseError as error:
        raise InputError(
            msg("The database cannot be reached ({cause}).", cause=str(error).strip())
        ) from None


def write_backup(path: Path) -> int:
    from office.backups import back_up

    with replacing(path, mode=0o600) as file:  # it holds password hashes and embargoed figures
        rows = back_up(file)
        file.flush()
        os.fsync(file.fileno())
    return rows


def safety_backup(occasion: str) -> None:
    from django.conf import settings

    path = settings.BACKUP_FOLDER / f"before-{occasion}-{datetime.now():%Y%m%d-%H%M%S}.zip"
    with suppress(OSError):  # writing the file then names the cause
        path.parent.mkdir(parents=True, exist_ok=True)
    write_backup(path)
    say(msg("The database as it was is saved in {file}", file=str(path)))


def migrate() -> None:
    """Bring the database up to date. Two commands that start together take turns."""
    from django.conf import settings
    from django.core.management import call_command
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    from office.backups.archive import require_known
    from office.roles import ensure_roles

    with FileLock(settings.DATA_FOLDER / "migrating.lock"):
        connect()
        executor = MigrationExecutor(connection)
        require_known(applied := executor.loader.applied_migrations, executor.loader)
        pending = executor.migration_plan(executor.loader.graph.leaf_nodes())
        if applied and pending and connection.vendor == "sqlite":
            safety_backup("upgrade")
        call_command("migrate", verbosity=0, interactive=False)
        ensure_roles()


def welcome() -> str | None:
    """On the first start, make the administrator and run the example.

    Returns the path of a one-time link while the administrator has no password.
    """
    from django.contrib.auth.models import User
    from django.db import transaction

    from office.people import password_path
    from projections.actions.loading import load_scenario
    from projections.actions.runs import start_run

    with transaction.atomic():
        if not User.objects.exists():
            User.objects.create_superuser(ADMIN)
            example = EXAMPLES / "antofagasta" / "observed-k.toml"
            start_run(scenario=load_scenario(path=example, by=None), by=None)
    admin = User.objects.filter(username=ADMIN, last_login=None).first()
    if admin is None or admin.has_usable_password():
        return None
    if password := os.environ.get("COHORTA_ADMIN_PASSWORD"):
        admin.set_password(password)
        admin.save()
        return None
    return password_path(admin)
