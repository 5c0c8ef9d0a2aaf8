//! Logs of running as operators publish them. Most hold the same four days, so their figures are known.

use crate::{Desk, Done, THREE_STATIONS};

const ONE_TRAIN: &str = "train,station,arrival,departure\nX,A,,8:00\nX,B,8:11,8:12\nX,C,8:23,\n";
const CALIBRATE: &str = "calibrate line.csv --timetable stops.csv --observed log.csv --runs 200 --out fitted";
/// Half are on time, and the mean is 5.
const DELAYS: [u32; 4] = [0, 8, 1, 11];

fn clock(minutes: u32) -> String {
    format!("{}:{:02}", minutes / 60, minutes % 60)
}

/// Rows for each call of each day. `{day}`, `{at}`, `{due}`, `{seen}` and `{late}` stand for their values.
fn log(header: &str, rows: &str) -> String {
    let mut text = format!("{header}\n");
    for (day, late) in (1..).zip(DELAYS) {
        for (station, due) in [("A", 480), ("C", 503)] {
            let rows = rows.replace("{day}", &format!("{day:02}")).replace("{at}", station);
            let rows = rows.replace("{due}", &clock(due)).replace("{seen}", &clock(due + late));
            text += &(rows.replace("{late}", &late.to_string()) + "\n");
        }
    }
    text
}

/// Checks the observed share on time and mean delay.
#[track_caller]
fn reads_as(stops: &str, log: &str, figures: [f64; 2]) -> Done {
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    // A fit to a day or two may well fail, but it still writes what was observed.
    let done = desk.write("log.csv", log).run(CALIBRATE);
    let rows = desk.rows("fitted/fit.csv");
    assert_eq!([0, 1].map(|row| rows[row]["observed"].parse::<f64>().unwrap()), figures, "{log}");
    done
}

#[track_caller]
fn reads(header: &str, rows: &str) -> Done {
    reads_as(ONE_TRAIN, &log(header, rows), [0.5, 5.0])
}

#[test]
fn the_headers_of_many_operators_mean_the_same() {
    for header in [
        "Date,Train number,Station,Scheduled Arrival,Estimated Arrival,Scheduled Departure,Estimated Departure",
        "operatingDate,trainNo,stopName,aimedArrivalTime,arrivalTime,aimedDepartureTime,departureTime",
        "Origin Date,Train #,Station,Sch Ar,Act Ar,Sch Dp,Act Dp",
        "RUN_DATE,TRAIN_NO,LOCATION,PLANNED_TIME_ARR,REAL_TIME_ARR,PLANNED_TIME_DEP,REAL_TIME_DEP",
        "BETRIEBSTAG,FAHRT_BEZEICHNER,HALTESTELLEN_NAME,ANKUNFTSZEIT,AN_PROGNOSE,ABFAHRTSZEIT,AB_PROGNOSE",
    ] {
        reads(header, "2025-03-{day},X,{at},{due},{seen},{due},{seen}").never_says(&["note:"]);
    }
}

#[test]
fn a_lone_time_is_an_arrival_unless_its_row_says_otherwise() {
    let lone = "is taken for its arrival";
    reads(
        "train_number,station,date,scheduled_time,actual_time,minutes_late",
        "X,{at},2025-03-{day},{due},{seen},{late}",
    )
    .says(&[lone, "\"scheduled_time\""]);
    let both = "2025-03-{day},X,{at},ARRIVAL,{due},{seen}\n2025-03-{day},X,{at},DEPARTURE,{due},{seen}";
    reads("date,train,station,type,scheduledTime,actualTime", both).never_says(&["note:"]);
}

