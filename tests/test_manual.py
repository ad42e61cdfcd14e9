"""The README and docs/ against the product: their links, settings, commands and examples."""

import json
import re
import shlex
import shutil
import tomllib
import zipfile
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import tomli_w
from django.utils.html import escape

from censuses.reading import Layout
from cohorta.cli import parse_command
from frontend.manual.pages import language_and_original, names, parse
from methods.registry import METHODS
from office.languages import LANGUAGES
from office.limits import limit
from projections.engine.files import run_file
from scripts.manual import findings_pages, outdated_translations
from scripts.release_surface import finding_codes
from tests.data import EXAMPLES, ROOT
from tests.wpp_tables import wpp_tables

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
TRANSLATED = [page for page in PAGES if any(DOCS / code in page.parents for code in LANGUAGES)]
ORIGINALS = [page for page in PAGES if page not in TRANSLATED]
# The others need a site. tests/processes runs them, and here only their arguments are checked.
WITHOUT_A_SITE = ("project", "read", "backtest", "example", "wpp")
# The scenario that a page's fragments of TOML are added to, if the page names no example.
FRAGMENTS_OF = {
    "chains.md": "synthetic-nation/municipalities.toml",
    "registers.md": "synthetic-registers/postcensal.toml",
    "hypotheses.md": "synthetic-nation/nation.toml",
    "variants.md": "synthetic-nation/nation.toml",
}


def text_of(page):
    return page.read_text("utf-8")


@cache
def parsed(page):
    return parse(text_of(page))


def blocks(page, *languages):
    fenced = re.findall(r"^ *```(\w*)\n(.*?)^ *```", text_of(page), re.DOTALL | re.MULTILINE)
    return [code for language, code in fenced if language in languages]


def commands(block):
    """The lines of a block that call Cohorta or change folder, as words."""
    for line in block.replace("\\\n", " ").splitlines():
        if re.match(r"\s*(cd|(\S*/)?cohorta) ", line):
            program, *words = shlex.split(line, comments=True)
            yield Path(program).name, words


def examples_named(page):
    return [ROOT / name for name in re.findall(r"examples/[\w/-]+\.toml", text_of(page))]


def table_rows(page, first_heading):
    """The cells of each row of the tables whose first heading is this one."""
    pattern = rf"^\| {first_heading} \|.*\n\|[-:|]+\n((?:\|.*\n)+)"
    for body in re.findall(pattern, text_of(page), re.MULTILINE):
        yield from ([cell.strip() for cell in row.split("|")[1:-1]] for row in body.splitlines())


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@each(PAGES)
def test_every_link_and_anchor_resolves(page):
    broken = []
    for link in parsed(page).links:
        scheme, _, path, _, anchor = urlsplit(unquote(link))
        if scheme:
            continue
        target = (page.parent / path).resolve() if path else page
        served = page.parent == ROOT or (target.is_file() and target.is_relative_to(DOCS))
        if not (target.exists() and served) or (anchor and anchor not in parsed(target).anchors):
            broken.append(link)
    assert not broken


@each(PAGES)
def test_every_file_of_the_project_that_is_named_exists(page):
    folders = "|".join(path.name for path in ROOT.iterdir() if path.is_dir())
    named = re.findall(rf"`((?:{folders})/[a-z0-9_./-]+)`", text_of(page))
    assert not [name for name in named if not (ROOT / name).exists()]


