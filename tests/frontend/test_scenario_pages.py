from datetime import date

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from censuses.actions import add_dataset, read
from methods.registry import METHODS
from projections.models import Scenario
from tests.data import EXAMPLES
from tests.pages import form_values


@pytest.fixture
def client(log_in, demographer):
    return log_in(demographer)


def submit(client, url, **changes):
    return client.post(url, {**form_values(client.get(url)), **changes})


def test_a_stranger_is_sent_to_the_login(scenario, log_in, demographer):
    client = log_in(demographer)
    client.logout()
    for url in ("/", "/scenarios/", scenario.get_absolute_url(), "/admin/"):
        assert "login" in client.get(url)["Location"]
    assert client.get("/scenarios/", headers={"HX-Request": "true"}).status_code == 401


def test_a_new_scenario_is_filled_in_from_the_data_and_runs(scenario, client, work):
    answer = submit(client, "/scenarios/new/", run="")
    assert "Cancel" in client.get(answer["Location"]).text
    work()
    assert "440,365" in client.get(answer["Location"]).text


@pytest.mark.parametrize(
    "path", sorted(EXAMPLES.rglob("*.toml")), ids=lambda p: f"{p.parent.name}/{p.stem}"
)
def test_saving_the_form_untouched_changes_no_setting(path, load, client):
    scenario = load(path)
    for language in ("en", "es"):
        client.cookies["django_language"] = language
        with transaction.atomic():
            answer = submit(client, f"/scenarios/{scenario.pk}/edit/")
            assert answer.status_code == 302, answer.context["editor"].form.errors
            before, after = scenario.spec, Scenario.objects.get(pk=scenario.pk).spec
            transaction.set_rollback(True)
        assert after.settings == before.settings, language
        assert after.to_data() | {"options": {}} == before.to_data() | {"options": {}}, language


@pytest.mark.parametrize("method", METHODS)
def test_choosing_a_method_redraws_the_form_with_what_was_typed(scenario, client, method):
    page = submit(client, "/scenarios/new/", redraw="1", method=method, title="Typed")
    assert form_values(page)["title"] == ["Typed"]
    assert form_values(page)["method"] == [method]
    assert "is-invalid" not in page.text


def test_a_refused_form_keeps_what_was_typed_and_saves_nothing(scenario, client):
    page = submit(client, "/scenarios/new/", title="Too far", end_year="2020")
    assert "no figures for 2001, 2002, 2003" in page.text
    assert form_values(page)["title"] == ["Too far"]
    assert Scenario.objects.count() == 1


def test_a_scenario_with_problems_can_be_kept_but_not_run(scenario, client):
    url = submit(client, "/scenarios/new/", end_year="2020", anyway="")["Location"]
    assert "no figures for 2001" in client.get(url).text
    assert "no figures for 2001" in client.post(f"{url}run/", follow=True).text
    assert not Scenario.objects.first().runs.exists()


def test_an_option_out_of_range_is_marked_on_its_field(scenario, client):
    page = submit(client, f"/scenarios/{scenario.pk}/edit/", **{"options-k_min": "3"})
    assert "at most 1" in page.context["editor"].options.errors["k_min"][0]


def test_the_second_of_two_editors_is_told_and_may_insist(scenario, client):
    url = f"/scenarios/{scenario.pk}/edit/"
    opened = form_values(client.get(url))
    submit(client, url, end_year="1990")
    page = client.post(url, {**opened, "end_year": "1995"})
    assert "while you were editing" in page.text
    client.post(url, form_values(page))
    assert Scenario.objects.get().data["end_year"] == 1995


def test_copy_delete_and_restore(scenario, client):
    url = scenario.get_absolute_url()
    client.post(f"{url}copy/")
    client.post(f"{url}delete/")
    listed = client.get("/scenarios/").text
    assert "Copy of II Región" in listed and f'href="{url}"' not in listed
    assert f'href="{url}"' in client.get("/scenarios/?deleted").text
    client.post(f"{url}restore/")
    assert f'href="{url}"' in client.get("/scenarios/").text


def test_a_title_stays_text(scenario, client):
    submit(client, f"/scenarios/{scenario.pk}/edit/", title='<script>"x"\r</script>')
    assert "<script>&quot;" not in client.get("/scenarios/").text
    assert "&lt;script&gt;" in client.get("/scenarios/").text
    assert client.get(f"/scenarios/{scenario.pk}/files/").filename == "scriptx-script.zip"


def test_the_list_takes_as_many_queries_for_many_scenarios(scenario, finished_run, client):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get("/scenarios/")
        return len(captured)

    few = queries()
    for _ in range(3):
        client.post(f"{scenario.get_absolute_url()}copy/")
    assert queries() == few


