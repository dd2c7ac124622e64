"""Formats, encodings, separators, numbers, and the rows around the data."""

import subprocess
import sys
from datetime import date
from math import inf

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from burnin import InputError
from burnin.data.layout import Layout
from burnin.data.reader import read_life_data
from burnin.data.text import read_text
from tests.data.spans import spans

CLEAN = "time,status,count\n1250.5,failed,2\n9,censored,1200\n"
EXPECTED = {(1250.5, 1250.5): 2, (9, inf): 1200}


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", each) for each in (";", "\t", "|", ", ", "   ")),
        *(CLEAN.replace("\n", each) for each in ("\r\n", "\r", ",\n", "\n\n", "\n,,\n", "\n  \n")),
        "Prüfung bei 125 °C\n\nZeit (h);Status;Anzahl\n1.250,5;F;2\n9;S;1.200\n".encode("cp1252"),
        "время;статус;количество\n1250,5;отказ;2\n9;S;1200\n".encode("cp1251"),
        "sep=;\ntime;status;count\n1\xa0250,5;F;2\n9;S;1\u202f200",
        'time,status,count\n"1,250.5",F,2\n9,S,"1,200"',
        'time,status,count\n"1250,5",F,2\n9,S,1200',
        'note, time, status, count\n"a, b", "1250.5" , Failed, 2.0\n"two\nlines",9e0,\uff23,\uff11200',
        "Lot 7, oven 2\nTime,12:00\nUnits,1202\nTime unit,hours\n\n" + CLEAN,
        "Time,Status,\n" + CLEAN,
        CLEAN.replace("count\n", "count\nhours,-,pcs\n"),
        CLEAN.replace("2\n", "2\ntime,status,count\n"),
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("count\n", "count\n----,,-\n"),
        f"# exported\n{CLEAN}",
    ],
)
def test_a_file_as_people_save_it(read, content):
    data = read(content)
    assert (spans(data), data.warnings) == (EXPECTED, ())


@pytest.mark.parametrize("row", ["Total,,1202", "Sum:,1259.5,1202", "Source: the lab", ",Total,1202"])
def test_totals_and_footnotes_are_left_out_aloud(read, row):
    data = read(CLEAN + row)
    assert spans(data) == EXPECTED
    assert data.warnings[0].startswith("Left out as totals or remarks: line 4 (")


def test_a_total_is_not_a_unit_even_without_a_status(read):
    assert read("serial,hours\na,5\nb,7\nTotal,12").failures == 2


@pytest.mark.parametrize(
    ("cells", "options", "times"),
    [
        ("1.200;F\n950;F", {"decimal": ","}, [1200, 950]),
        ("1.200;F\n950;F", {"decimal": "."}, [1.2, 950]),
        ("1,200;F\n0,5;F", {}, [1.2, 0.5]),
        ("1.200;F\n13.7;F", {}, [1.2, 13.7]),
        ("1.200;F\n1.000.000;F", {}, [1200, 1e6]),
    ],
)
def test_thousands_or_decimals(read, cells, options, times):
    assert list(read(f"time;status\n{cells}", **options).time) == times


def test_a_point_beside_unmarked_thousands_is_decimal(read):
    data = read("time\tstatus\n12.125\tF\n1300\tS")
    assert list(data.time) == [12.125, 1300]
    assert "was read as 12.125" in data.warnings[0]


def test_one_column_with_decimal_commas(read):
    assert list(read("hours\n1,5\n20,25\n").time) == [1.5, 20.25]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("time,status\n", "there are no rows"),
        ("time;status\n950;F\n1.200;F", r'line 3: time: "1.200" .* --decimal \. or --decimal ,'),
        ("time;status\n1.200;F\n1.370;F", "decimals or thousands"),
        ("time,status\n5,\n6,", "line 2: status: an empty cell"),
        ("time\tstatus\n1,200\tF", "decimals or thousands"),
        ("time;status\n1,5;F\n2,5;F\n3.5;F", 'line 4: time: "3.5" has another decimal mark'),
        ("time,status\n5,failed\n1,250,failed\n", 'line 3: cell 3: "failed" lies beyond the 2 headings'),
        ('time,status\n5,"failed\n6,failed\n', "line 2: this is not CSV"),
        (CLEAN + ",failed,", "line 4: time: an empty cell"),
        (CLEAN + ",,1202", "line 4: status: an empty cell"),
        (b"PK\x03\x04\x00\xff", "no workbook"),
        (b"PAR1 cut", "Parquet file is damaged"),
        (bytes(range(256)), "not text"),
        ("time" + ",x" * 2000 + "\n1", "over the limit"),
    ],
)
def test_an_unreadable_file_is_refused_at_its_place(read, content, message):
    with pytest.raises(InputError, match=f"lot.csv: .*{message}"):
        read(content)