def test_the_readme_leads_to_every_page():
    linked = {(ROOT / urlsplit(link).path).resolve() for link in parsed(PAGES[0]).links}
    assert not [page for page in ORIGINALS[1:] if not {page, page.parent} & linked]


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_site_shows_every_page_with_no_login(db, client, language):
    headers = {"Accept-Language": language}
    index = client.get("/manual/", headers=headers).text
    for name in sorted(names()):
        reply = client.get(f"/manual/{name}", headers=headers, follow=True)
        shown = reply.request["PATH_INFO"]
        assert reply.status_code == 200 and shown.startswith("/manual/"), name
        if name.endswith(".md"):
            assert f'href="{shown}"' in index
            assert escape(parsed(DOCS / shown.removeprefix("/manual/")).title) in reply.text
            # A link to a section of the original also finds it in the translation.
            anchors = parsed(DOCS / name).anchors
            if language_and_original(name)[0] == "en":
                assert all(f'id="{anchor}"' in reply.text for anchor in anchors), name
            if "methods/" in name and METHODS[Path(name).stem].options.model_fields:
                assert 'id="every-option"' in reply.text, name
        reply.close()


@pytest.mark.parametrize("key", METHODS)
def test_every_method_has_a_page_with_its_true_options_and_an_example(key):
    page = DOCS / "methods" / f"{key}.md"
    text, fields = text_of(page), METHODS[key].options.model_fields
    for topic in (r"^Source: ", r"^## .*[Aa]greement", r"open\s+group", r"[Ee]mpty"):
        assert re.search(topic, text, re.MULTILINE), topic
    links = {page.parent / urlsplit(link).path for link in parsed(page).links}
    read = text + "".join(text_of(link) for link in links if link.is_file())
    assert not [name for name in fields if not re.search(rf"[`.\n]{name}[`\] ]", read)]
    for named, default, _meaning in table_rows(page, r"Option \| Default"):
        for name in re.findall(r"`(\w+)`", named):
            true = json.dumps(fields[name].default).strip('"').removesuffix(".0")
            assert default.strip("`") == true.replace("null", ""), name
    runs = [run_file(path) for path in examples_named(page)]
    assert key in [result.spec.method for result in runs]


def true_defaults():
    """Each variable that the code or the containers read, with any plain default."""
    sources = [path for top in ("cohorta", "office") for path in (ROOT / top).rglob("*.py")]
    code, compose = "".join(map(text_of, sources)), text_of(ROOT / "docker-compose.yml")
    found = dict.fromkeys(re.findall(r'"(COHORTA_[A-Z_]+)"', code), "")
    found |= dict(re.findall(r"\$\{(COHORTA_\w+):-([^}]*)\}", compose))
    for name, default in re.findall(r'env\.\w+\("(\w+)", (?:default=)?([^)]*)\)', code):
        found[name] = default.strip('"[]').replace("False", "false").replace("True", "true")
    for name in re.findall(r'"(\w+)": \(.*msg\(', text_of(ROOT / "office" / "limits.py")):
        found[f"COHORTA_MAX_{name.upper()}"] = str(limit(name))
    return found


@each([page for page in PAGES if page.name == "settings.md"])
def test_every_setting_and_limit_is_listed_with_its_true_default(page):
    listed = {
        name: re.sub(r"(?<=\d)[,. ](?=\d{3}\b)", "", default.strip("`"))
        for named, default, _meaning in table_rows(page, "Variable")
        for name in re.findall(r"`(\w+)`", named)
    }
    true = true_defaults()
    assert listed.keys() == true.keys()
    assert {name: listed[name] for name in true if true[name]} == {
        name: default for name, default in true.items() if default
    }


def test_no_page_names_a_setting_that_does_not_exist():
    named = {name for page in PAGES for name in re.findall(r"COHORTA_[A-Z_]+", text_of(page))}
    assert named <= true_defaults().keys()


