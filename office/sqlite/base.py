"""Django's SQLite backend, but a transaction that cannot begin leaves no cursor open.

The error would keep that cursor until some thread collects the garbage. To close it, that thread
waits for the cursor's connection, which may itself be waiting for that thread's write lock.
"""

from django.db.backends.sqlite3 import base


class DatabaseWrapper(base.DatabaseWrapper):
    transaction_mode: str | None

    def _start_transaction_under_autocommit(self) -> None:
        with self.cursor() as cursor:
            cursor.execute(f"BEGIN {self.transaction_mode or ''}".strip())
