"""The ways to lay out life data: each gives the clean form's result, or a message that says what to do."""

import re
from math import inf

import pandas as pd
import pytest

from burnin import InputError
from burnin.data.layout import Layout
from burnin.data.reader import read_life_data
from tests.data.spans import spans

SIMPLE = {(5, 5): 2, (9, inf): 1}
EVERY_KIND = {(0, 2): 3, (2, 4): 1, (5, 5): 2, (9, inf): 7}
DATED = {(13, 13): 1, (60, inf): 1}


def lines(text):
    return text.replace(" / ", "\n")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,status,count / 5,failed,2 / 9,censored,1 / 7,failed,0", {}),
        ("time,status,count,time_upper,entry / 5,failed,2,,0 / 9,censored,1", {}),
        ("Time (h),State,Qty / 5,F,2 / 9,S,1", {}),
        ("OperatingHours,Result,Number of units / 5,Fail.,2 / 9,Pass,1", {}),
        ("time_to_failure_hrs,category,frequency / 5,FAILURE,2 / 9,right censored,1", {}),
        ("Betriebsstunden;Zustand;Anzahl / 5;ausgefallen;2 / 9;intakt;1", {}),
        ("duration,event,weights / 5,1,2 / 9,0,1", {}),
        ("T,observed / 5,1.0 / 5,1.0 / 9,0.0", {}),
        ("time,censored / 5,false / 5,false / 9,true", {}),
        ("time,Failed? / 5,Y / 5,yes / 9,N", {}),
        ("time,failed / 5,T / 5,T / 9,F", {}),
        ("time,failed / 5,x / 5,x / 9,", {}),
        ("time,isCensored / 5,0 / 5,0 / 9,1", {}),
        ("time,Status (0 = failed) / 5,0 / 5,0 / 9,1", {}),
        ("Time,Censor,Freq / 5,0,2 / 9,1,1", {"failed_code": 0}),
        ("Time,Censor,Freq / 5,F,2 / 9,C,1", {}),
        ("time,status / 5,2 / 5,2 / 9,1", {"failed_code": "2"}),
        ("time,status / 5,short / 5,open / 9,running", {"failed_code": "short,open"}),
        ("time,mode / 5,short / 5,open / 9,", {"columns": "status=mode", "failed_code": "short,open"}),
        ("Month,Time,Hours,Status / 1,12:00,5,F / 1,12:30,5,F / 2,8:00,9,S", {}),
        ("time,condition / 5,failed / 5,failed / 9,working", {}),
        ("time,failed,censored / 5,2,0 / 9,,1", {}),
        ("time,failed,censored / 5,1,0 / 5,1,0 / 9,0,1", {}),
        ("hours,number failed,number suspended / 5,2,0 / 9,0,1", {}),
        ("failures,right_censored / 5,9 / 5,", {}),
        ("Failures,Number of failures,Right censored,Number of right censored / 5,2,9,1", {}),
        ("serial,failure time,suspension time / a,5, / b,5, / c,,9", {}),
        ("hours / 5 / 5 / 9+", {}),
        ("time,status / 5 h,F / 5 h,F / 9 h,S", {}),
        ("N,time,status,lot / 1,5,F,a / 2,5,F,a / 3,9,S,a / 4,0,S,b", {"where": {"lot": "A"}}),
        ("time,cycles,status,vendor / 5,70,F,1 / 5,80,F,1 / 9,90,S,1 / 3,10,F,2", {"where": "vendor=1"}),
        ("a,b,c / 2,5,F / 1,9,S", {"columns": "time=b,status=c,count=A"}),
        ("5,F / 5,F / 9,S", {}),
        ("5,1,2 / 9,0,1", {"columns": {"time": 1, "status": 2, "count": 3}, "failed_code": 1}),
    ],
)
def test_failed_and_censored_times(read, text, options):
    assert spans(read(lines(text), **options)) == SIMPLE


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,time_upper,status,count / 0,2,interval,3 / 2,4,interval,1 / 5,,failed,2 / 9,,censored,7", {}),
        ("Start,End,Frequency / *,2,3 / 2,4,1 / 5,5,2 / 9,*,7", {}),
        ("Start Time,End Time,Count / ,2,3 / 2,4,1 / 5,5,2 / 9,,7", {}),
        ("left,right,qty / 0,2,3 / 2,4,1 / 5,5,2 / 9,-1,7", {}),
        ("lower_bound,upper_bound,weights / 0,2,3 / 2,4,1 / 5,5,2 / 9,inf,7", {}),
        ("x,xl,xr,c,n / 2,,,-1,3 / ,2,4,2,1 / 5,,,0,2 / 9,,,1,7", {"failed_code": 0}),
        (
            "Number in State,Last Inspected,State F or S,State End Time,Subset ID / "
            "3,0,F,2, / 1,2,F,4, / 2,5,F,5, / 7,5,S,9,",
            {},
        ),
        ("Last Inspected (h),State,Time (h),Qty / 0,F,2,3 / 2,F,4,1 / ,F,5,2 / ,S,9,7", {}),
        ("start,end,status,n / ,2,left,3 / 2,4,I,1 / 5,,exact,2 / 9,,right,7", {}),
    ],
    ids=["clean", "Minitab", "JMP", "WeibullR", "lifelines", "SurPyval", "Weibull++", "blank last look", "worded"],
)
def test_every_kind_of_censoring(read, text, options):
    data = read(lines(text), **options)
    assert (spans(data), data.failures, data.censored, data.warnings) == (EVERY_KIND, 6, 7, ())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("In service,Failure date / 2024-01-02,2024-01-15 / 2024-01-31,", {"observed_until": "2024-03-31"}),
        ("start,end,status / 02/01/2024,15/01/2024,F / 31/01/2024,31/03/2024,S", {}),
        ("Install date,Removal date,failed / 1/2/24,1/15/24,1 / 1/31/24,3/31/24,0", {}),
        ("date_in,date_out,status / 01/02/2024,01/15/2024,F / 01/01/2024,03/01/2024,S", {}),
        ("date_in,date_out,status / 01/02/2024,01/02/2024,S / 01/01/2024,01/03/2024,S", None),
        ("Shipped;Returned;Last seen / 02.01.2024;15.01.2024; / 31.01.2024;;31.03.2024", {}),
        ('Start date,End date,status / 2 Jan 2024,"January 15, 2024",F / 31-Jan-24,20240331,S', {}),
        ("Start date,End date,status / 45293,45306,F / 45322,45382,S", {}),
        (
            "start,end,status / 2024-01-02T12:00Z,2024-01-15 14:00+02:00,F / 2024/01/31 1:00 PM,2024/03/31 13:00,S",
            {},
        ),
    ],
)
def test_dates(read, text, options):
    if options is None:
        with pytest.raises(InputError, match=r'line 2: date_in: "01/02/2024" .* --date-order dmy or --date-order mdy'):
            read(lines(text))
        assert spans(read(lines(text), date_order="dmy")) == {(0, inf): 1, (60, inf): 1}
    else:
        data = read(lines(text), **options)
        assert spans(data) == DATED
        assert "Ages are in days" in data.warnings[-1]