#[test]
fn plain_times_are_the_plan_where_others_or_the_delays_show_that() {
    let unobserved = "are not taken as observed";
    reads("date,train,station,arrival,Actual Arrival", "{day},X,{at},{due},{seen}")
        .says(&[unobserved, "actual times"]);
    reads("date,train,station,arrival,departure,delay", "{day},X,{at},{due},{due},{late}")
        .says(&[unobserved, "\"arrival\" and \"departure\""]);
    reads("date,train,station,arrival,departure,delay", "{day},X,{at},{seen},{seen},{late}")
        .never_says(&[unobserved]);
    reads("date,train,station,arrival,delay", "{day},X,{at},{seen},NA").never_says(&[unobserved]);
    // One day cannot show which they are, and its delays are right either way.
    for time in ["8:23", "8:30"] {
        reads_as(ONE_TRAIN, &format!("date,train,station,arrival,delay\n1,X,C,{time},7\n"), [0.0, 7.0]);
    }
}

#[test]
fn marks_for_no_value_are_empty_and_a_later_row_overrules() {
    for mark in ["NA", "NaN", "null", "-"] {
        reads("date,train,station,arrival,departure", &format!("{{day}},X,{{at}},{{seen}},{mark}"))
            .never_says(&["note:"]);
    }
    reads("date,train,station,arrival", "{day},X,{at},{due}\n{day},X,{at},{seen}\n{day},X,{at},").says(&[
        "6 that a later row for the same call overrules",
        "2 that repeat another",
        "8 with no time",
    ]);
}

#[test]
fn cancelled_trains_count_in_no_figure_and_their_share_is_said() {
    let usual = |header: &str, cell: &str| {
        log(&format!("date,train,station,arrival,{header}"), &format!("{{day}},X,{{at}},{{seen}},{cell}"))
    };
    for log in [
        usual("status", "ran") + "5,X,A,8:00,Cancelled\n5,X,C,8:23,\n",
        usual("is_canceled", "False") + "5,X,C,8:23,True\n",
        usual("Stop:Partly cancelled", "nein") + "5,X,C,8:23,WAHR\n",
        usual("departure", "") + "5,X,C,CANCELLED,\n",
    ] {
        reads_as(ONE_TRAIN, &log, [0.5, 5.0])
            .says(&["20.0% of the trains were cancelled", "(1 of 5)"])
            .never_says(&["the column"]);
    }
    reads_as(ONE_TRAIN, &usual("cancelled", "0"), [0.5, 5.0]).never_says(&["cancelled"]);
}

#[test]
fn a_train_that_calls_twice_takes_its_rows_in_order() {
    let shuttle = "train,station,arrival,departure\nS,A,,7:00\nS,B,7:10,7:12\nS,A,7:22,\n";
    let header = "date,train,station,arrival\n";
    let rows = "1,S,A,7:15\n1,S,B,7:25\n1,S,A,7:37\n2,S,A,7:00\n2,S,B,7:10\n2,S,A,7:23\n";
    reads_as(shuttle, &format!("{header}{rows}"), [0.5, 8.0]).never_says(&["not used"]);
    // The first call has no row.
    reads_as(shuttle, &format!("{header}1,S,B,7:05\n1,S,A,7:10\n"), [1.0, 0.0]);
}

#[test]
fn a_wild_record_is_named_and_a_long_delay_that_lasts_is_kept() {
    let usual = log("date,train,station,arrival", "2025-03-{day},X,{at},{seen}");
    reads_as(ONE_TRAIN, &format!("{usual}2025-03-05,X,B,8:11\n2025-03-05,X,C,11:24\n"), [0.5, 5.0])
        .says(&["left out 1 record", "train X at C on 2025-03-05"]);
    let spike = "2025-03-05,X,A,8:00\n2025-03-05,X,B,12:11\n2025-03-05,X,C,8:28\n";
    reads_as(ONE_TRAIN, &format!("{usual}{spike}"), [0.6, 5.0])
        .says(&["train X at B"])
        .never_says(&["impossible"]);
    let desk = Desk::with_stops(THREE_STATIONS, ONE_TRAIN);
    desk.write(
        "log.csv",
        format!("{usual}2025-03-05,X,A,8:00\n2025-03-05,X,B,12:11\n2025-03-05,X,C,12:23\n"),
    );
    desk.run(CALIBRATE).never_says(&["left out"]);
    assert_eq!(desk.rows("fitted/fit.csv")[1]["observed"], "52");
}

