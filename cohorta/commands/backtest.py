import tomllib
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any

from censuses.reading import read_population
from cohorta.terminal import say, show_findings, text, user_language, warn
from cohorta.whole_files import replacing
from methods.declaration.validation import validate, within
from methods.evaluation.errors import BandErrors, ErrorSummary
from methods.values.areas import Areas
from methods.values.findings import Finding
from methods.values.messages import InputError, Message, msg
from projections.engine.backtest import backtest
from projections.engine.backtest_report import MEASURES, Entry, Report
from projections.engine.candidates import AS_WRITTEN, Candidate
from projections.engine.files import FileSources, read_file, read_layout, read_scenario
from projections.engine.holding_out import hold_out
from projections.engine.sources import Sources
from projections.exports.ranking import require_ending, write_ranking

WORST_PRINTED = 5


def add_arguments(parser: ArgumentParser) -> None:
    def add(name: str, meaning: Message, **how: Any) -> None:
        parser.add_argument(name, help=text(meaning), **how)

    parser.add_argument("scenario", type=Path)
    add("--counted", msg("the later count; without it, the last census is held out"), type=Path)
    add("--official", msg("the office's own figures from before the count"), type=Path)
    add("--layout", msg("a TOML file that says how to read it"), type=Path)
    add("--date", msg("the day of the count, such as 2024-05-20"), type=date.fromisoformat)
    add(
        "--method",
        msg("a candidate, such as calibrated, cohort-relation:shrink=50 or scenario; repeatable"),
        action="append",
    )
    add("--rank-by", msg("the error that decides the order"), choices=MEASURES, default="mean")
    add("--within-majors", msg("leave out the major areas' own error"), action="store_true")
    add("--error-model", msg("print each candidate's fitted error model"), action="store_true")
    add("--out", msg("a .csv, .xlsx or .json file to write"), type=Path)
    add("--all-findings", msg("list every finding"), action="store_true")


def candidate(words: str) -> Candidate:
    """`METHOD`, or `METHOD:option=value,option=value` with values as in a scenario file."""
    method, _, settings = words.partition(":")
    try:
        options = tomllib.loads(f"options = {{{settings}}}")["options"]
    except (tomllib.TOMLDecodeError, RecursionError):  # a shell has removed the quotes
        pairs = (setting.partition("=") for setting in settings.split(","))
        options = {key.strip(): _value(value.strip()) for key, _, value in pairs}
    given = {"label": words, "method": None if method == AS_WRITTEN else method, "options": options}
    return validate(Candidate, given, "--method")


def _value(word: str) -> Any:
    try:
        return tomllib.loads(f"value = {word}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return word


def run(arguments: Namespace) -> None:
    spec = read_scenario(arguments.scenario)
    chosen = [candidate(words) for words in arguments.method] if arguments.method else None
    for each in chosen or ():
        each.applied_to(spec)
    out, ending = arguments.out, arguments.out.suffix.lower() if arguments.out else ""
    if out:
        require_ending(ending, str(out))
        if out.resolve() in [p.resolve() for p in (arguments.counted, arguments.official) if p]:
            raise InputError(msg("{file}: writing it would replace the count.", file=str(out)))
    sources: Sources = FileSources(arguments.scenario)
    if arguments.counted:
        layout = read_layout(arguments.layout) if arguments.layout else None
        count = read_population(read_file(arguments.counted), arguments.counted.name, layout)
        day = arguments.date
    else:
        spec, sources, count, day = hold_out(spec, sources, arguments.date)
    theirs = arguments.official
    official = read_population(read_file(theirs), theirs.name) if theirs else None
    with ExitStack() as stack:
        file = stack.enter_context(replacing(out)) if out else None
        report = backtest(
            spec,
            sources,
            count,
            chosen,
            day=day,
            rank_by=arguments.rank_by,
            within_majors=arguments.within_majors,
            official=official,
        )
        if file:
            write_ranking(report, file, ending, user_language())

    findings = map(Finding.from_json, report["findings"])
    show_findings(findings, Areas.from_rows(report["areas"]), every=arguments.all_findings)
    for failure in report["failed"]:
        subject = msg("{name} could not run", name=failure["candidate"]["label"])
        for problem in failure["problems"]:
            warn(within(subject, Message.from_json(problem)))
    _print_report(report)
    if arguments.error_model:
        _print_models(report)


def _print_report(report: Report) -> None:
    ranking, best = report["ranking"], report["ranking"][0]
    say(
        msg("Errors in percent: {areas:,} areas, {date}.", areas=best["areas"], date=report["date"])
    )
    _print_errors(msg("Candidate"), [(f"{e['rank']}. {_name(e)}", e) for e in ranking])
    for heading, bands in (
        (msg("Persons"), best["by_size"]),
        (msg("Past growth, % a year"), best["by_growth"]),
    ):
        if bands:
            say(Message("\n{name}", {"name": _name(best)}))
            _print_errors(heading, [(_band(band), band) for band in bands])
    say(Message("\n{name}", {"name": _name(best)}))
    _print_table(
        [msg("Worst areas"), msg("Projected"), msg("Counted"), msg("Error")],
        [
            [
                f"{area['code']} {area['name']}",
                _number(area["projected"], ",.0f"),
                _number(area["counted"], ",.0f"),
                _number(area["error"], "+,.1f"),
            ]
            for area in best["worst"][:WORST_PRINTED]
        ],
    )


def _name(entry: Entry) -> str:
    if entry["label"] == AS_WRITTEN:
        return text(msg("{method} (as written)", method=entry["method"]))
    return entry["label"]


def _band(band: BandErrors) -> str:
    low, high = _number(band["from"], ",.0f"), _number(band["below"], ",.0f")
    if band["from"] is None:
        return f"< {high}"
    return (
        f">= {low}" if band["below"] is None else text(msg("{low} to {high}", low=low, high=high))
    )


def _number(value: float | None, form: str = ",.2f") -> str:
    return "-" if value is None else user_language().number(value, form)


def _print_errors(heading: Message, rows: Sequence[tuple[str, ErrorSummary]]) -> None:
    _print_table(
        [heading, *MEASURES.values(), msg("Bias"), msg("Areas")],
        [
            [
                name,
                *(_number(errors[key]) for key in MEASURES),
                _number(errors["bias"]),
                _number(errors["areas"], ","),
            ]
            for name, errors in rows
        ],
    )


def _print_table(headings: Sequence[Message], rows: Sequence[Sequence[str]]) -> None:
    lines = [[text(heading) for heading in headings], *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for name, *figures in lines:
        cells = [name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]
        say(Message("{line}", {"line": "  ".join(cells)}))


def _print_models(report: Report) -> None:
    for entry in report["ranking"]:
        if model := entry["error_model"]:
            terms = "\n".join(f"{name} = {value}" for name, value in model.items())
            values = {"name": _name(entry), "terms": terms}
            say(Message("\n# {name}\n[output.error_model]\n{terms}", values))
