"""The installed package against its own command."""

import csv
import datetime
import io
import json
import math
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import typing
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask.dataframe
import numpy
import pandas
import pytest

import railnet
from railnet import _keywords, _native

ROOT = Path(__file__).resolve().parents[2]
VALLEY = ROOT / "scenarios/valley"
NET = ROOT / "tests/fixtures/format-1/line.pnpro"
COMMAND = Path(sys.executable).with_name("railnet")
FUNCTIONS = ["study", "compare", "punctuality", "capacity", "improve", "verify", "simulate", "solve"]
FUNCTIONS += ["import_feed", "check", "calibrate", "schedule"]
pytestmark = pytest.mark.filterwarnings("ignore::railnet.ResultWarning", "ignore::railnet.InputNote")


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Path]:
    monkeypatch.chdir(tmp_path)
    yield tmp_path


def run(*words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, check=False)


def parsed(cell: str) -> float | str | None:
    try:
        return float(cell) if cell else None
    except ValueError:
        return cell


@pytest.mark.parametrize(
    ("name", "files", "keywords", "flags", "table"),
    [
        ("study", [], {"opposing": range(3), "exact": True}, "--opposing 0..2 --exact", "traversal"),
        ("study", [], {"opposing": 3, "limits": [2, 4]}, "--opposing 3 --limits 2,4", "traversal"),
        (
            "compare",
            [],
            {"limits": [2, 3], "duration": datetime.timedelta(hours=90)},
            "--limits 2,3 --duration 90h",
            "limits",
        ),
        (
            "punctuality",
            [VALLEY.with_suffix(".toml")],
            {"limits": [None, 2]},
            "--limits none,2",
            "punctuality",
        ),
        ("capacity", [VALLEY / "line.csv"], {"max_delay": "8 min"}, "--max-delay 8", "capacity"),
        (
            "improve",
            [VALLEY.with_suffix(".toml")],
            {"changes": ["loop"], "costs": {"loop": 2}},
            "--changes loop --costs loop=2",
            "improvements",
        ),
        ("simulate", [NET], {"until": 500.0}, "--until 500", "measures"),
        ("solve", [NET], {}, "", "measures"),
    ],
)
def test_rows_are_those_of_the_command(
    folder: Path, name: str, files: list[Path], keywords: dict[str, Any], flags: str, table: str
) -> None:
    result = getattr(railnet, name)(*files, runs=4, seed=7, **keywords)
    assert list(folder.iterdir()) == []
    assert run(name, *files, *flags.split(), "--runs", 4, "--seed", 7, "--out", "out").returncode == 0
    written = (folder / f"out/{table}.csv").read_text()
    rows = [
        {column: parsed(cell) for column, cell in row.items()} for row in csv.DictReader(io.StringIO(written))
    ]
    assert result.rows == rows and list(result.rows[0]) == list(rows[0])
    assert pickle.loads(pickle.dumps(result)) == result
    assert "<table>" in result._repr_html_()
    if table != "measures":
        assert (
            result.chart()
            == (folder / "out" / ("lateness.svg" if name == "punctuality" else f"{table}.svg")).read_text()
        )

    getattr(railnet, name)(*files, runs=4, seed=7, threads=1, out="asked", **keywords)
    assert (folder / f"asked/{table}.csv").read_text() == written


def test_verify_gives_the_command_s_verdict() -> None:
    result = railnet.verify(limit=3, supervisor="none")
    done = run("verify", "--limit", 3, "--supervisor", "none", "--json")
    assert result.info == json.loads(done.stdout) and result["live"] is False and done.returncode == 1


@pytest.mark.parametrize("name", FUNCTIONS)
def test_types_and_docstrings_have_every_flag(name: str) -> None:
    command = name.removesuffix("_feed")
    flags = {keyword for keyword, _ in _native.describe(command)}
    assert getattr(_keywords, command.title()).__optional_keys__ == flags
    assert typing.get_type_hints(getattr(railnet, name))["return"] is railnet.Result
    assert all(f"{keyword}: " in getattr(railnet, name).__doc__ for keyword in flags)