#[test]
fn a_days_date_may_be_written_in_many_ways_or_only_in_its_times() {
    for date in ["202503{day}", "{day}.03.2025", "2025-03-{day} {seen}", "{day} Mar 2025", "{day}MAR2025"] {
        reads("date,train,station,arrival", &format!("{date},X,{{at}},{{seen}}"))
            .says(&["4 days"])
            .never_says(&["note:"]);
    }
    reads("date,train,station,arrival", "03/{day}/2025,X,{at},{seen}")
        .says(&["\"03/01/2025\" is read as 2025-03-01"]);
    reads("train,station,arrival", "X,{at},2025-03-{day}T0{seen}:00.000+0{late}:00").says(&["4 days"]);

    let (cut, dated) = ("is cut at midnight", log("train,station,arrival", "X,{at},2025-03-{day} {seen}"));
    reads_as(ONE_TRAIN, &dated, [0.5, 5.0]).never_says(&[cut]);
    reads_as(ONE_TRAIN, &format!("{dated}X,Z,2025-03-01 12:00\n"), [0.5, 5.0]).says(&[cut]);

    // The rows after midnight have the next date, or the journey's.
    let night = "train,station,arrival,departure\nN,A,,23:50\nN,C,0:13,\n";
    for [first, second] in [[1, 2], [2, 3]] {
        let rows = format!(
            "2025-03-01,N,A,23:50\n2025-03-0{first},N,C,0:13\n2025-03-02,N,A,23:59\n2025-03-0{second},N,C,0:23\n"
        );
        let mut sorted: Vec<&str> = rows.lines().collect();
        sorted.sort_by_key(|row| (&row[..10], row.len()));
        for rows in [&rows, &sorted.join("\n")] {
            reads_as(night, &format!("date,train,station,arrival\n{rows}"), [0.5, 5.0])
                .says(&["2 days"])
                .never_says(&["not used"]);
        }
    }
}

#[test]
fn what_is_no_log_is_refused_by_name() {
    let desk = Desk::with_stops(THREE_STATIONS, ONE_TRAIN);
    for (log, words) in [
        ("PAR1\u{15}\u{4}\0\0", "this is Parquet"),
        ("date,train,station,arrival\n1,X,C,1741767780\n", "Unix time"),
        ("date,train,station,arrival,cancelled\n1,X,C,8:23,maybe\n", "write yes or no"),
        (
            "train,station,planned_time,actual_time\nX,C,2025-03-01T08:23+01:00,2025-03-01 07:23 UTC\n",
            "different time zones",
        ),
        ("train,station,arrival\nX,C,8:23\n", "\"date\" is missing"),
        ("date,train,station,Scheduled Arrival\n1,X,C,8:23\n", "no row has an observed arrival"),
    ] {
        desk.write("log.csv", log).run(CALIBRATE).ends(2).says(&["log.csv", words]);
    }
}

/// Two trains that are planned to meet at C, on so many days. On the first `meets_at_b` the down train is 22 min late.
fn crossing_log(days: u32, meets_at_b: u32) -> String {
    let mut text =
        "Date,Train,Station,Scheduled Arrival,Actual Arrival,Scheduled Departure,Actual Departure\n"
            .to_owned();
    for day in 1..=days {
        for (train, stations, late) in
            [("d", "ABCDE", if day <= meets_at_b { 22 } else { 0 }), ("u", "EDCBA", 0)]
        {
            for (station, due) in stations.chars().zip((150..).step_by(11)) {
                let [arrives, leaves] =
                    [due, due + 1].map(|time| format!("{},{}", clock(time), clock(time + late)));
                text += &format!("2025-03-{day:02},{train},{station},{arrives},{leaves}\n");
            }
        }
    }
    text
}

fn imported(log: &str) -> (Desk, Done) {
    let desk = Desk::new();
    let done = desk.write("log.csv", log).ok("import log.csv --date 2025-03-05 --out line");
    (desk, done)
}