@pytest.fixture
def folder(tmp_path, cohorta, monkeypatch):
    """A checkout's examples, and synthetic stand-ins for the files that a reader would bring."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    shutil.copytree(EXAMPLES / "antofagasta", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    shutil.copy("observed-k.toml", "scenario.toml")
    with zipfile.ZipFile("comunas.zip", "w") as bundle:
        for path in (*tmp_path.glob("*.csv"), tmp_path / "scenario.toml"):
            bundle.write(path, path.name)
    cohorta("project", "adjusted-k.toml", "--years", 1990, "--out", "later-census.csv")
    [layout] = blocks(DOCS / "files.md", "toml")
    Path("layout.toml").write_text(layout, "utf-8")
    Path("census.csv").write_text("CD_MUN,V01007,V01008\n2500106,310,290\n2500205,120,140\n")
    Path("wpp2019").mkdir()
    for name, content in wpp_tables("Chile").items():
        Path("wpp2019", name).write_bytes(content)
    return tmp_path


def with_commands(page):
    return [block for block in blocks(page, "sh", "") if any(commands(block))]


@each([page for page in ORIGINALS if with_commands(page)])
def test_the_commands_run(page, folder, cohorta, monkeypatch):
    for block in with_commands(page):
        monkeypatch.chdir(folder)
        for program, words in commands(block):
            if program == "cd":
                monkeypatch.chdir(words[0])
            elif words[0] in WITHOUT_A_SITE:
                done = cohorta(*words)
                assert done.code == 0, (words, done.err)
                out = getattr(parse_command(words), "out", None)
                assert out.exists() if out else done.out
            else:
                assert parse_command(words).command == words[0]


@each([page for page in ORIGINALS if blocks(page, "toml")])
def test_the_toml_is_a_layout_or_runs_in_a_scenario(page, tmp_path):
    usual = EXAMPLES / FRAGMENTS_OF.get(page.name, "antofagasta/observed-k.toml")
    example = examples_named(page)[0] if page.parent.name == "methods" else usual
    folder = shutil.copytree(example.parent, tmp_path / "example")
    (folder / "parents.csv").write_text("area_code,parent_code\n023,02\n")
    for block in blocks(page, "toml"):
        fragment, scenario = tomllib.loads(block), tomllib.loads(text_of(example))
        if "columns" in fragment:
            assert Layout.from_toml(block, page.name).columns
            continue
        censuses = (*scenario.get("census", ()), *fragment.get("census", ()))
        scenario |= fragment | {"census": list({each["date"]: each for each in censuses}.values())}
        (folder / "changed.toml").write_text(tomli_w.dumps(scenario), "utf-8")
        assert run_file(folder / "changed.toml").population.values.sum() > 0


# tests/api/test_served.py runs the API's examples against a running site.
@each([page for page in ORIGINALS if blocks(page, "python") and page.name != "api.md"])
def test_the_python_runs(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    for block in blocks(page, "python"):
        exec(block, {})
        assert capsys.readouterr().out


@each(TRANSLATED)
def test_a_translation_has_the_sections_and_commands_of_its_original(page):
    def code(page):
        found = blocks(page, "sh", "python", "toml", "r", "powerquery")
        return [re.sub(r"(^|\s+)# .*", "", block, flags=re.MULTILINE) for block in found]

    original = DOCS / language_and_original(page.relative_to(DOCS).as_posix())[1]
    assert code(page) == code(original)
    assert len(parsed(page).anchors) == len(parsed(original).anchors)


def test_no_translation_is_outdated():
    """Bring the page up to date, and record that with `python -m scripts.manual PAGE`."""
    assert not outdated_translations()


def test_the_whole_manual_for_users_exists_in_spanish():
    english = {name for name in names() if language_and_original(name)[0] == "en"}
    lacking = {name for name in english if name.endswith(".md") and f"es/{name}" not in names()}
    assert lacking == {"architecture.md"}  # which is for developers


def test_the_reference_of_findings_is_current_and_has_every_code():
    """Give each kind its `advice`, and write the pages with `python -m scripts.manual`."""
    pages, codes = findings_pages(), set(finding_codes())
    assert len(pages) == len(LANGUAGES)
    for page, generated in pages.items():
        assert text_of(page) == generated, page
        assert codes <= set(re.findall(r"^### `(.+)`$", generated, re.MULTILINE)), page