def test_ditto_marks_that_swallow_a_row_are_reported(read):
    assert "Quotes join lines 2 to 3" in read('time,status,note\n5,F,"\n6,F,"\n').warnings[0]


@pytest.mark.parametrize("middle", ["", "\n", "7,F\n", '7,F,"two\nlines"\n'])
def test_a_long_file_keeps_every_row_and_its_line_number(read, middle):
    half = "1.5,failed,a note\n" * 3000
    text = f"Title\ntime,status,note\n{half}{middle}{half}"
    assert read(text + "Total,,").failures == 6000 + ("F" in middle)
    with pytest.raises(InputError, match=f"line {text.count(chr(10)) + 1}: time"):
        read(f"{text}soon,failed,\n{half}")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook(tmp_path):
    table = [
        [],
        [None, "Life test"],
        [None, "Time (h)", "State", "Qty"],
        [None, 1.234, "F", 2],
        [None, "9,5", "S", "3"],
    ]
    path = workbook(tmp_path / "lot.xlsx", Notes=[["Read me"]], Data=table)
    assert spans(read_life_data(path)) == {(1.234, 1.234): 2, (9.5, inf): 3}
    dates = [["Installed", "Failed"], [date(2024, 1, 2), date(2024, 1, 7)]]
    workbook(path, Oven=[*table, [None, "soon", "F", 1]], Field=dates)
    assert spans(read_life_data(path, Layout(sheet="field"))) == {(5, 5): 1}
    with pytest.raises(InputError, match=r'"Oven", "Field" may each hold the data. Pass --sheet'):
        read_life_data(path)
    with pytest.raises(InputError, match=r'sheet "Oven", row 6: Time \(h\): "soon"'):
        read_life_data(path, Layout(sheet=1))


@pytest.mark.parametrize("kind", [object, "category", "string"])
def test_a_dataframe_and_its_parquet_file(tmp_path, kind):
    frame = pd.DataFrame({"time": [1250.5, 9], "status": ["failed", "censored"], "count": [2, 1200]})
    frame = frame.astype({"status": kind, "count": "Int64"})
    frame.set_index("time").to_parquet(tmp_path / "lot.parquet")
    assert spans(read_life_data(frame)) == spans(read_life_data(tmp_path / "lot.parquet")) == EXPECTED


def test_a_bad_dataframe():
    with pytest.raises(InputError, match="data: row b: time: an empty cell is not a number"):
        read_life_data(pd.DataFrame({"time": [5, None], "status": "failed"}, index=["a", "b"]))
    with pytest.raises(InputError, match='data: row 1: time: "soon" is not a number'):
        read_life_data(pd.DataFrame({"time": [5.5, "soon"], "status": "failed"}))
    with pytest.raises(InputError, match="is not a table"):
        read_life_data(np.ones(3))


@pytest.mark.parametrize(
    ("title", "encoding"),
    [("Prüfung, 125 °C", "cp1252"), ("Испытание платы", "cp1251"), ("コントローラ基板の試験", "cp932")],
)
def test_a_study_in_a_code_page(tmp_path, title, encoding):
    text = f'title = "{title}"\nformat = 1\n'
    (tmp_path / "study.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_text(tmp_path / "study.toml") == text


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(501 * 10**6)
    with pytest.raises(InputError, match="over the limit of 500 MB"):
        read_life_data(tmp_path / "huge.csv")


def test_studies_and_options_load_no_table_library():
    code = "import sys, burnin.data.text, burnin.data.layout, burnin.data.life_data; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "pyarrow", "charset_normalizer"} & set(loaded)


@pytest.mark.parametrize("after", [[], [[9, "censored"]]])
def test_a_workbook_row_of_errors_is_not_skipped(tmp_path, after):
    path = workbook(tmp_path / "lot.xlsx", Data=[["time", "status"], [5, "failed"], ["#REF!", "#N/A"], *after])
    with pytest.raises(InputError, match=r'row 3: .*"#'):
        read_life_data(path)


@pytest.mark.parametrize(
    ("old", "new"), [(b'"start"', b'"spoil"'), (b'"stop"', b"\xffstop!"), (b"float64", b"flout64")]
)
def test_a_parquet_file_with_a_damaged_description(tmp_path, old, new):
    table = pa.Table.from_pandas(pd.DataFrame({"time": [1.5, 9]}))
    spoilt = table.replace_schema_metadata({b"pandas": table.schema.metadata[b"pandas"].replace(old, new)})
    parquet.write_table(spoilt, path := tmp_path / "lot.parquet")
    with pytest.raises(InputError, match="damaged"):
        read_life_data(path)
