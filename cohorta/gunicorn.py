"""Settings for gunicorn: `gunicorn --config python:cohorta.gunicorn cohorta.wsgi`."""

import socket
from typing import Any

from gunicorn import util

from api.refusals import server_refusal
from cohorta.fast_start import start_fast

limit_request_line = 8190  # the most that it allows. A longer selection is sent by POST


def _write_error(client: socket.socket, status: int, reason: str, _detail: str) -> None:
    body = server_refusal(status)
    head = (
        f"HTTP/1.1 {status} {reason}\r\nConnection: close\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    util.write_nonblock(client, head.encode("latin-1") + body)


def on_starting(_server: Any) -> None:
    start_fast()


def post_worker_init(worker: Any) -> None:
    util.write_error = _write_error  # it has no setting for what it says of an unreadable request