def test_frames_and_dicts_read_as_their_files() -> None:
    line, stops = (pandas.read_csv(VALLEY / name) for name in ("line.csv", "stops.csv"))
    assert line["tracks"].isna().any() and stops["priority"].dtype == float
    expected = railnet.punctuality(VALLEY / "line.csv", timetable=VALLEY / "stops.csv", runs=5)
    for own_line, own_stops in [
        (line, stops),
        (line.set_index("name").convert_dtypes(), stops.convert_dtypes()),
        (line.set_index("name", drop=False), stops.set_index(["train", "station"], drop=False)),
        (line.to_dict("records"), [row.dropna().to_dict() for _, row in stops.iterrows()]),
    ]:
        assert railnet.punctuality(own_line, timetable=own_stops, runs=5).tables == expected.tables
    assert len(expected.to_pandas("trains")) == 10 and "actual.csv" in expected.files
    assert len(expected.to_pandas("actual")) == 50 and "seed" in expected and "sead" not in expected


@pytest.mark.parametrize(
    "text",
    [
        ",11,12\nA,12:50,13:15\nB,13:01,13:02\n",
        "train,A,B,B,C\n11,12:50,13:01,13:03,13:14\n12,13:50,14:01,14:03,14:14\n",
        ",A,B,C\n11,12:50,13:01,13:14\n12,13:50,14:01,14:14\n",
    ],
)
def test_a_printed_timetable_means_the_same_however_pandas_read_it(text: str) -> None:
    Path("line.csv").write_text("station,tracks,minutes_to_next\nA,2,10\nB,2,10\nC,2,\n")
    Path("stops.csv").write_text(text)

    def times(timetable: Any) -> str:
        return railnet.punctuality("line.csv", timetable=timetable, as_planned=True).files["actual.csv"]

    plain, indexed = pandas.read_csv("stops.csv"), pandas.read_csv("stops.csv", index_col=0)
    assert times(plain) == times(indexed) == times(plain.to_dict("records")) == times("stops.csv")


def test_a_numbering_of_rows_and_a_name_with_a_point_are_left_as_they_are() -> None:
    frame = pandas.DataFrame({"B": ["x", "y"], "B.2": [1, 2], "C.1": [3, 4]}, index=[7, 3])
    assert railnet._text.as_csv(frame, []) == "B,B.2,C.1\nx,1,3\ny,2,4\n"
    assert railnet._text.as_csv(frame.set_axis(["x", "y"]), []) == "B,B.2,C.1\nx,1,3\ny,2,4\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("station,11,12\ndays,Mo,Tu\nA,12:50,13:15\n", {"header": [0, 1], "index_col": 0}),
        (",A,B,B\n,dep,arr,dep\n11,12:50,13:01,13:03\n", {"header": [0, 1]}),
        ("station,11,12\nA,12:50,13:15\n", {"header": None}),
        ("station,11,12\nA,12:50,13:15\n", {"header": None, "index_col": 0}),
        (",1,2\nA,12:50,13:15\n", {}),
        (",km,11\n1,0,8:00\n2,10,8:10\n", {"index_col": 0}),
    ],
)
def test_a_frame_gives_back_its_file(text: str, options: dict[str, Any]) -> None:
    assert railnet._text.as_csv(pandas.read_csv(io.StringIO(text), **options), []) == text


def test_a_repeated_heading_is_found_in_a_frame_that_was_turned_or_reversed() -> None:
    frame = pandas.read_csv(io.StringIO("train,A,B,B\n11,12:50,13:01,13:03\n"), index_col=0)
    assert railnet._text.as_csv(frame.T, []) == ",11\nA,12:50\nB,13:01\nB,13:03\n"
    assert railnet._text.as_csv(frame.iloc[:, ::-1], []) == "train,B,B,A\n11,13:03,13:01,12:50\n"


def test_a_heading_that_is_read_as_a_repeat_gets_a_note_and_another_does_not() -> None:
    def table(third: str) -> Any:
        return pandas.read_csv(io.StringIO(f"train,A,Km 12,{third},C\n11,12:30,12:40,12:43,12:54\n"))

    with pytest.warns(railnet.InputNote, match='"Km 12.1" is read as another "Km 12"'):
        railnet.import_feed(table("Km 12.1"))
    with warnings.catch_warnings():
        warnings.simplefilter("error", railnet.InputNote)
        imported = railnet.import_feed(table("Km 12.5"))
    assert "Km 12.5" in list(imported.to_pandas("stops")["station"])
    with pytest.warns(railnet.InputNote, match="Km 12.1"):
        imported.with_tables(stops=table("Km 12.1"))


