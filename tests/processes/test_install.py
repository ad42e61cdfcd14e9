"""A wheel and a git URL each give a whole Cohorta, away from the checkout."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from methods import __version__
from tests.data import EXAMPLES, ROOT, cells
from tests.processes.slow_jobs import finishes
from tests.site import Site

pytestmark = [pytest.mark.processes, pytest.mark.once]
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")


def call(*command, **settings):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the files as they are now."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs git, and a checkout")
    folder = tmp_path_factory.mktemp("source")
    for name in call("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.org")
    for words in (["init"], ["add", "."], [*author, "commit", "-m", "All"]):
        call("git", *words, cwd=folder)
    return folder


def install(package, folder):
    """Into a new environment. Returns its site, and the folder of its packages."""
    call(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    paths = sysconfig.get_paths("venv", {"base": folder / "venv", "platbase": folder / "venv"})
    installed = Path(paths["purelib"])
    # It borrows this environment's libraries, but not its link to the checkout.
    libraries = [each for each in sys.path if each.endswith("site-packages")]
    (installed / "libraries.pth").write_text("\n".join(libraries))
    site = Site(
        folder,
        DATABASE_URL="",
        REDIS_URL="",
        PYTHONPATH="",
        DJANGO_SETTINGS_MODULE="cohorta.settings",
    )
    site.interpreter = Path(paths["scripts"]) / "python"
    site.python("-m", "pip", "install", *OFFLINE, "--no-compile", "--ignore-installed", package)
    assert site.python("-c", "import cohorta; print(cohorta.__file__)").startswith(str(installed))
    return site, installed


@pytest.fixture(scope="module")
def from_a_wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, source)
    [wheel] = folder.glob("*.whl")
    return install(wheel, folder)


def contents(installed):
    """Of every file but bytecode and pip's notes on where it came from."""
    files = (path for path in installed.rglob("*") if path.is_file() and path.suffix != ".pyc")
    kept = (path for path in files if path.name not in ("RECORD", "direct_url.json"))
    return {path.relative_to(installed): path.read_bytes() for path in kept}


def test_a_git_url_installs_the_same_as_a_wheel(from_a_wheel, source, tmp_path):
    site, installed = install(f"git+{source.as_uri()}", tmp_path)
    ours, theirs = contents(installed), contents(from_a_wheel[1])
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []
    command = site.interpreter.with_name("cohorta")
    assert __version__ in call(command, "--version", cwd=tmp_path, env=site.environment)


def test_an_installed_copy_serves_and_projects(from_a_wheel, source, tmp_path):
    site, installed = from_a_wheel
    packages = {path.parent.name for path in source.glob("*/__init__.py")} - {"tests", "benchmarks"}
    wanted = call("git", "ls-files", *packages, cwd=source).splitlines()
    assert [name for name in wanted if not (installed / name).exists()] == []
    shipped = call("git", "ls-files", "docs", "examples", cwd=source).splitlines()
    assert [name for name in shipped if not (installed / "office" / name).exists()] == []
    tops = {path.name for path in installed.iterdir() if path.is_dir() and "." not in path.name}
    assert tops == packages

    scenario = installed / "office" / "examples" / "antofagasta" / "observed-k.toml"
    command = (site.interpreter.with_name("cohorta"), "project", scenario, "--out", "out.csv")
    call(*command, cwd=tmp_path, env=site.environment)
    printed = cells(EXAMPLES / "antofagasta" / "expected-observed-k.csv")
    ours = cells(tmp_path / "out.csv")
    assert {key: ours[key] for key in printed} == pytest.approx(printed, abs=1.5)
    try:
        assert finishes(site.start(), "/runs/1/")
        with site.session() as session:
            spanish = session.get(f"{site.url}/scenarios/", headers={"Accept-Language": "es"})
            assert "Escenarios" in spanish.text
            assert session.get(f"{site.url}/static/vendor/htmx/htmx.min.js").ok
            assert "Antofagasta" in session.get(f"{site.url}/manual/tutorial.md").text
    finally:
        site.close()
