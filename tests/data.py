"""Where the tests find data."""

import csv
import io
from pathlib import Path

import pytest
from pyarrow import csv as arrow_csv
from pyarrow import float64, int64, string

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
RELEASES = ROOT / "tests" / "fixtures" / "releases"
SHARED = ROOT.parent / "shared"


def shared(relative):
    """A path in the real data kept beside the project. The test is skipped without it."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"real data are not beside the project: ../shared/{relative}")
    return path


def rows(path):
    """A CSV file's rows, read without any of Cohorta's code."""
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def cells(path, value="population", keys=("area_code", "year", "sex", "age")):
    return {tuple(row[key] for key in keys): float(row[value]) for row in rows(path)}


def sums(text, *names, whole=False):
    """The population of a CSV text by some of its columns. A country has a million rows."""
    types = dict.fromkeys(names, string()) | {"population": int64() if whole else float64()}
    options = arrow_csv.ConvertOptions(column_types=types, include_columns=list(types))
    table = arrow_csv.read_csv(io.BytesIO(text.encode()), convert_options=options)
    assert not table["population"].null_count
    groups = table.group_by(list(names)).aggregate([("population", "sum")]).to_pylist()
    return {tuple(group[name] for name in names): group["population_sum"] for group in groups}
