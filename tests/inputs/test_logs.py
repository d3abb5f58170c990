"""Logs of several columns, durations and timestamps."""

import datetime
import io
import warnings

import openpyxl
import pandas as pd
import pytest

from gqlib.catalog import PAPERS
from gqlib.inputs import observations
from gqlib.inputs.selections import Selection
from gqlib.runs import grids, parameters

HEADER = ["desk", "day", "came", "result", "length (s)"]
ROWS = [
    ["A", "2025-06-05", "8:00:10", "served", "61.5"],
    ["B", "2025-06-05", "8:00:40", "left", "0"],
    ["A", "2025-06-05", "8:02:00", "served", "NA"],
    ["B", "2025-06-06", "8:01:00", "served", "1200"],
    ["A", "2025-06-06", "8:01:07", "served", "30"],
]


def reading(data, choice="", name="service"):
    """What is read, and every message about it."""
    data = data.encode() if isinstance(data, str) else data
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        found = observations.read(name, Selection("log", choice), data)
    return found.values.tolist(), " | ".join([*found.notes, *(str(w.message) for w in told)])


def joined(separator, quote="", mark="."):
    lines = (separator.join(quote + cell + quote for cell in row) for row in [HEADER, *ROWS])
    return "\n".join(lines).replace("61.5", f"61{mark}5") + "\n"


def workbook():
    table = pd.DataFrame(ROWS, columns=HEADER)
    table["day"], table["length (s)"] = pd.to_datetime(table["day"]), [61.5, 0, None, 1200, 30]
    table["came"] = [datetime.time(*map(int, row[2].split(":"))) for row in ROWS]
    table.to_excel(out := io.BytesIO(), index=False, startrow=1)
    return out.getvalue()


SAVED = {
    "commas": joined(","),
    "semicolons": joined(";", mark=","),
    "tabs": joined("\t").replace("\n", "\r\n").encode("utf-16"),
    "bars": joined(" | "),
    "padded": joined("   "),
    "quoted": joined(",", '"', ",").encode("utf-8-sig"),
    "titled": "Calls;;;;\nExported;2025-06-07;;;\n;;;;\n" + joined(";") + ";;;;\nTotal;;;;1291.5",
    "commented": "# a, b, c, d, e, f, g\n" + joined(",").replace("\nB", "\n# checked\n\nB"),
    "multiline": joined(",").replace("left", '"left,\nin a hurry"'),
    "indexed": pd.DataFrame(ROWS, columns=HEADER).to_csv(),
    "workbook": workbook(),
}


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
def test_a_log_however_it_is_saved(data):
    values, told = reading(data, ":length (s)")
    assert values == [61.5, 0, 1200, 30]
    assert "1 zero is kept" in told and "1 blank or missing cell is left out" in told
    assert reading(data, ":Length (S):result=SERVED")[0] == [61.5, 1200, 30]

    gaps, told = reading(data, ":came", "innovation")
    assert gaps == [30, 80, 7]
    assert "1 break is left out" in told
    with pytest.raises(ValueError, match=r"several columns: .*'came', \d 'result'"):
        reading(data)