def test_an_index_with_no_name_names_the_stations_of_a_line() -> None:
    line = pandas.read_csv(VALLEY / "line.csv", index_col="name").rename_axis(None)
    expected = railnet.check(VALLEY / "line.csv", timetable=VALLEY / "stops.csv").findings
    assert railnet.check(line, timetable=VALLEY / "stops.csv").findings == expected


def test_names_keep_their_commas_and_their_first_signs() -> None:
    stops = [
        {"train": "=1", "station": station, "arrival": time, "departure": time}
        for station, time in [("A, North", "8:00"), ("-B", "8:10"), ("C", "8:20")]
    ]
    line = railnet.import_feed(stops)
    assert list(line.to_pandas("stops")["station"]) == ["A, North", "-B", "C"]
    assert set(line.to_pandas("stops")["train"]) == {"=1"}
    chart = railnet.check(line, between=["A, North", "-B"]).chart() or ""
    assert ">A, North<" in chart and ">C<" not in chart


def test_a_map_gives_the_tracks_of_an_import() -> None:
    stops = [{"train": "1", "station": "Aston", "departure": "8:00"}]
    stops.append({"train": "1", "station": "Mill & Weir", "departure": "8:15"})
    sample = ROOT / "tests/fixtures/maps/sample.osm"
    with pytest.raises(railnet.InputError, match="fewer than two have a namesake"):
        railnet.import_feed(stops, map=sample)
    aston = '<node id="99" lat="50" lon="10"><tag k="railway" v="halt"/><tag k="name" v="Aston"/></node>'
    Path("map.osm").write_text(sample.read_text().replace("</osm>", f"{aston}</osm>"))
    imported = railnet.import_feed(stops, map="map.osm")
    line = imported.to_pandas("line")
    assert list(line["kind"][1::2]) == ["double", "single"] and set(line["source"]) == {"map"}
    assert "OpenStreetMap" in imported.findings[-1]
    assert railnet.punctuality(imported, as_planned=True).rows[0]["on_time"] == 1


def test_what_is_no_table_is_refused_by_name() -> None:
    with (VALLEY / "line.csv").open() as file, pandas.read_csv(VALLEY / "line.csv", chunksize=2) as chunks:
        wrongs: list[tuple[Any, str]] = [
            (file, "io.TextIOWrapper is no table"),
            (chunks, "pandas.TextFileReader is no table"),
            (pandas.DataFrame, "type is no table"),
            (VALLEY.glob("*.none"), "generator is empty"),
        ]
        for wrong, words in wrongs:
            with pytest.raises(railnet.InputError, match=words):
                railnet.study(wrong)


def test_a_generator_of_paths_and_a_dask_frame_read_as_lists_and_frames_do() -> None:
    line, stops = VALLEY / "line.csv", [VALLEY / "stops.csv", Path("copy.csv")]
    stops[1].write_bytes(stops[0].read_bytes())
    expected = railnet.punctuality(line, timetable=stops, runs=3).rows
    assert len(expected) == 2 and railnet.punctuality(line, timetable=iter(stops), runs=3).rows == expected
    assert railnet.import_feed(VALLEY.glob("stops.*")).rows == railnet.import_feed(stops[0]).rows
    lazy_line, lazy_stops = (dask.dataframe.read_csv(path) for path in (line, stops[0]))
    assert (
        railnet.punctuality(lazy_line, timetable=lazy_stops, runs=3).tables
        == railnet.punctuality(line, timetable=stops[0], runs=3).tables
    )
    wrong: Any = datetime.date(2025, 3, 12)
    with pytest.raises(railnet.InputError, match="datetime.date is no table"):
        railnet.check(line, timetable=wrong)


def test_messages_name_keywords_and_leave_names_alone() -> None:
    with pytest.warns(UserWarning) as caught:
        result = railnet.study(VALLEY / "line.csv", opposing=0, runs=1, points_time=3)
    said = [str(warning.message) for warning in caught] + result["notes"] + result["warnings"]
    assert "`points_time` has no effect on the skeleton net" in said and "--" not in " ".join(said)
    assert result.warnings[0].endswith("use `runs=2` or more")
    with pytest.raises(railnet.InputError, match='unknown service "a --b"'):
        railnet.study(service="a --b")


