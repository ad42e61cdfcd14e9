"""`cohorta serve` and its worker, as real processes."""

import re
import socket

import psutil
import pytest
import requests

from tests.data import EXAMPLES
from tests.processes.slow_jobs import finishes, queue
from tests.site import log_in, wait_for


def gone(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


def test_the_first_start_runs_the_example_and_prints_a_one_time_link(start_site):
    site = start_site(COHORTA_ADMIN_PASSWORD="")
    link = re.search(r"http://\S+/accounts/\S+", site.log)[0]
    with requests.Session() as visitor:
        visitor.trust_env = False
        assert "/accounts/login/" in visitor.get(f"{site.url}/scenarios/").url
        form = visitor.get(link)
        typed = dict.fromkeys(("new_password1", "new_password2"), "a long test password")
        visitor.post(form.url, {**typed, "csrfmiddlewaretoken": visitor.cookies["csrftoken"]})
        assert "II Región" in visitor.get(f"{site.url}/scenarios/").text
        assert "has been used" in visitor.get(link).text
        assert "DEBUG" not in visitor.get(f"{site.url}/nowhere/").text
    assert finishes(site, "/runs/1/")
    [worker] = site.workers()
    site.process.terminate()
    assert site.process.wait(20) == 0 and gone(worker)


def test_a_run_survives_a_killed_worker_and_a_killed_site(start_site, tmp_path):
    site = start_site(COHORTA_JOB_SILENCE_SECONDS="5")
    assert finishes(site, "/runs/1/")
    path = site.shell(queue("hold", folder=str(tmp_path))).strip()

    wait_for((tmp_path / "attempt-1").exists)
    site.workers()[0].kill()
    wait_for((tmp_path / "attempt-2").exists)

    [worker] = site.workers()
    site.process.kill()
    site.process.wait()
    wait_for(lambda: gone(worker))
    site.command("load", EXAMPLES / "antofagasta" / "adjusted-k.toml")
    (tmp_path / "go").touch()
    site.start()
    assert finishes(site, path)
    assert (tmp_path / "attempt-3").exists()
    with site.session() as session:
        assert "K adjusted" in session.get(f"{site.url}/scenarios/").text
    site.stop()


@pytest.mark.parametrize(
    "path", ["/accounts/me/", "/api/v1/", "/nowhere/", "/admin/office/auditentry/export.csv"]
)
def test_an_answer_to_head_leaves_nothing_on_the_connection(site, path):
    """Pages ask so before they send a form, whose answer would begin with what was left."""
    cookie = log_in(site.url).cookies["sessionid"]
    headers = f"HTTP/1.1\r\nHost: 127.0.0.1\r\nCookie: sessionid={cookie}\r\n"
    both = f"HEAD {path} {headers}\r\nGET {path} {headers}Connection: close\r\n\r\n"
    with socket.create_connection(("127.0.0.1", site.port), timeout=60) as connection:
        connection.sendall(both.encode())
        first, second, _body = connection.makefile("rb").read().split(b"\r\n\r\n", 2)
    assert second.splitlines()[0] == first.splitlines()[0]
    assert re.search(rb"Content-Length: [1-9]", first)


def test_a_port_in_use_is_a_clear_error(site, cohorta):
    done = cohorta("serve", "--port", site.port)
    assert done.code == 2 and "--port" in done.err


def test_load_refuses_bad_input_without_a_traceback(site, antofagasta):
    (antofagasta / "census-1970.csv").unlink()
    with pytest.raises(AssertionError, match="no such file") as refusal:
        site.command("load", antofagasta / "observed-k.toml")
    assert "Traceback" not in str(refusal.value)