@pytest.mark.parametrize(
    ("text", "choice", "values"),
    [
        ("wait (s),service (s)\n34,104\n8,77\n", ":1", [34, 8]),
        ("call seconds\n1 166\n3 104\n", ":seconds", [166, 104]),
        ("34,104\n8,77\n", ":2", [104, 77]),
        ("; Version: 2\n; A trace of 3\n  1   0  12\n  2  45   3\n", ":3", [12, 3]),
        ("a b\n1 5 7\n2 6 8\n", ":b", [7, 8]),  # R's row names
        (
            pd.DataFrame({"at": pd.to_datetime([0, 5], unit="s"), "n": [7, 8]}).to_string(),
            ":n",
            [7, 8],
        ),
        ("Nr;Gespräch\n1;5\n".encode("cp1252"), ":Gespräch", [5]),
        ("n,hour\n5,9\n6,10\n7,9.0\n", ":n:hour=9", [5, 7]),
        ("t\n0:02:46\n1:04:54\n0\n", "", [166, 3894, 0]),
        (",t\n0,0 days 00:02:46\n1,1 days 00:00:00.500000\n", "", [166, 86400.5]),
        ("t\nPT2M46S\nP1DT1.5S\n", "", [166, 86401.5]),
    ],
)
def test_columns_and_durations(text, choice, values):
    assert reading(text, choice)[0] == values


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Sekunden\n850\n1.250\n920\n", "could be decimal or could separate thousands"),
        (pd.Series([120, 180]).to_csv(index=False), "heading that pandas gives"),
        ("34,104\n68,294\n8,77\n", "could be several columns"),
        ("wait, service\n34,104\n8,77\n", "could be several columns"),
        ("1 166\n3 104\n", "could be several columns"),
        ("t\n2:46\n", "for hours and minutes, write 2:46:00"),
    ],
)
def test_where_two_readings_fit_both_are_named(text, doubt):
    assert doubt in reading(text)[1]


@pytest.mark.parametrize(
    ("text", "choice", "message"),
    [
        ("wait (s),service (s)\n34,104\n8,77\n", "", "several columns.*heading of one word"),
        ("call seconds\n1 166\n3 104\n", "", "several columns"),
        ("a,talk\nx,5\ny,-1\n", ":talk", r"line 3: .*\[0, inf\).*'-1'"),
        ("a,talk\nx,5\n", ":tlak", "did you mean talk"),
        ("a,talk\nx,5\n", ":3", "its columns are 1 'a', 2 'talk'"),
        ("a,a\n1,5\n", ":a", "heads 2 columns"),
        ("a,talk\nx,5\n", ":talk:a=z", r"no row has a=z; that column holds \['x'\]"),
        ("a,talk\nx,5,5\ny,7,25\n", ":talk", "2 headings, but the rows have 3"),
        ("a,talk\nx,5\ny,6\nz,7,25\n", ":talk", "line 4: it has 3 cells"),
        ("a b c\n1 2 3\n4   6\n7 8 9\n", ":b", "line 3: .*spaces do not show"),
        ('a,talk\n"x,5\ny,6\nz,7\n', ":talk", "a quote opens|no column"),
        (b"PK\x03\x04 cut short", "", "not an .xlsx workbook"),
    ],
)
def test_refused_logs(text, choice, message):
    with pytest.raises(ValueError, match=message):
        reading(text, choice)


@pytest.mark.parametrize(
    ("times", "gaps", "told"),
    [
        (["2026-03-02T14:07:03.25Z", "2026-03-02T15:07:04+01:00"], [0.75], "timestamps"),
        (["13/03/2026 23:59", "14/03/2026 00:01"], [120], "timestamps"),
        (["3/13/26 11:59 PM", "3/14/26 12:01 AM"], [120], "timestamps"),
        (["02.03.2026 23:59:00", "03.03.2026 00:00:30"], [90], "timestamps"),
        (["28/Feb/2026:23:59:58 +0000", "01/Mar/2026:00:00:01 +0000"], [3], "timestamps"),
        (["23:58:00", "23:59:00", "23:59:30", "0:00:10", "0:01:00"], [60, 30, 40, 50], "clock"),
        (["9:00", "9:05", "9:06", "9:16", "9:01", "9:03"], [300, 60, 600, 120], "1 break"),
        (
            ["9:00:00", "9:00:50", "9:00:40", "9:02:00", "9:05:00"],
            [40, 10, 70, 180],
            "out of order",
        ),
        (["2026-03-02 09:03", "2026-03-02 09:01", "2026-03-02 09:00"], [60, 120], "out of order"),
        (["2026-03-02", "2026-03-04", "2026-03-09"], [2 * 86400, 5 * 86400], "timestamps"),
        (["2026-03-02 09:00"] * 2 + ["2026-03-02 09:01"], [0, 60], "too coarse"),
        ([f"2026-03-02 {h}:00:{s:02}" for h in (10, 12) for s in range(30)], [1] * 58, "1 break"),
        (["0:00:30", "0:00:05", "0:00:12"], [30, 5, 12], "durations"),
        (["9:30:00", "9:00:00", "9:40:00"], [34200, 32400, 34800], "if they are clock times"),
    ],
)
def test_timestamps_become_gaps(times, gaps, told):
    found, messages = reading("\n".join(["start", *times]), name="innovation")
    assert found == pytest.approx(gaps)
    assert told in messages


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["02/03/2026 09:00", "03/03/2026 09:00"], "either the day or the month"),
        (["2026-03-02 09:00", "2026-02-31 09:00", "2026-03-04 09:00"], "line 3"),
        (["2026-03-02"] * 20 + ["2026-03-03"], "the clock is too coarse"),
        (["2026-03-02 09:00"], "2 times of arrival or more"),
    ],
)
def test_refused_timestamps(times, message):
    with pytest.raises(ValueError, match=message):
        reading("\n".join(["start", *times]), name="innovation")


