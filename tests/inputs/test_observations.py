"""One-column files, as people and programs save them."""

import pytest

from gqlib.inputs import observations
from gqlib.inputs.selections import Selection


def read(text, encoding="utf-8"):
    return observations.read(
        "service", Selection("times.csv"), text.encode(encoding)
    ).values.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "0.5\n1250\n2",
        "Durée des appels, mai\n\nseconds\r\n0.5\r\n1.25E3\r\n\r\n2\r\n",
        "seconds\n0,5\n1250\n2,000\n",
        "seconds;\n0,5;\n1.250;\n2;\n;\n",
        '"seconds"\n"0.5"\n"1,250"\n"2"\n',
        '0.5\n"1,250.0"\n2',
        "# from the log\n1/2\n1 250\n# checked\n2\n",
        ",seconds\n0,0.5\n1,1250\n2,2\n",
        ",0\n0,0.5\n1,1250\n2,2\n",
        '"","x"\n"1",0.5\n"2",1250\n"3",2\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_forms_of_a_file(text, encoding):
    assert read(text, encoding) == [0.5, 1250, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,250\n2,500\n", "line 1: the comma .* could be decimal"),
        ("id,seconds\n1,5\n2,7\n", "several columns"),
        ("1,0.5\n2,0.7\n", "several columns"),
        ("0.5\n0,7\n", "line 2: .*same decimal mark"),
        ("seconds\n#DIV/0!\n2\n", "line 2"),
        ("1\nabandoned\n2\n", "line 2"),
        ("1\n-2\n", "line 2"),
        ("5 min\n7 min\n", "line 1: .*no unit"),
        ("0:01:30\n90\n", "line 2"),
        ("2026-03-02 09:00\n", "line 1: .*not a date"),
        ("seconds\n", "no numbers"),
    ],
)
def test_refused_files(text, message):
    with pytest.raises(ValueError, match=f"service: times.csv, .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2\nTotal,3\n", "line 3 .* total"),
        ("about 0.5\n1\n2\n", "taken as a heading"),
        ("seconds\nabandoned\nabandoned\n1\n2\n", "each of the 3 lines"),
        ("seconds\n#N/A\n1\nNA\n2\n", "2 blank or missing cells are left out, the first at line 2"),
        ('1\n""\n2\n', "1 blank or missing cell is left out"),
        (",seconds\n0,1\n1,\n2,2\n", "at line 3"),
        ("seconds\n1\nseconds\n2\n", "1 repeated heading"),
    ],
)
def test_what_is_left_out_is_told(text, message):
    with pytest.warns(UserWarning, match=message):
        assert read(text) == [1, 2]