#[test]
fn a_log_gives_its_dates_plan_which_the_same_log_then_fits() {
    let (desk, done) = imported(&crossing_log(6, 0));
    done.says(&["5 stations and 2 trains"]).never_says(&["note:", "warning"]);
    // A feed's day would start at 3:00.
    assert!(desk.read("line/stops.csv").contains("\nd,A,2:30,2:31,"));
    desk.ok("calibrate line/scenario.toml --observed log.csv --runs 200 --out fitted")
        .says(&["6 days"])
        .never_says(&["not used"]);

    let (desk, _) = imported(
        "date,train,station,actual_time,minutes_late\n2025-03-05,N,B,0:20,7\n2025-03-05,N,A,23:48,-2\n",
    );
    let stops = desk.read("line/stops.csv");
    assert!(stops.contains("N,A,23:50,23:50") && stops.contains("N,B,24:13,24:13"), "{stops}");
}

#[test]
fn calls_that_the_date_lost_come_from_days_with_the_same_plan() {
    let whole = crossing_log(6, 0);
    let without = |log: &str, lost: &[&str]| -> String {
        log.lines()
            .filter(|row| !lost.iter().any(|lost| row.contains(lost)))
            .map(|row| format!("{row}\n"))
            .collect()
    };
    let (desk, done) = imported(&without(&whole, &["05,d,C", "05,u,A"]));
    done.says(&[
        "took 2 calls that the rows of 2025-03-05 lack from other days: train d at C and train u at A",
    ]);
    assert_eq!(desk.read("line/stops.csv"), imported(&whole).0.read("line/stops.csv"));

    // It runs on to A on one day only, or at other times.
    let seldom = without(&whole, &["01,u,A", "02,u,A", "03,u,A", "04,u,A", "05,u,A"]);
    let retimed =
        without(&whole, &["05,u,A"]).replace("05,u,B,3:03,3:03,3:04,3:04", "05,u,B,3:05,3:05,3:06,3:06");
    for log in [seldom, retimed] {
        let (desk, done) = imported(&log);
        done.never_says(&["from other days"]);
        assert!(!desk.read("line/stops.csv").contains("u,A"));
    }
}

#[test]
fn meets_that_were_seen_on_other_days_give_tracks_that_the_plan_does_not_need() {
    let row =
        |desk: &Desk, name: &str| desk.rows("line/line.csv").into_iter().find(|row| row["name"] == name);
    let (desk, _) = imported(&crossing_log(6, 2));
    let station = row(&desk, "B").unwrap();
    assert_eq!([&station["tracks"], &station["guess"]], ["2", "tracks: 2 meets seen in the log"]);
    assert_eq!(row(&desk, "D").unwrap()["tracks"], "1");
    desk.write("known.csv", "station,tracks\nB,1\n")
        .ok("import log.csv --date 2025-03-05 --known known.csv --out own");
    assert!(desk.read("own/line.csv").contains("\nB,station,1,"));
    assert_eq!(row(&imported(&crossing_log(6, 1)).0, "B").unwrap()["tracks"], "1");

    // Half as late, it meets the other midway between B and C.
    let mut log =
        "date,train,station,planned_arrival,planned_departure,arrival_delay,departure_delay\n".to_owned();
    for row in crossing_log(6, 0).lines().skip(1) {
        let cells: Vec<&str> = row.split(',').collect();
        let late = if cells[1] == "d" && cells[0] < "2025-03-04" { 11 } else { 0 };
        log += &format!("{},{},{},{late},{late}\n", cells[..3].join(","), cells[3], cells[5]);
    }
    assert!(row(&imported(&log).0, "B-C loop").unwrap()["guess"].ends_with("3 meets seen in the log"));
}

