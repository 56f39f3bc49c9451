"""Tables whose plain reading would be wrong."""

import pytest

import verified_dso
from tests.files.contacts.samples import links, reader
from tests.files.samples import fault, remarks


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path, step=10, directed=True)


@pytest.mark.parametrize(
    ("title", "up", "down"),
    [
        ("connected", "1", "0"),
        ("Link up", "TRUE", "FALSE"),
        ("status", "ok", "lost"),
        ("state", "2", "0"),
        ("active", "+1", "-1"),
        ("dropped", "0", "17"),
        ("anything", "up", "down"),
        ("is_down", "no", "yes"),
        ("weight", "2.5", "0.0"),
        ("Rate (kbit/s)", "250", "0"),
        ("PDR (%)", "100", "0"),
        ("packet loss", "0", "1"),
    ],
)
def test_a_row_that_is_marked_as_down_is_no_link(read, title, up, down):
    trace = read(f"time,from,to,{title}\n0,1,2,{up}\n10,2,3,{down}\n20,1,2,{up}\n", sensors=[1])
    assert links(trace) == ["12", "", "12"]
    assert remarks(trace)["unused-line"] == [3]
    assert verified_dso.audit(trace).verdict == "violated"


@pytest.mark.parametrize(
    ("title", "values"), [("status", "student teacher"), ("link", "0 7"), ("loss", "0 93.5")]
)
def test_a_column_that_only_sounds_like_a_state_is_named(read, title, values):
    trace = read("t,i,j,{}\n0,1,2,{}\n10,2,3,{}\n".format(title, *values.split()))
    assert links(trace) == ["12", "23"]
    assert remarks(trace)["unused-column"] == [title]


def test_states_without_a_header(read):
    text = "0 1 2 1\n10 2 3 0\n"
    assert fault(read, text, columns="t i j") == ("columns", "t i j up", "t i j _")
    assert links(read(text, columns="t i j up")) == ["12", ""]
    assert links(read(text, columns="t i j _")) == ["12", "23"]
    assert links(read("t i j up\n" + text, columns="t i j")) == ["12", ""]
    assert fault(read, "t i j up\n0 1 2 false\n5 1 2 n/a\n") == ("not-a-state", 3)
    assert fault(read, "t i j state\n0 1 2 down\n5 1 2 weak\n") == ("not-a-state", 3)


def test_states_that_take_turns_may_be_events(read):
    text = "t,i,j,event\n0,1,2,up\n10,2,3,up\n30,1,2,down\n"
    assert fault(read, text) == ("covers", "until next", [0, 0])
    assert links(read(text, covers="until next")) == ["12", "12 23", "12 23", "23"]
    assert links(read(text, covers=[0, 0])) == ["12", "23", "", ""]


def test_a_row_can_cover_the_time_before_it(read):
    assert (
        links(read("t i j\n20 1 2\n60 2 3\n", covers=[-20, 0]))
        == ["12"] * 2 + [""] * 2 + ["23"] * 2
    )
    assert fault(read, "i j start end\n1 2 0 5\n", covers=[0, 1]) == (
        "misplaced-key",
        "network.covers",
    )


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("time,i,j,duration\n0,1,2,20\n20,2,3,1\n", {}),
        ("i,j,start (s),duration (ms)\n1,2,0,20000\n2,3,20,500\n", {}),
        ("i,j,start_sec,end_ms\n1,2,0,20000\n2,3,20,20500\n", {}),
        ("i,j,Start [ms],Duration [min]\n1,2,0,0.25\n2,3,20000,0.01\n", {"step": 10_000}),
        ("i,j,start,dur (h)\n1,2,2025-02-03 08:00:00,0.005\n2,3,2025-02-03 08:00:20,0\n", {}),
        ("i,j,start,duration\n1,2,08:00:00,0:00:20\n2,3,08:00:20,0:00:01\n", {}),
        ("1 2 0 20000\n2 3 20 500\n", {"columns": "i j start(s) duration (ms)"}),
        ("a,b,from (s),for (ms)\n1,2,0,20000\n2,3,20,5\n", {"columns": "i j start duration"}),
        ("i,j,start,end\n1,2,23:59:50,00:00:10\n2,3,00:00:10,00:00:11\n", {"times": "rolls over"}),
    ],
)
def test_durations_and_units(read, text, keys):
    assert links(read(text, **keys)) == ["12", "12", "23"]


