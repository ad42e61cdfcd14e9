"""Set up a virtual environment if it is missing or outdated, then start, test or pack Cohorta.

python scripts/launch.py start [OPTIONS OF cohorta serve]
python scripts/launch.py test [OPTIONS OF pytest]
python scripts/launch.py offline [--platform NAME] [--python VERSION] [--out FOLDER]
"""

# It must be readable by an old Python, to say which one is needed.
from __future__ import annotations

import hashlib
import json
import locale
import os
import platform
import re
import subprocess
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
WHEELS = ROOT / "wheels"  # only an offline bundle has it
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / "python")
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
# For the tests, whose processes already fill the cores: no threads for linear algebra, and freed
# memory is used again instead of being asked anew of the system.
_MALLOC = ("hugetlb=1", f"top_pad={2**25}", f"mmap_threshold={2**25}", f"trim_threshold={2**28}")
SPARING = {
    "OPENBLAS_NUM_THREADS": "1",
    "GLIBC_TUNABLES": ":".join(f"glibc.malloc.{setting}" for setting in _MALLOC),
}

# Cohorta's catalogues cannot be read before its libraries are installed.
WORDS = {
    "installing": (
        "Installing Cohorta's libraries in .venv. The first time takes a few minutes.",
        "Instalando las bibliotecas de Cohorta en .venv. La primera vez tarda unos minutos.",
        "Instalando as bibliotecas do Cohorta em .venv. A primeira vez leva alguns minutos.",
    ),
    "python": (
        "Cohorta needs a 64-bit Python from {first} to {last}. This is {found}.",
        "Cohorta necesita un Python de 64 bits entre {first} y {last}. Este es {found}.",
        "O Cohorta precisa de um Python de 64 bits entre {first} e {last}. Este é {found}.",
    ),
    "win-arm64": (
        "Some of Cohorta's libraries (PyArrow, psycopg2) are not built for Windows on ARM. "
        'Install the "Windows installer (64-bit)" from python.org, which Windows 11 runs on ARM '
        "too, and start Cohorta with that Python.",
        "Algunas bibliotecas de Cohorta (PyArrow, psycopg2) no existen para Windows en ARM. "
        'Instale el "Windows installer (64-bit)" de python.org, que Windows 11 también ejecuta '
        "en ARM, e inicie Cohorta con ese Python.",
        "Algumas bibliotecas do Cohorta (PyArrow, psycopg2) não existem para Windows em ARM. "
        'Instale o "Windows installer (64-bit)" de python.org, que o Windows 11 também executa '
        "em ARM, e inicie o Cohorta com esse Python.",
    ),
    "bundle": (
        "This bundle is for {made}, and this Python is {found}. Install that one, or build "
        "another bundle with --platform and --python.",
        "Este paquete es para {made}, y este Python es {found}. Instale aquel, o arme otro "
        "paquete con --platform y --python.",
        "Este pacote é para {made}, e este Python é {found}. Instale aquele, ou monte outro "
        "pacote com --platform e --python.",
    ),
    "failed": (
        "The libraries could not be installed for {found}. They exist for Python {first} to "
        "{last} on Windows, macOS and Linux with glibc 2.28 or later. After changing Python, "
        "delete .venv. For a machine with no internet, see docs/administration.md.",
        "No se pudieron instalar las bibliotecas para {found}. Existen para Python {first} a "
        "{last} en Windows, macOS y Linux con glibc 2.28 o posterior. Si cambia de Python, "
        "borre .venv. Para una máquina sin internet, vea docs/es/administration.md.",
        "Não foi possível instalar as bibliotecas para {found}. Elas existem para Python {first} "
        "a {last} em Windows, macOS e Linux com glibc 2.28 ou posterior. Se trocar de Python, "
        "apague .venv. Para uma máquina sem internet, veja docs/administration.md.",
    ),
}


