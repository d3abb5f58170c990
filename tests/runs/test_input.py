"""Parameters as people type them, and files as editors and spreadsheets save them."""

import math

import pytest

from gqlib.catalog import PAPERS
from gqlib.exhibits import tables
from gqlib.runs import grids, results
from gqlib.runs.parameters import read_parameters, resolve

YAML = "# λ café\nload: 0.5\nservers: 10\nthresholds: [1, 2]\n"
JSON = '{\n\t"load": 5e-1,\n\t"servers": 10.0,\n\t"thresholds": [1, 2]\n}'
GRID = "load,servers\n0.5,10\n0.25,3\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1253"]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "input").write_bytes(text.encode(encoding, "replace"))
        return path

    return save


def from_file(path):
    return resolve(PAPERS["coleman"], read_parameters(PAPERS["coleman"], path))


def from_grid(path):
    return [
        (row["load"], row["servers"]) for row in grids.build(PAPERS["coleman"], path, [], {})[0]
    ]


@pytest.mark.parametrize(
    ("paper", "name", "typed", "value"),
    [
        ("coleman", "load", "1e-3", 0.001),
        ("coleman", "load", " 90 %", 0.9),
        ("coleman", "servers", "7.0", 7),
        ("coleman", "servers", "010", 10),
        ("coleman", "threshold", "Inf", math.inf),
        ("coleman", "threshold", ".inf", math.inf),
        ("coleman", "thresholds", "[1,2,inf]", [1, 2, math.inf]),
        ("coleman", "thresholds", "1,2,5", [1, 2, 5]),
        ("coleman", "simulation_size", "1e6", 1_000_000),
        ("coleman", "seed", "9007199254740993", 9007199254740993),
        ("pearce", "weights", "[0.7, 0.3]", [0.7, 0.3]),
        ("pearce", "weights", "0.7,0.3", [0.7, 0.3]),
        ("pearce", "weights", "(1, 2)", [1, 2]),
        ("pearce", "weights", 1, [1]),
        ("pearce", "weights", "[1/4, 3 / 4]", [0.25, 0.75]),
        ("pearce", "service_rate", "null", None),
        ("coleman", "service_rate", "1/4", 0.25),
        ("browne", "service", " stats.gamma(a=2, scale=1/2) ", "stats.gamma(a=2, scale=1/2)"),
        ("browne", "figure_style", "Wide", "wide"),
        ("browne", "output_dir", "null", "build/browne"),
        ("browne", "output_dir", None, "build/browne"),
        ("browne", "simulation_size", "20,000", 20_000),
        ("browne", "simulation_size", "20.000", 20_000),
        ("browne", "simulation_size", "1,000,000", 1_000_000),
        ("browne", "arrival_rate", "3.390", 3.39),
        ("browne", "arrival_rate", "1e-1/.5", 0.2),
        ("coleman", "servers", "2.000", 2),
        ("pearce", "weights", "[1/3, 1/3, 1/3]", [1 / 3] * 3),
        ("pearce", "weights", "[1,0,2]", [1, 0, 2]),
        ("browne", "service", "3/2", 1.5),
        ("browne", "service", "[1/2, 2]", [0.5, 2]),
        ("browne", "service", ["1/2", 2], [0.5, 2]),
        ("browne", "service", "expon", "expon"),
    ],
)
def test_typed_values(paper, name, typed, value):
    assert resolve(PAPERS[paper], {name: typed})[name] == value