def test_pages_speak_spanish(scenario, client):
    page = client.get(scenario.get_absolute_url(), headers={"Accept-Language": "es-CL"}).text
    assert "Relación de cohortes" in page and "Ejecutar" in page


def test_the_admin_lists_and_opens_the_inputs_scenarios_and_runs(finished_run, log_in):
    client = log_in(User.objects.create_superuser("root"))
    names = ["geography", "geographyarea", "dataset", "census"]
    models = [apps.get_model("censuses", name) for name in names]
    models += [apps.get_model("projections", n) for n in ("majorprojection", "scenario", "run")]
    for model in models:
        url = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        first = client.get(url, {"q": ""}).context["cl"].result_list[0]
        assert admin.site.is_registered(model)
        assert client.get(f"{url}{first.pk}/change/").status_code == 200


def test_the_admin_says_a_scenario_in_words(load, run_now, make_user, log_in):
    run = run_now(load(EXAMPLES / "antofagasta" / "constraints.toml"))
    reviewer = make_user("reviewer")
    User.objects.filter(pk=reviewer.pk).update(is_staff=True)
    client, control = log_in(reviewer), run.spec.control[0]
    for address in (f"scenario/{run.scenario_id}", f"run/{run.pk}"):
        text = client.get(f"/admin/projections/{address}/change/").text
        assert "Control total" in text and f" ({control.area})" in text and "census-1982" in text
        assert "end_year" not in text and "cohort-relation" not in text


def test_the_admin_edits_through_the_same_checks(scenario, log_in):
    client = log_in(User.objects.create_superuser("root"))
    url = f"/admin/projections/scenario/{scenario.pk}/change/"
    data = form_values(client.get(url))["data"][0]
    assert "multiple of five" in submit(client, url, data=data.replace("2000", "2001")).text
    assert submit(client, url, data=data.replace("2000", "1990")).status_code == 302
    assert scenario.revisions.first().data["end_year"] == 1990


@pytest.mark.parametrize(
    ("example", "typed", "words"),
    [
        ("constraints", {"end_year": 1985}, "after the end year"),
        ("constraints", {"method": "totals", "drawn_for": "totals"}, "cannot be given by age"),
        (
            "constraints",
            {"method": "growth-differential", "base_year": 1982},
            "method&#x27;s dates",
        ),
    ],
)
def test_what_a_run_would_refuse_is_not_saved(load, client, example, typed, words):
    scenario = load(EXAMPLES / "antofagasta" / f"{example}.toml")
    url = f"/scenarios/{scenario.pk}/edit/"
    drawn = submit(client, url, redraw="1", method=typed.get("method", scenario.spec.method))
    page = client.post(url, {**form_values(drawn), **typed})
    assert page.context["editor"].blockers and words in page.text
    assert Scenario.objects.get(pk=scenario.pk).version == scenario.version


def test_a_new_scenario_takes_the_censuses_of_the_page_that_it_came_from(client, demographer):
    def add(kind, names, parent, *years):
        rows = [f"{i},{n},{parent},{year},100" for i, n in enumerate(names, 1) for year in years]
        text = "\n".join(["area_code,area_name,parent_code,parent_name,year,population", *rows])
        reading = read(kind, "file.csv", text.encode())
        return str(add_dataset(reading=reading, by=demographer, date=date(years[0], 6, 30)).pk)

    def start(number):
        form = form_values(client.get(f"/scenarios/new/?from={number}&method=cohort-relation"))
        return sorted(form["census"], key=int), form["major"]

    towns = ["Alto", "Bajo", "Cerro", "Duna", "Estero"]
    own = [add("census", towns, "1,Norte", year) for year in (2000, 2010, 2020)]
    major = [f"file:{add('major', ['Norte'], ',', 2020, 2025)}"]
    add("census", ["Alto", "Valle", "Costa"], "1,Norte", 2021)  # its provinces
    abroad = [add("census", list("VWXYZ"), "1,Acre", year) for year in (2012, 2022)]
    other = [f"file:{add('major', ['Acre'], ',', 2020, 2025)}"]
    assert start(own[0]) == start(own[1]) == (own[:2], major)
    assert start(own[2]) == (own[1:], major)
    assert start(abroad[0]) == (abroad, other)


def test_an_option_takes_areas_by_name(scenario, client):
    url = f"/scenarios/{scenario.pk}/edit/"
    drawn = form_values(submit(client, url, redraw="1", method="totals"))
    client.post(url, {**drawn, "options-area_curves": "tocopilla = linear"})
    assert list(Scenario.objects.get().spec.options["area_curves"]) == ["023"]