def test_a_users_file_in_the_folder_is_kept(folder: Path) -> None:
    Path("actual.csv").write_text("mine")
    with pytest.warns(railnet.InputNote, match="moved aside"):
        railnet.punctuality(VALLEY.with_suffix(".toml"), runs=2, out=folder)
    assert Path("actual.kept-1.csv").read_text() == "mine"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        railnet.punctuality(VALLEY.with_suffix(".toml"), runs=2, out=folder)
    assert "aside" not in run("punctuality", VALLEY.with_suffix(".toml"), "--runs", 3, "--out", ".").stderr


def test_each_step_of_a_planner_feeds_the_next(folder: Path) -> None:
    imported = railnet.import_feed(pandas.read_csv(VALLEY / "stops.csv"))
    assert (
        railnet.check(imported).rows == [] and railnet.check(imported, separation=5, tolerance=0).rows != []
    )
    fitted = railnet.calibrate(imported, observed=pandas.read_csv(VALLEY / "observed.csv"), runs=50)
    retimed = railnet.schedule(fitted, buffer=3, add=None, runs=50)
    assert railnet.check(retimed, separation=3).rows == []
    both = railnet.punctuality(
        fitted, timetable=[fitted.to_pandas("stops"), retimed.to_pandas("stops")], runs=50
    )
    assert [row["on_time"] for row in both.rows] == pytest.approx(
        [retimed["on_time_before"], retimed["on_time_after"]]
    )
    added = railnet.schedule(retimed, add=pandas.read_csv(VALLEY / "freight.csv"), runs=2)
    assert added.to_pandas("paths")["train"][0] == "Gravel" and list(folder.iterdir()) == []
    with pytest.raises(railnet.InputError, match="holds no railway"):
        railnet.check(both)


def test_times_and_limits_as_a_notebook_has_them() -> None:
    keywords: dict[str, Any] = {"limits": [None, 3], "trains_per_hour": 0.5, "runs": 2, "duration": "50h"}
    in_nanoseconds: Any = numpy.timedelta64(90 * 10**9, "ns")
    result = railnet.compare(VALLEY / "line.csv", entry=in_nanoseconds, **keywords)
    assert result.rows == railnet.compare(VALLEY / "line.csv", entry="90 s", **keywords).rows
    # A spreadsheet's 0:01:30 reaches pandas as a time of day.
    assert result.rows == railnet.compare(VALLEY / "line.csv", entry=datetime.time(0, 1, 30), **keywords).rows
    with pytest.raises(railnet.InputError, match="leave out `exact`"):
        railnet.study(VALLEY / "line.csv", distribution="fixed", exact=True)


def test_an_edited_result_keeps_its_settings_and_a_bare_table_of_it_gets_a_warning() -> None:
    fitted = railnet.calibrate(VALLEY / "line.csv", timetable=VALLEY / "stops.csv", on_time="70%", runs=50)
    line, stops = fitted.to_pandas("line"), fitted.to_pandas("stops")
    expected = railnet.punctuality(fitted, runs=50).rows
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert railnet.punctuality(fitted.with_tables(line=line, stops=stops), runs=50).rows == expected
        assert railnet.punctuality(fitted, timetable=fitted, runs=50).rows == expected
    doubled = fitted.with_tables(line=line.replace({"kind": {"single": "double"}}).assign(tracks=2))
    both = railnet.punctuality(fitted, doubled, runs=50)
    assert both.rows[1]["knock_on_min"] < both.rows[0]["knock_on_min"] and "<railway 2>" in str(both.rows)
    with pytest.warns(railnet.ResultWarning, match="with_tables"):
        railnet.punctuality(line, timetable=stops, runs=2)