@pytest.mark.parametrize(
    ("paper", "name", "typed", "message"),
    [
        ("browne", "arrival_rate", "3,39", "decimal point"),
        ("browne", "arrival_rate", "fast", "arrival_rate must be a number from"),
        ("browne", "arrival_rate", "nan", "arrival_rate must be a number from"),
        ("browne", "service", "gama(2)", "did you mean gamma"),
        ("browne", "service", "gamma()", r"plain numbers for \(a, loc, scale\)"),
        ("browne", "service", "gamma(a=open)", "plain numbers"),
        ("browne", "service", "__import__('os').getcwd()", "must name a scipy.stats distribution"),
        ("browne", "service", "norm()", r"service must take values in \[0, inf\)"),
        ("browne", "figure_style", "missing.mplstyle", "figure_style must be"),
        ("browne", "service", "exponential(2)", r"did you mean expon\(scale=mean\)"),
        ("browne", "service", "weibull(2)", r"did you mean weibull_min\(c=shape"),
        ("browne", "service", "mixture([expon(), 2])", "all continuous, or all discrete"),
        ("browne", "service", "mixture([1, 2], [0.5, 0.6])", "sum to 1"),
        ("browne", "service", "mixture(expon(), expon())", "a weight for each"),
        ("browne", "service", "expon()(1)", "plain numbers"),
        ("browne", "service", "0,5", "decimal point"),
        ("browne", "service", "[1, two]", "holds 'two'"),
        ("browne", "simulation_size", "500.000", "write 500000 or 500$"),
        ("browne", "arrival_rate", "3,390", "write 3390 or 3.3900"),
        pytest.param("browne", "seed", [1] * 10_000, r"got \[1, .{1,30}$", id="long"),
        ("coleman", "thresholds", "[2, 1.000]", "could separate thousands"),
        ("pearce", "weights", "[0.5, 0,5]", "decimal points"),
        ("pearce", "weights", "0,7", "decimal points"),
        ("pearce", "weights", "[0,7; 0,3]", "decimal points"),
        ("pearce", "weights", "[]", "weights must"),
        ("pearce", "servers", "inf", "only if service_rate is set"),
        ("pearce", "load", "null", "load must be a number from"),
        ("coleman", "service_rate", "1/0", "service_rate must be a number from"),
        ("pearce", "capacity", 2, "capacity must be a whole number from 3"),
    ],
)
def test_refused_values(paper, name, typed, message):
    with pytest.raises(ValueError, match=message):
        resolve(PAPERS[paper], {name: typed})


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(saved, encoding, line_end):
    expected = resolve(PAPERS["coleman"], {"load": 0.5, "servers": 10, "thresholds": [1, 2]})
    for text in (YAML, JSON):
        assert from_file(saved(text.replace("\n", line_end), encoding)) == expected
    assert from_grid(saved(GRID.replace("\n", line_end), encoding)) == [(0.5, 10), (0.25, 3)]