def test_dates_in_a_dataframe_and_in_hours():
    frame = pd.DataFrame({"installed": ["2024-01-02", "2024-01-31"], "failed": ["2024-01-02", None]})
    layout = Layout(observed_until="2024-02-01", date_unit="hours")
    assert spans(read_life_data(frame.apply(pd.to_datetime), layout)) == {(0, 24): 1, (24, inf): 1}
    frame = pd.DataFrame({"age": pd.to_timedelta([5, 5, 9], unit="h"), "event": [True, True, False]})
    assert spans(read_life_data(frame, layout)) == SIMPLE


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Ship month,Shipped,2024-02,2024-03,2024-04 / 2024-01,100,3,2,0 / 2024-02,200,,4,1 / 2024-03,300,,,5", {}),
        (
            "Month,Sold,Feb-24,Mar-24,Apr-24,Total / Jan-24,100,3,2,,5 / Feb-24,200,-,4,1,5 / Mar-24,300,0,0,5,5",
            {},
        ),
        (",Sales,Dec,Jan,Feb / Nov,100,3,2,0 / Dec,200,,4,1 / Jan,300,,,5 / Total,600,3,6,6", {}),
        ("Apr,Mar,Feb,Shipped,Month / 5,,,300,Mar / 1,4,,200,Feb / 0,2,3,100,Jan", {}),
        ("month,quantity,2024-02,2024-03,2024-04 / 2024-01,100,3,2,0 / 2024-02,200,,4,1 / 2024-03,300,,,5", {}),
        ("Period,Shipments,2,3,4 / 1,100,3,2,0 / 2,200,,4,1 / 3,300,,,5", {}),
        ("Period,Shipments,1,2,3 / 1,100,3,2,0 / 2,200,4,1, / 3,300,5,,", {}),
        ("Lot,Units sold,Month 1,Month 2,Month 3 / A,100,3,2,0 / B,200,4,1, / C,300,5,,", {}),
        (
            "Ship date,Shipped,1,2,3 / 2024-01,100,3,2,0 / 2024-02,200,4,1,0 / 2024-03,300,5,0,0",
            {"observed_until": "2024-04-30"},
        ),
        ("Ship month,Shipped,2024-01,2024-02,2024-03 / 2024-01,100,3,2,0 / 2024-02,200,,4,1 / 2024-03,300,,,5", {}),
        (
            "ship month,shipped,return month,returns / 2024-01,100,2024-02,3 / 2024-01,100,2024-03,2 / "
            "2024-02,200,2024-03,4 / 2024-02,200,2024-04,1 / 2024-03,300,2024-04,5",
            {},
        ),
    ],
)
def test_warranty_returns(read, text, options):
    data = read(lines(text), **options)
    assert spans(data) == {(0, 1): 12, (1, 2): 3, (3, inf): 95, (2, inf): 195, (1, inf): 295}
    assert "Read as warranty returns" in data.warnings[-1]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("unit,time,status / a,3,failed / a,5,failed / a,8,end / b,6,end", {}),
        ("Engine,Age,Event / a,3,repair / a,5,repair / a,8,end / b,6,end", {}),
        ("System,Time,Code / a,3,1 / a,5,1 / a,8,0 / b,6,0", {"failed_code": 1}),
    ],
)
def test_repair_histories(read, text, options):
    data = read(lines(text), **options)
    assert (data.repairable, list(data.unit), list(data.upper)) == (True, [0, 0, 0, 1], [3, 5, inf, inf])


