"""A back-test's ranking as a file."""

from __future__ import annotations

import csv
import io
import json
from typing import Any, BinaryIO, Final

from methods.values.findings import Finding
from methods.values.messages import ENGLISH, InputError, Language, Message, msg
from office.spreadsheets import inert
from projections.engine.backtest_report import Report

Rows = list[dict[str, Any]]
ENDINGS = (".csv", ".xlsx", ".json")
_COLUMNS: Final = (
    "rank",
    "label",
    "method",
    "areas",
    "mean",
    "median",
    "bias",
    "weighted",
    "large",
    "sex_age",
)
_BREAKDOWNS: Final = ("by_size", "by_growth", "by_age", "worst")


def ranking_tables(report: Report, language: Language = ENGLISH) -> dict[str, Rows]:
    ranking = report["ranking"]
    tables: dict[str, Rows] = {
        "ranking": [{key: entry[key] for key in _COLUMNS} for entry in ranking]
    }
    for name in _BREAKDOWNS:
        tables[name] = [
            {"label": entry["label"], **row} for entry in ranking for row in entry[name]
        ]
    tables["areas"] = [
        {
            "label": entry["label"],
            "area_code": area[0],
            "area_name": area[1],
            "projected": projected,
            "counted": counted,
            "error": 100 * (projected / counted - 1),
        }
        for entry in ranking
        for area, projected, counted in zip(
            report["areas"], entry["projected"], report["counted"], strict=True
        )
    ]
    tables["findings"] = [
        {"code": found.kind.code, "about": found.area, "message": found.message.render(language)}
        for found in map(Finding.from_json, report["findings"])
    ] + [
        {
            "code": "candidate-failed",
            "about": failure["candidate"]["label"],
            "message": Message.from_json(problem).render(language),
        }
        for failure in report["failed"]
        for problem in failure["problems"]
    ]
    return tables


def require_ending(ending: str, name: str) -> None:
    if ending not in ENDINGS:
        raise InputError(msg("{file}: the name must end in {endings}.", file=name, endings=ENDINGS))


def write_ranking(
    report: Report, file: BinaryIO, ending: str, language: Language = ENGLISH
) -> None:
    """JSON holds the whole report, a workbook every table, and CSV the ranking."""
    require_ending(ending, ending)
    if ending == ".json":
        file.write(json.dumps(report, ensure_ascii=False, allow_nan=False).encode())
    elif ending == ".xlsx":
        _workbook(ranking_tables(report, language), file)
    else:
        rows, text = ranking_tables(report, language)["ranking"], io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(rows[0])
        writer.writerows([inert(v) if isinstance(v, str) else v for v in r.values()] for r in rows)
        file.write(text.getvalue().encode())


def _workbook(tables: dict[str, Rows], file: BinaryIO) -> None:
    from xlsxwriter import Workbook

    with Workbook(file, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in tables.items():
            if rows:
                sheet = book.add_worksheet(name)
                sheet.set_column(0, len(rows[0]) - 1, 18)
                sheet.freeze_panes(1, 0)
                sheet.write_row(0, 0, list(rows[0]), bold)
                for number, row in enumerate(rows, 1):
                    sheet.write_row(number, 0, list(row.values()))