def words(key: str, **values: str) -> str:
    tags = map(os.environ.get, ("COHORTA_LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    tag = (next(filter(None, tags), None) or locale.getlocale()[0] or "").lower()
    place = 1 if tag.startswith(("es", "spanish")) else 2 if tag.startswith(("pt", "portu")) else 0
    found = f"Python {this_python()}, {this_platform()}"
    return WORDS[key][place].format(first=PYTHONS[0], last=PYTHONS[-1], found=found, **values)


def this_python() -> str:
    return "{}.{}".format(*sys.version_info)


def this_platform() -> str:
    """Of this Python, which on Windows need not be the processor's."""
    system = sysconfig.get_platform()
    if system.startswith("macosx"):  # one build serves both processors
        return f"macos-{platform.machine()}"
    return system if sys.maxsize > 2**32 else f"{system} (32-bit)"


def obstacle() -> str | None:
    """What is certain to fail, said before anything is downloaded."""
    if sys.version_info < (3, 11) or sys.maxsize <= 2**32:
        return words("python")
    if this_platform() == "win-arm64":
        return words("win-arm64")
    if WHEELS.is_dir():
        made = json.loads((WHEELS / "made-for.json").read_text())
        if made != {"python": this_python(), "platform": this_platform()}:
            return words("bundle", made="Python {python}, {platform}".format(**made))
    return None


def call(*command: str, failure: str | None = None) -> None:
    if status := subprocess.call(command, cwd=ROOT):
        sys.exit(failure or status)


def install(lock: str) -> None:
    offline = WHEELS.is_dir()
    [source] = WHEELS.glob("cohorta-*.whl") if offline else [ROOT / "pyproject.toml"]
    wanted = (ROOT / lock).read_bytes() + source.read_bytes() + bytes(ROOT)
    digest, stamp = hashlib.sha256(wanted).hexdigest(), VENV / f"{lock}.installed"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(words("installing"), flush=True)
    if offline:  # with its own pip, which Debian's Python lacks
        call(sys.executable, "-m", "venv", "--clear", "--without-pip", str(VENV))
        [own_pip] = WHEELS.glob("pip-*.whl")
        pip = [PYTHON, str(own_pip / "pip"), "install", "--no-index", "--find-links", str(WHEELS)]
        cohorta = [str(source)]
    else:
        if not any(PROGRAMS.glob("pip*")):
            call(sys.executable, "-m", "venv", str(VENV))
        pip, cohorta = [PYTHON, "-m", "pip", "install"], ["--editable", "."]
    pip += ["--quiet", "--disable-pip-version-check"]
    # With no wheel, pip would compile for many minutes and then most likely fail.
    only_wheels = ["--only-binary", ":all:"] if lock == "requirements.txt" else []
    if uv := re.search(r"^uv==\S+", (ROOT / lock).read_text(), re.MULTILINE):
        # It takes a tenth of pip's time. Where it cannot reach an index, pip does the work.
        call(*pip, uv[0], failure=words("failed"))
        quickly = ["-m", "uv", "pip", "install", "--quiet", "--python", PYTHON, "--requirement"]
        subprocess.call([PYTHON, *quickly, lock], cwd=ROOT)
    call(*pip, *only_wheels, "--requirement", lock, failure=words("failed"))
    call(*pip, "--no-deps", *cohorta)
    stamp.write_text(digest)


def start(options: list[str]) -> None:
    install("requirements.txt")
    command = [PYTHON, "-m", "cohorta", "serve", *options]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that a signal to this process reaches the site
    site = subprocess.Popen(command)
    while site.poll() is None:
        with suppress(KeyboardInterrupt):  # the site hears it too, and stops its workers first
            site.wait()
    sys.exit(site.returncode)


def test(options: list[str]) -> None:
    install("requirements-dev.txt")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # the tests start Python many times
    os.environ.update(SPARING | os.environ)
    # One process more than there are cores, since tests often wait for a site or a browser.
    pytest = [PYTHON, "-m", "pytest", f"--numprocesses={min((os.cpu_count() or 1) + 1, 4)}"]
    if options:
        return call(*pytest, *options)
    call(PYTHON, "-m", "ruff", "check", ".")
    call(PYTHON, "-m", "ruff", "format", "--check", ".")
    with subprocess.Popen([PYTHON, "-m", "mypy"], cwd=ROOT) as types:  # the slowest check
        call(str(PROGRAMS / "lint-imports"))
        call(PYTHON, "scripts/translations.py")
        call(*pytest)
    sys.exit(types.returncode)


def offline(options: list[str]) -> None:
    install("requirements.txt")
    sys.exit(subprocess.call([PYTHON, str(ROOT / "scripts" / "offline_bundle.py"), *options]))


if __name__ == "__main__":
    if problem := obstacle():
        sys.exit(problem)
    tasks = {"start": start, "test": test, "offline": offline}
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    tasks[sys.argv[1]](sys.argv[2:])