def test_durations_in_a_workbook():
    table = pd.DataFrame({"talk": pd.to_timedelta([25, 166], "s")})
    table.to_excel(out := io.BytesIO(), index=False)  # as days, with no format that says so
    assert "look like durations in days" in reading(out.getvalue())[1]

    book = openpyxl.Workbook()
    book.active.append([datetime.timedelta(seconds=166)])
    book.save(out := io.BytesIO())
    assert reading(out.getvalue())[0] == [166]


def test_a_file_of_the_whole_name_wins_and_too_large_a_one_is_not_read(tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n1,2\n")
    (tmp_path / "a.csv:y").write_text("7\n")
    assert observations.from_file("service", tmp_path / "a.csv:y").values.tolist() == [7]
    assert observations.from_file("service", tmp_path / "a.csv:2").values.tolist() == [2]
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(observations.LARGEST + 1)
    with pytest.raises(ValueError, match="the limit is 250,000,000 bytes"):
        observations.from_file("service", tmp_path / "a.csv:x")


@pytest.mark.parametrize("typed", ["2:46", "0:02:46", "0 days 00:02:46", "PT2M46S"])
def test_a_duration_as_a_parameter(typed):
    browne = PAPERS["browne"]
    assert parameters.resolve(browne, {"within": typed})["within"] == 166
    assert grids.values_of(parameters.WITHIN, typed.removeprefix("0 days ")) == [166]
    for text in (typed, f"[{typed}, {typed}]", f"expon(mean={typed})"):
        values = parameters.resolve(browne, {"service": text, "arrival_rate": 0.01})
        assert parameters.models(browne, values)["queue"].service.mean() == 166


@pytest.mark.parametrize("family", ["lognorm", "gamma"])
def test_a_law_by_its_mean_and_spread(family):
    values = parameters.resolve(PAPERS["pearce"], {"innovation": f"{family}(mean=180, sd=200)"})
    law = parameters.models(PAPERS["pearce"], values)["queue"].innovation
    assert (law.mean(), law.std()) == pytest.approx((180, 200))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("triang(2, 5, 10)", r"c must be in \[0, 1\]; from low to high"),
        ("expon(scale=-1)", r"scale must be in \(0, inf\)"),
        ("binom(2.5, 0.5)", r"n must be a whole number in \[0, inf\)"),
        ("truncnorm(3, 1)", "do not go together"),
        ("weibull_min(mean=3, sd=1)", r"only as expon\(mean.*takes \(c, loc, scale\)"),
        ("lognorm(mean=3)", r"lognorm\(mean=..., sd=...\)"),
    ],
)
def test_a_bad_argument_is_named(typed, message):
    with pytest.raises(ValueError, match=message):
        parameters.resolve(PAPERS["browne"], {"service": typed})