def test_what_comes_out_of_pandas_goes_back_in() -> None:
    problems = railnet.check(VALLEY / "line.csv", timetable=VALLEY / "stops.csv").to_pandas()
    assert list(problems["kind"]) == []
    result = railnet.compare(limits=[None, 3], trains_per_hour=0.5, runs=2)
    limits = result.to_pandas()["limit"].unique()
    assert railnet.compare(limits=limits, trains_per_hour=0.5, runs=2).rows == result.rows
    assert railnet._text.date(pandas.Timestamp("2025-03-12")) == "2025-03-12"
    assert railnet._text.date(numpy.datetime64("2025-03-12", "ns")) == "2025-03-12"


def test_a_stored_pickle_still_opens() -> None:
    result = pickle.loads((ROOT / "tests/fixtures/format-1-plans/schedule.pickle").read_bytes())
    assert result["optimal"] and railnet.check(result).rows == [] and "<svg" in result._repr_html_()


def test_bad_input_raises_the_program_s_message() -> None:
    Path("bad.csv").write_text("name,kind,tracks,minutes\nA,statoin,2,1\n")
    with pytest.raises(railnet.InputError) as raised:
        railnet.study("bad.csv")
    assert run("study", "bad.csv").stderr == f"error: {raised.value}\n" and isinstance(
        raised.value, ValueError
    )
    wrong: list[tuple[dict[str, Any], str]] = [
        ({"limts": 5}, 'did you mean "limits"'),
        ({"limits": [0]}, "a limit of 0"),
        ({"entry": [1, 5]}, "one value"),
        ({"exact": "no"}, "True or False"),
        ({"entry": -1}, "negative"),
    ]
    for keywords, phrase in wrong:
        with pytest.raises(railnet.InputError, match=phrase):
            railnet.compare(**keywords)
    with pytest.raises(railnet.TooLargeError):
        railnet.verify(max_markings=10)


def test_warnings_and_names_stay_what_they_are(capfd: pytest.CaptureFixture[str]) -> None:
    line = [{"name": "<b>", "kind": "single", "minutes": 10, "tracks": None, "colour": "red"}]
    with pytest.warns(UserWarning) as caught:
        result = railnet.compare(line, limits=1, runs=1)
    assert {warning.category for warning in caught} == {railnet.InputNote, railnet.ResultWarning}
    assert caught[0].filename == __file__ and capfd.readouterr() == ("", "")
    assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()
    assert railnet.study(opposing=0, runs=2).warnings == []


def test_another_thread_runs_meanwhile_and_can_interrupt() -> None:
    # A process started in the background ignores Ctrl-C, and the study would then never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread gets to send its signal only if the GIL is released.
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        railnet.study(runs=10**11)
    assert railnet.study(opposing=0, runs=2).rows[0]["runs"] == 2