def test_a_unit_on_one_column_only(read):
    text = "i,j,start,duration (ms)\n1,2,0,20000\n"
    assert fault(read, text) == ("columns", "i j start(s) duration(ms)", "i j start(s) duration(s)")
    assert links(read(text, columns="i j start(s) duration(ms)")) == ["12", "12"]
    assert "one-unit" in remarks(read("i,j,start,duration (s)\n1,2,0,20\n"))


@pytest.mark.parametrize(
    ("times", "keys"),
    [
        ("03-Feb-2025 08:00:00|03-Feb-2025 08:00:20", {}),
        ("28 February 2025 23:59:50|1 March 2025 00:00:10", {}),
        ("Feb 3, 2025 11:59:50 AM|Feb 3rd, 2025 12:00:10 PM", {}),
        ("Mon Feb  3 08:00:00 2025|Mon Feb  3 08:00:20 2025", {}),
        ("Mon, 03 Feb 2025 08:00:00 GMT|03/Feb/2025:09:00:20 +0100", {}),
        ("45691.333333|45691.333565", {}),
        ("4.5691333333E+04|4.5691333565E+04", {}),
        ("45691,3333333333|45691,3335648148", {"times": "serial days"}),
        ("45691.333|45711.3331", {"times": "as written"}),
        ("01/02/2025 23:59:50|02/02/2025 00:00:10", {"times": "day first"}),
        ("23:59:50|00:00:10", {"times": "rolls over"}),
        ("09:50|10:10", {"times": "mm:ss"}),
        ("59:50.0|00:10.0", {"times": "rolls over"}),
        ("09:58|10:00", {"step": 60}),
    ],
)
def test_ways_to_write_a_time(read, times, keys):
    text = "time;sender;recipient\n{};1;2\n{};2;3\n".format(*times.split("|"))
    assert links(read(text, **keys)) == ["12", "", "23"]


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ("23:59:40 23:59:50 00:00:00", ("times", "rolls over", "as written")),
        ("00:00:10 23:59:40 00:00:00 23:59:50", ("times", "rolls over", "as written")),
        ("08:00:00 16:00:00 23:00:00 07:00:00", ("times", "rolls over", "as written")),
        ("09:50 10:10", ("times", "mm:ss", "hh:mm")),
        ("03-Feb-25", ("not-a-time", 2)),
        ("03-Foo-2025", ("not-a-time", 2)),
    ],
)
def test_clocks_that_leave_a_doubt(read, times, expected):
    assert fault(read, "t,i,j\n" + "".join(f"{it},1,2\n" for it in times.split())) == expected


def test_unsorted_clock_times_of_one_day_keep_working(read):
    trace = read("t,i,j\n10:00:20,2,3\n10:00:00,1,2\n")
    assert links(trace) == ["12", "", "23"]
    assert "one-day" in remarks(trace)


def test_two_columns_of_times(read):
    text = "DateTime\ti\tj\tt\n01/02/2019 10:00\t1\t2\t5000\n01/02/2019 10:00\t2\t3\t{}\n"
    assert links(read(text.format(5020))) == ["12", "", "23"]
    assert fault(read, text.format(5200)) == ("columns", "t i j _", "_ i j t")
    assert len(links(read(text.format(5200), columns="_ i j t"))) == 21


def test_the_answer_to_one_doubt_does_not_hide_a_column_of_states(read):
    text = "t,i,j,up,date\n0,1,2,0,2025-02-03\n5,2,3,1,2025-02-09\n"
    assert fault(read, text) == ("columns", "t i j ? _", "_ i j ? t")
    assert links(read(text, columns="t i j ? _")) == ["23"]


@pytest.mark.parametrize("above", ["", "# from to\n", '{"site": "yard"}\n'])
def test_nodes_may_be_called_as_columns_are(read, above):
    assert links(read(above + "0 w u\n5 u v\n", columns="t i j")) == ["uv wu"]


def test_a_sender_column_stops_only_where_the_direction_matters(tmp_path):
    read, text = reader(tmp_path, step=10), "t,tail,head\n0,1,2\n10,2,3\n"
    assert links(read(text, sensors=[1])) == ["12 21", "23 32"]
    assert fault(read, text, sensors=[2]) == ("directed", True, False)
    assert links(read(text, sensors=[2], directed=False)) == ["12 21", "23 32"]


def test_all_that_a_table_holds_is_used_or_named(read):
    trace = read("Yard\nt,i,j,rssi\n0,1,2,-70\n5,3,3,-1\n9,01,2,-9\n", nodes=[1, 2])
    assert remarks(trace) == {
        "unused-column": ["rssi"],
        "unused-line": [4, 1],
        "similar-names": [],
        "nodes-left-out": [],
    }