@pytest.mark.parametrize(
    "text",
    [
        "load;servers\n0,5;10\n0,25;3\n",
        "sep=;\nload;servers\n0,5;10\n0,25;3",
        "load,servers,Remarks\n0.5,10,first try\n# left out\n0.25,3,\n",
        "load\tservers\n0.5\t10\n0.25\t3\n",
        "My sweep, May\n\n Load , SERVERS ,,\n,,,\n0.5, 10,,\n\n25%,3.0,,\n",
        '"load","servers"\n"0,5","10"\n"2.5E-01","3"\n',
        ",load,servers\n0,0.5,10\n1,1/4,3\n",
        ",Unnamed: 0,load,servers\n0,0,0.5,10\n1,1,0.25,3\n",
        'load,servers,notes\n0.5,10,"two\nlines"\n0.25,3,a 5" disk\n',
    ],
)
def test_grids_from_spreadsheets(saved, text):
    assert from_grid(saved(text)) == [(0.5, 10), (0.25, 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lod,servers\n0.5,10\n", "line 1: .*did you mean load"),
        ("load,Load\n0.5,0.6\n", "load is given twice"),
        ("load,servers\n0.5,10\n1.2,3\n", "line 3: the queue is unstable"),
        ("load,servers\n0,5,10\n", "line 2: '10' is under no heading"),
        ("load,servers\n0.5\n", "line 2: it has 1 cells"),
        ("load;servers\n0,5;1.000\n", "could separate thousands"),
        ('load,servers\n0.5,"1,000"\n', "could separate thousands"),
        ("load,servers\n#DIV/0!,3\n0.5,2\n", "line 2: load must be a number"),
        ('load,notes\n0.5,ok\n0.6,"rush\n0.7,\n', "line 3: a quote opens"),
        ('load;notes\n0,5;"rush\n0,6;"calm"\n0,7;\n', "line 2: a quote opens"),
        ('load,notes\n0.5,"rush\n0.6,hour"\n', "line 2: a quote opens"),
        pytest.param('load,notes\n0.5,"a\n' + "0.6,b\n" * 30_000, "line 2: a quote", id="far"),
        ("load\n", "1 to 100,000 rows"),
        pytest.param("load\n" + " " * 20_000_001, "the limit is 20,000,000 bytes", id="huge"),
        pytest.param("load\n" + "0.5\n" * 100_001, "1 to 100,000 rows", id="long"),
        ("PK\x03\x04", "save it as CSV"),
    ],
    ids=lambda value: value[:30],
)
def test_refused_grids(saved, text, message):
    with pytest.raises(ValueError, match=message):
        from_grid(saved(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load: 0.5\nload: 0.6\n", "load is given twice"),
        ('{"load": 0.5, "load": 0.6}', "load is given twice"),
        ("", "such as 'load: 0.9'"),
        ("load: 0.5\nthresholds: [0,7, 0,3]", "line 2: thresholds must be a list with decimal"),
        ('{"thresholds": [1,5, 2,5]}', "thresholds must be a list with decimal"),
        ("simulation_size: 500.000", "could separate thousands"),
        ('{"simulation_size": 500.000}', "could separate thousands"),
        ('{\n  // busy\n  "load": 0.5,\n  "servers": 2\n}', "line 2: JSON has no comments"),
        ("load = 0.5", "such as 'load: 0.9'"),
        ("load: [0.5", "not valid YAML or JSON at line"),
        ("load: !!python/name:os.getcwd", "load must be a number"),
        ("a: &a [1]\nb: *a", "aliases"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_refused_files(saved, text, message):
    with pytest.raises(ValueError, match=message):
        from_file(saved(text))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Label,load\ncalm,0.5\n,0.9\n", [{"label": "calm"}, {"label": ""}]),
        ("time;load\n9:00;0,5\n9:30;0,9\n", [{"time": "9:00"}, {"time": "9:30"}]),
        (",load\n2024-05-06,0.5\n2024-05-07,0.9\n", [{"time": f"2024-05-0{d}"} for d in (6, 7)]),
    ],
)
def test_a_grid_keeps_its_labels(saved, text, labels):
    grid = grids.build(PAPERS["coleman"], saved(text), [], {})
    assert ([row["load"] for row in grid.rows], grid.labels) == ([0.5, 0.9], labels)


def test_times_under_another_heading_are_labels_unless_that_is_a_slip(saved):
    with pytest.warns(UserWarning, match="uhrzeit holds times"):
        assert from_grid(saved("Uhrzeit,load\n9:00,0.5\n9:30,0.9\n")) == [(0.5, 7), (0.9, 7)]
    with pytest.raises(ValueError, match="did you mean within"):
        from_grid(saved("withn,load\n0:20,0.5\n0:30,0.9\n"))


def test_a_blank_cell_is_told(saved):
    with pytest.warns(UserWarning, match="servers is blank in 1 of 2 rows, the first at line 3"):
        assert from_grid(saved("load,servers\n0.5,2\n0.6,\n")) == [(0.5, 2), (0.6, 7)]


def test_one_column_with_decimal_commas(saved):
    assert from_grid(saved("load\n0,5\n0,9\n")) == [(0.5, 7), (0.9, 7)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("label,load,servers\na,0.5,10\nb,0.25,3\nTotal,0.75,13\n", "line 4: a total"),
        (",load,servers\n4,0.5,10\n9,0.25,3\n", "first column has no heading"),
    ],
)
def test_what_a_grid_leaves_out_is_told(saved, text, message):
    with pytest.warns(UserWarning, match=message):
        assert from_grid(saved(text)) == [(0.5, 10), (0.25, 3)]


def test_a_path_in_a_code_page_is_refused(saved):
    with pytest.raises(ValueError, match=r"output_dir .* save as UTF-8"):
        from_file(saved("output_dir: résultats", "cp1252"))
    with pytest.raises(ValueError, match=r"line 2: figure_style .* save as UTF-8"):
        from_grid(saved("load,figure_style\n0.5,été.mplstyle", "cp1252"))


def test_a_range_of_fractions_reaches_its_stop():
    rows, *_ = grids.build(PAPERS["browne"], None, [("arrival_rate", "5/7:5:5/7")], {})
    assert [row["arrival_rate"] for row in rows] == [5 * n / 7 for n in range(1, 8)]


def test_an_earlier_runs_results_serve_as_a_parameter_file(saved):
    given = {"threshold": math.inf, "load": 0.5}
    path = saved(results.to_json(PAPERS["coleman"], given, {"waiting_time.var": math.inf}))
    assert "Infinity" not in path.read_text()
    assert from_file(path) == resolve(PAPERS["coleman"], given)
    with pytest.raises(ValueError, match="results of coleman, not of pearce"):
        read_parameters(PAPERS["pearce"], path)


def test_text_stays_text_in_tables():
    assert tables.csv_text(["a", "b"], [["=1+1", -2.5]]) == "a,b\n'=1+1,-2.5\n"
    assert r"\textbackslash{}input\{x\} 5\% a\_b" in tables.tex_text(["a"], [[r"\input{x} 5% a_b"]])