def _lone_train(seed: int) -> railnet.Result:
    return railnet.study(opposing=0, runs=50, seed=seed)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_can_run_studies_too() -> None:
    expected = [_lone_train(seed) for seed in (1, 2)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(_lone_train, (1, 2)).get(60) == expected


def test_the_remedy_for_an_unbound_parameter_can_be_typed_as_it_stands() -> None:
    Path("net.pnpro").write_text(
        '<project><gspn name="n"><nodes><template name="K"/><place name="p" marking="1"/>'
        '<transition name="t" type="EXP" delay="K"/></nodes>'
        '<edges><arc head="t" tail="p" kind="INPUT"/></edges></gspn></project>'
    )
    with pytest.raises(railnet.InputError, match='`set="K=VALUE"`'):
        railnet.solve("net.pnpro", stop="dead")
    as_advised: Any = "K=4"
    for binding in (as_advised, {"K": 4}):
        assert railnet.solve("net.pnpro", stop="dead", set=binding).rows[0]["mean"] == pytest.approx(1 / 4)


def test_a_sweep_is_a_dict_and_gives_the_commands_table() -> None:
    result = railnet.study(opposing=[0, 2], runs=50, sweep={"beta.tracks": range(1, 3), "entry": "1..3/2"})
    sweeps = ["--sweep", "beta.tracks=1,2", "--sweep", "entry=1..3/2"]
    assert run("study", "--opposing", "0,2", "--runs", 50, *sweeps, "--out", ".").returncode == 0
    with Path("traversal.csv").open(encoding="utf-8") as file:
        assert result.rows == [
            {key: parsed(cell) for key, cell in row.items()} for row in csv.DictReader(file)
        ]
    assert len(result.rows) == 8
    with pytest.raises(railnet.InputError, match='did you mean "beta"'):
        railnet.study(sweep={"btea.tracks": [1, 2]})


def test_tails_and_constraints_are_keywords() -> None:
    study = railnet.study(opposing=6, exceed=[240, datetime.timedelta(hours=12)], runs=2000, exact=True)
    assert [row["method"] for row in study.tables["tail"]] == ["counted", "split"]
    assert study.tables["tail"][1]["exact_probability"] == pytest.approx(1.268225e-9, rel=1e-6, abs=0)
    assert "chance of taking longer" in (study.chart("tail") or "")
    assert railnet.study(opposing=0, runs=10).chart("tail") is None
    rules = ["down@alpha <= 1", "up@delta <= 1"]
    assert railnet.verify(constraint=rules)["markings"] == 4539
    listed = railnet.supervise(constraint=rules, all=True)
    assert [row["formula"] for row in listed.rows if row["kind"] == "user"] == rules
    assert "C1" in [rule["name"] for rule in railnet.trace(constraint=rules)["held_by"]]
    with pytest.raises(railnet.InputError, match='`constraint`: .*did you mean "beta"'):
        railnet.compare(constraint="bata <= 1")


def test_an_exported_net_takes_measures_and_times(tmp_path: Path) -> None:
    net = tmp_path / "lone.pnml"
    railnet.export(opposing=0, to=net)
    assert railnet.info(net)["places"] == railnet.info()["places"] + 3
    solved = railnet.solve(net, at=[2], measure={"first": "down@alpha > 0"})
    assert solved.rows[-1]["mean"] == pytest.approx(math.exp(-1))
    assert "points of beta" in (
        railnet.export(model="detailed", section="beta", to=tmp_path / "b.svg").chart() or ""
    )


def test_a_misfit_is_a_result_and_retiming_mends_it(tmp_path: Path) -> None:
    line, wishes = tmp_path / "line.csv", tmp_path / "wishes.csv"
    line.write_text("station,tracks,minutes_to_next\nA,2,35\nB,2,\n")
    wishes.write_text(
        "train,station,departure,every,until,window\n"
        "Down,A,6:00,60,9:00,\nDown,B,,,,\nUp,B,6:00,60,9:00,60\nUp,A,,,,\n"
    )
    attempt = railnet.schedule(line, timetable=wishes, effort=0.05, runs=4)
    assert attempt["fits"] is False and attempt.findings[0].startswith("The timetable does not fit")
    built = railnet.improve(line, timetable=wishes, retime=True, changes="loop", effort=0.05, runs=4)
    assert built["fits"] is True and built["kept"] == [{"change": "loop", "section": "A-B"}]


def test_cases_take_labels_and_a_timetable_is_handed_over(tmp_path: Path) -> None:
    today = ROOT / "scenarios/valley.toml"
    retimed = railnet.schedule(today, buffer=3, effort=0.05, runs=4)
    both = railnet.punctuality(today, retimed, label=["Today", "Retimed"], runs=50)
    assert both.findings[0].startswith("Under Retimed ") and "journey is booked" in both.findings[0]
    before, after = both.rows
    assert after["extra_booked_min"] == pytest.approx(after["booked_min"] - before["booked_min"], abs=1e-3)
    railnet.export(today, to=tmp_path / "printed.csv")
    read_back = railnet.punctuality(today, timetable=tmp_path / "printed.csv", runs=2)
    assert read_back.rows[0]["booked_min"] == before["booked_min"]


def test_a_log_in_a_frame_is_imported_and_fitted() -> None:
    rows = [
        {
            "date": pandas.Timestamp(2025, 3, day),
            "train": 7,
            "station": station,
            "scheduled_time": pandas.Timestamp(2025, 3, day, 8, minute),
            "minutes_late": late,
        }
        for day, late in enumerate([0, 8, 1, 11] * 3, start=1)
        for station, minute in [("A", 0), ("B", 20)]
    ]
    log = pandas.DataFrame(rows)
    line = railnet.import_feed(log, date="2025-03-05")
    fitted = railnet.calibrate(line, observed=log, runs=200)
    assert [row["observed"] for row in fitted.rows[:2]] == [0.5, 5] and not fitted["failed"]