#[test]
fn a_log_needs_one_of_its_dates_and_a_stop_table_takes_none() {
    let desk = Desk::with_stops(THREE_STATIONS, ONE_TRAIN);
    desk.write("log.csv", crossing_log(6, 0));
    desk.run("import log.csv --out line").ends(2).says(&["log.csv: this is a log", "--date 2025-03-06"]);
    desk.run("import log.csv --date 2024-03-05 --out line")
        .ends(2)
        .says(&["no row is of 2024-03-05", "--date 2025-03-06"]);
    desk.run("import log.csv stops.csv --date 2025-03-05 --out line").ends(2).says(&["takes one log"]);
    desk.run("import stops.csv --date 2025-03-05 --out line").ends(2).says(&[
        "stops.csv",
        "with --date, a table is read as a log",
        "\"date\" is missing",
    ]);
    desk.write("log.csv", log("date,train,station,actual arrival", "2025-03-{day},X,{at},{seen}"));
    desk.run("import log.csv --date 2025-03-01 --out line").ends(2).says(&["has a planned time"]);
    desk.write("log.csv", crossing_log(6, 0).replace("02,d,B", "02,d,"));
    desk.run("import log.csv --date 2025-03-05 --out line")
        .ends(2)
        .says(&["line 13: this row names no station"]);
    desk.write("log.csv", crossing_log(1, 0)).ok("import log.csv --out line").says(&["2 trains"]);
}

#[test]
fn a_misspelt_station_is_named_and_not_filled_in_beside_itself() {
    let (desk, done) =
        imported(&crossing_log(6, 0).replace("05,d,A", "05,d,A.").replace("2025-03-05", "45721"));
    done.says(&["only one row of the log is at \"A.\""]);
    assert!(!desk.read("line/stops.csv").contains("d,A,"));
}

#[test]
fn a_filler_before_a_trains_start_or_after_its_end_costs_no_row() {
    let delays = log("date,train,station,arrival_delay,departure_delay", "{day},X,{at},{late},0");
    reads_as(ONE_TRAIN, &delays, [0.5, 5.0]).never_says(&["impossible"]);
    let midway = format!("{delays}4,X,B,9,0\n");
    reads_as(ONE_TRAIN, &midway, [0.5, 5.0]).says(&["The first impossible time is of train X at B on 4"]);

    let zeros = crossing_log(6, 0).replace("A,2:30,2:30", "A,0:00,0:00").replace("3:15,3:15", "00:00,00:00");
    let zeros = zeros + "2025-03-05,n,A,0:00,0:00,23:45,23:45\n2025-03-05,n,B,23:55,23:55,0:00,0:00\n";
    let stops = imported(&zeros).0.read("line/stops.csv");
    assert!(
        stops.contains("\nn,A,23:45,23:45,")
            && stops.contains("\nd,A,2:31,2:31,")
            && stops.contains("\nd,E,3:14,3:14,"),
        "{stops}"
    );
}

#[test]
fn delays_that_look_like_seconds_or_lack_their_zeros_get_a_note() {
    let desk = Desk::with_stops(THREE_STATIONS, ONE_TRAIN);
    let run = |header: &str, delay: &dyn Fn(u32) -> String| {
        let rows: String = (0..40).map(|day| format!("{day},X,C,{}\n", delay(day % 4))).collect();
        desk.write("log.csv", format!("date,train,station,{header}\n{rows}")).run(CALIBRATE)
    };
    let (seconds, blanks) = ("if they are seconds", "if they mean on time");
    run("delay", &|late| (60 * late).to_string()).says(&[seconds]);
    run("delay", &|late| (f64::from(late) / 1440.0).to_string()).says(&["if they are fractions of a day"]);
    run("delay (s)", &|late| (60 * late).to_string()).never_says(&[seconds, blanks, "fractions"]);
    run("delay", &|late| late.to_string().replace('0', "")).says(&[blanks]).never_says(&[seconds]);
}

#[test]
fn a_plan_that_no_other_day_has_and_a_name_for_two_journeys_get_a_note() {
    let usual = crossing_log(6, 0);
    imported(&usual.replace("05,d,B,2:41,2:41,2:42", "05,d,B,12:41,2:41,12:42"))
        .1
        .says(&["train d has planned times on 2025-03-05 that it has on no other day"]);
    let again = "2025-03-05,d,A,6:00,,6:00,\n2025-03-05,d,B,6:10,,6:10,\n";
    imported(&format!("{usual}{again}")).1.says(&["train d runs from A to B more than once"]);
    // One day's stray row adds no station.
    imported(&format!("{usual}2025-03-01,d,Z,2:35,,2:35,\n")).1.says(&["5 stations"]);
}