@pytest.mark.parametrize(
    "text",
    [
        "time,status,entry,temperature_c / 5,failed,2,100 / 9,censored,,0",
        "start,stop,event,Temp (K) / 2,5,1,373.15 / 0,9,0,273.15",
        "x,status,tl,Temperature [°F] / 5,F,2,212 / 9,C,-inf,32",
    ],
)
def test_entries_and_temperatures(read, text):
    data = read(lines(text))
    assert (list(data.time), list(data.entry), data.repairable) == ([5, 9], [2, 0], False)
    assert data.temperature_c == pytest.approx([100, 0])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("hours / 5 / 7", "every unit was read as failed"),
        ("Hours at removal,status / 5,F", 'Column "Hours at removal" was read as the age'),
        ("time,status,how many / 5,F,1 / 6,F,1 / 9,S,400", '--columns "count=how many"'),
        ("start,time,status / 2,5,F", '--columns "entry=start"'),
        ("start,end / 45293,45306", "If they are dates"),
        ("time,failures / 5,3 / 6,2", "counts only failures"),
    ],
)
def test_a_likely_reading_is_announced(read, text, warning):
    assert warning in " ".join(read(lines(text)).warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status / 5,0 / 9,1", "holds 0 and 1, .* --failed-code 1 or --failed-code 0"),
        ("time,censor / 5,0 / 9,1", "--failed-code"),
        ("time,status / 5,1 / 9,1", "--failed-code"),
        ("time,status / 5,1 / 9,2", "holds 1 and 2"),
        ("time,status / 5,odd", 'line 2: status: "odd" is no status'),
        ("time,status / 5,failed / 6", "line 3: status: an empty cell is no status"),
        ("size,status / 5,failed", "no column is known to hold ages.* --columns time=NAME"),
        ("hours,cycles,status / 5,6,F", '"hours" and "cycles" may each be the time. Pass --columns "time=hours"'),
        ("time,time,status / 5,6,failed", 'two columns are called "time"'),
        ("time,flag / 5,1 / 6,0", '"flag" may be it. Pass --columns "status=flag"'),
        ("time / 1 / 2 / 3 / 4 / 10", "is the sum of the other rows"),
        ("time,status,number / 5,F,1 / 6,F,1 / 9,S,2", "may count units"),
        ("time,unit,status / 5,hours,F / 9,days,S", "different units of time"),
        ("time,status / 5,failed /  / soon,failed", 'line 4: time: "soon" is not a number'),
        ("time,status / -5,failed", 'line 2: time: "-5" is out of range'),
        ("time,status / inf,censored", "is out of range"),
        ("time,status / 0,failed", "failure on arrival"),
        ("time,status,count / 5,failed,1.5", "is not a number of units"),
        ("time,status,count / 5,failed,1 / 6,failed,", "line 3: count: an empty cell"),
        ("time,status,count / 5,failed,0", "every count is 0"),
        ("time,status / 5,interval", "needs an end"),
        ("time,time_upper,status / 5,,interval", "without its end"),
        ("start,end / 5,4", "before the start"),
        ("start,end,status / 0,5,F / 2,9,S", '--columns "entry=start,time=end"'),
        ("time,status,entry / 5,failed,6", "is not before the row's time"),
        ("x,status,tr / 5,F,8", "right-truncated"),
        ("time,status,temp / 5,F,398", "may be kelvins"),
        ("time,units,failures / 5,100,3", "units at risk"),
        ("time,failed,survivors / 1,2,98 / 2,3,95 / 3,1,94", "still on test"),
        ("unit,time,status / a,3,failed / b,6,end", 'line 2: unit: "a" has no "end" row'),
        ("unit,time,status / a,7,failed / a,6,end", "not gaps"),
        ("time,status / 3,end / 6,end", "--columns unit=NAME"),
        ("installed,failed / 2024-01-02,2024-02-01 / 2024-01-02,", "line 3: failed: .* --observed-until"),
        ("installed,failed / 2024-03-02,2024-02-01", 'is before "installed"'),
        ("installed,failure date / 2024-01-02,2024-02-30", "is not a date"),
        ("month,shipped,1,2 / 2024-01,4,3,2 / 2024-02,9,1,", "less than the returns"),
        ("month,shipped,1,2,3+ / 2024-01,40,3,2,1", "no period of return"),
        ("month,shipped,1,2 / 2024-01,40,3,2 / 2024-02,9,1,0", "zeros at the lower right"),
        ("month,shipped,2024-01,2024-02 / 2024-02,40,3,2", "returns before shipment"),
    ],
)
def test_an_unclear_table_is_refused_at_its_place(read, text, message):
    with pytest.raises(InputError, match=f"lot.csv: .*{message}"):
        read(lines(text))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "tme=time"}, 'unknown role "tme". Did you mean "time"?'),
        ({"columns": "time=tim"}, 'unknown column "tim". Did you mean "time"?'),
        ({"columns": "time"}, "Write NAME=VALUE"),
        ({"where": "status=gone"}, 'where: status: unknown value "gone"'),
        ({"failed_code": 7}, "is no status"),
        ({"sheet": 2}, "not a workbook"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"observed_until": "31/03/2024"}, "Write it like 2025-03-31"),
    ],
)
def test_a_wrong_option(read, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read("time,status\n5,1\n9,0", **options)


def test_a_chart_as_a_dataframe():
    months = pd.period_range("2024-01", periods=2, freq="M", name="month")
    frame = pd.DataFrame({"shipped": [100, 200], "2024-02": [3, None], "2024-03": [2, 4]}, index=months)
    assert spans(read_life_data(frame)) == {(0, 1): 7, (1, 2): 2, (2, inf): 95, (1, inf): 196}


def test_a_list_of_returns_may_skip_periods(read):
    data = read(lines("ship month,shipped,return month,returns / 2024-01,100,2024-02,3 / 2024-01,100,2024-05,2"))
    assert spans(data) == {(0, 1): 3, (3, 4): 2, (4, inf): 95}
