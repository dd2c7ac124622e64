import pandas as pd
import pytest

from burnin import InputError
from burnin.data.life_data import read_life_data


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "lot.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_life_data(path, **options)

    return read


def rows(data):
    return [dict(zip(tally.times, tally.counts, strict=True)) for tally in (data.failed, data.censored)]


EXPECTED = [{5: 2}, {9: 1}]


@pytest.mark.parametrize(
    "content",
    [
        "time,status,count\n5,failed,2\n9,censored,1\n7,failed,0\n",
        "time,status\n5,failed\n9,censored\n5.0,failed",
        '\ufeff Time ,note,STATUS\r\n\r\n5,"a, b", Failed\r\n5e0,,FAILED ,\r\n,,\r\n9,,censored\r\n',
        "time,status,count,time_upper,entry\n5,failed,2,,0\n9,censored,1\n".encode("utf-16"),
        "time,status,Qty\n5,failed,2\n9,censored,1\n",
        "time,event\n5,1\n5,1\n9,0\n",
        "time,censored\n5,false\n5,false\n9,true\n",
    ],
)
def test_the_same_data_in_several_spellings(read, content):
    assert rows(read(content)) == EXPECTED


def test_a_dataframe():
    assert rows(read_life_data(pd.DataFrame({"time": [5, 9, 5], "failed": [True, False, True]}))) == EXPECTED
    with pytest.raises(InputError, match="data: row b: time: an empty cell is not a number"):
        read_life_data(pd.DataFrame({"time": [5, None], "status": "failed"}, index=["a", "b"]))


def test_zero_and_one_are_never_guessed(read):
    content = "time,status\n5,0\n5,0\n9,1\n"
    assert rows(read(content, failed_code=0)) == EXPECTED
    with pytest.raises(InputError, match="--failed-code 1 or --failed-code 0"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("time,status\n", "there are no rows"),
        ("hours,status\n5,failed\n", 'there is no column "time"'),
        ("time,time,status\n5,6,failed\n", 'two columns are called "time"'),
        ("time,failed,censored\n5,1,20\n", 'columns "failed" and "censored"'),
        ("time;status\n5;failed\n", "is one column"),
        ("time,status\n5,failed\n\nsoon,failed\n", 'line 4: time: "soon" is not a number'),
        ("time,status\n-5,failed\n", 'line 2: time: "-5" is out of range'),
        ("time,status\n0,failed\n", "failure on arrival"),
        ("time,status\n1,250,failed\n", "line 2: there are 3 cells under 2 headings"),
        ("time,status\n5,broken\n", 'line 2: status: "broken" is no status'),
        ("time,status\n5,failed\n6\n", "line 3: status: an empty cell is no status"),
        ("time,status,count\n5,failed,1.5\n", "is not a number of units"),
        ("time,status,count\n5,failed,\n", "line 2: count: an empty cell"),
        ("time,status\n5,interval\n", "rows cannot be fitted"),
        ("time,status,entry\n5,failed,2\n", "late entry"),
        ('time,status\n5,"failed\n', "this is not CSV"),
        (b"PK\x03\x04\x00\xff", "not UTF-8 text"),
    ],
)
def test_unreadable_data_is_refused_at_its_place(read, content, message):
    with pytest.raises(InputError, match=f"lot.csv: .*{message}"):
        read(content)
