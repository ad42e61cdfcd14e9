"""The web server of `cohorta serve`: waitress, which runs on every system."""

import socket
from collections.abc import Iterable
from typing import Any

import waitress
from django.conf import settings
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from api.refusals import server_refusal
from cohorta.wsgi import application
from office.limits import request_bytes

THREADS = 8


class _JSONError(ErrorTask):
    def execute(self) -> None:
        error = self.request.error
        self.status, body = f"{error.code} {error.reason}", server_refusal(error.code)
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.content_length = len(body)
        self.write(body)


class _Channel(HTTPChannel):
    error_task_class = _JSONError


def _without_body_for_head(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Waitress would send it, and a browser could take it for the answer to its next request."""
    body = application(environ, start_response)
    if environ["REQUEST_METHOD"] != "HEAD":
        return body
    body.close()
    return []


def create_server(listener: socket.socket) -> Any:
    server = waitress.create_server(
        _without_body_for_head,
        sockets=[listener],
        threads=THREADS,
        max_request_body_size=request_bytes(),
        clear_untrusted_proxy_headers=not (settings.SITE_URL or settings.TRUSTED_PROXIES),
        ident="Cohorta",
    )
    server.channel_class = _Channel
    return server
