//! A gain in punctuality stands beside its price in journey time.

use super::Desk;

const LINE: &str = "station,tracks,minutes_to_next\nA,2,20\nB,2,\n";

/// Train 1 leaves at 8:00 in each table, and is due at this time after so many minutes of running.
fn table(arrival: &str, run: u32) -> String {
    format!("train,station,arrival,departure,run\n1,A,,8:00,{run}\n1,B,{arrival},,\n")
}

fn with_tables(after: &str) -> Desk {
    let desk = Desk::new();
    desk.write("line.csv", LINE).write("before.csv", table("8:20", 20)).write("after.csv", after);
    desk
}

const BOTH: &str = "line.csv --timetable before.csv --timetable after.csv --late-mean 10 --out .";

#[test]
fn padding_is_more_punctual_and_no_quicker() {
    let desk = with_tables(&table("8:50", 20));
    let findings = desk.ok(&format!("punctuality {BOTH} --json")).json()["findings"].clone();
    let first = findings[0].as_str().unwrap();
    assert!(
        first.starts_with("Under after trains are more punctual than under before, but no quicker: "),
        "{first}"
    );
    assert!(first.ends_with("the mean journey is booked 30 min longer and shows no real change."), "{first}");
    assert_eq!(desk.numbers("punctuality.csv", "booked_min"), [20.0, 50.0]);
    assert_eq!(desk.numbers("punctuality.csv", "extra_booked_min"), [0.0, 30.0]);
    assert!(desk.numbers("punctuality.csv", "extra_journey_min")[1].abs() < 1e-9);
    // Half the trains start 10 min late on average, and the variance of that is 75.
    let error = (76.0f64 / 1000.0).sqrt();
    assert!(
        desk.numbers("punctuality.csv", "journey_min")
            .iter()
            .all(|minutes| (minutes - 25.0).abs() < 4.0 * error)
    );
}

#[test]
fn the_verdict_tells_slower_from_quicker_and_a_gain_from_a_loss() {
    for (after, verdict) in [
        (table("8:50", 30), "more punctual than under before, but slower: "),
        (table("8:20", 15), "more punctual than under before, and quicker: "),
        (table("8:20", 25), "less punctual than under before, and slower: "),
        (table("8:10", 15), "less punctual than under before, but quicker: "),
        (table("8:30", 30), "not shown to be more or less punctual than under before, but are slower: "),
        (table("8:20", 20), "not shown to be more or less punctual than under before: "),
    ] {
        with_tables(&after).ok(&format!("punctuality {BOTH} --distribution fixed")).says(&[verdict]);
    }
    let desk = with_tables(&table("8:50", 30));
    desk.ok(&format!("punctuality {BOTH} --runs 1")).says(&["one run cannot tell"]);
    desk.ok(&format!("punctuality {BOTH} --as-planned"))
        .says(&["is really 10 min longer"])
        .never_says(&["one run"]);
}

#[test]
fn the_price_is_over_the_trains_that_both_have_and_says_so() {
    let desk = with_tables(&format!("{}2,B,,12:00,90\n2,A,13:40,,\n", table("8:30", 20)));
    desk.ok(&format!("punctuality {BOTH}")).says(&["it has 2 trains against 1, and over the 1 in both"]);
    assert_eq!(desk.numbers("punctuality.csv", "booked_min"), [20.0, 65.0]);
    assert_eq!(desk.numbers("punctuality.csv", "extra_booked_min"), [0.0, 10.0]);
    desk.write("after.csv", table("8:30", 20)).ok(&format!("punctuality {BOTH}")).never_says(&["in both"]);

    desk.write("after.csv", table("8:30", 20).replace("1,", "X,"));
    desk.ok(&format!("punctuality {BOTH}"))
        .says(&["no train has the same name and ends in both", "30.0 min against 20.0"]);
    assert_eq!(desk.rows("punctuality.csv")[1]["extra_journey_min"], "");
}

#[test]
fn measures_that_disagree_are_both_told() {
    let two = |first: &str, second: &str| {
        format!(
            "train,station,arrival,departure,run,weight\n1,A,,8:00,20,1\n1,B,{first},,,\n2,A,,9:00,20,20\n2,B,{second},,,\n"
        )
    };
    let desk = with_tables(&two("8:00:30", "9:20"));
    desk.write("before.csv", two("8:14", "9:14"));
    desk.ok(&format!("punctuality {BOTH} --as-planned"))
        .says(&[
            "better by one measure and worse by another",
            "50.0% arrive within 5 min against 0.0%",
            "mean delay is 3.750 min longer",
        ])
        .says(&["the weighted delay is"]);
    with_tables(&table("8:50", 20))
        .ok(&format!("punctuality {BOTH}"))
        .never_says(&["another", "the weighted delay is"]);
}

#[test]
fn shards_and_sweeps_give_the_price_too() {
    let desk = with_tables(&table("8:50", 30));
    desk.ok(&format!("punctuality {BOTH} --runs 40"));
    let whole = desk.read("punctuality.csv");
    for shard in ["1/2", "2/2"] {
        desk.ok(&format!("punctuality {BOTH} --runs 40 --shard {shard}"));
    }
    desk.ok("merge punctuality-1-of-2.part punctuality-2-of-2.part --out merged");
    assert_eq!(desk.read("merged/punctuality.csv"), whole);

    desk.ok(&format!("punctuality {BOTH} --sweep late_share=0.4,0.5"))
        .says(&["The most are on time with", "under after", "booked at 50 min and really takes"])
        .never_says(&["The best", "only counts more"]);
    desk.ok("punctuality line.csv --timetable before.csv --runs 20 --sweep dispatch=first-come,give-way --out dispatchers");
    assert_eq!(desk.rows("dispatchers/punctuality.csv").len(), 2);
    desk.ok("punctuality line.csv --timetable before.csv --sweep lateness=1,10")
        .says(&["only counts more trains as on time"]);
}

#[test]
fn a_train_that_ends_elsewhere_is_not_quicker() {
    let desk = with_tables(&table("8:20", 20));
    desk.write("line.csv", super::THREE_STATIONS)
        .write("before.csv", table("8:50", 50).replace(",B,", ",C,"));
    desk.ok(&format!("punctuality {BOTH}"))
        .says(&["no train has the same name and ends"])
        .never_says(&["quicker"]);
    desk.ok(&format!("report {BOTH} --runs 20"));
    assert!(desk.read("report.html").contains("other ends for 1 train (1)"));
}

#[test]
fn a_later_start_is_part_of_the_price() {
    let starting = |start: &str, arrival: &str| {
        with_tables(&table(arrival, 15).replace("8:00", start))
            .ok(&format!("punctuality {BOTH} --distribution fixed"))
    };
    starting("8:30", "8:50").says(&[
        "more punctual than under before, but arrive later: ",
        "trains start 30 min later on average",
    ]);
    starting("8:02", "8:22").says(&[", and quicker: ", "trains start 2.0 min later on average"]);
    starting("8:00", "8:20").never_says(&["on average, and"]);
}

#[test]
fn a_page_on_many_cases_opens_with_one_verdict() {
    let verdict = |arrivals: [&str; 3]| {
        let desk = with_tables(&table(arrivals[0], 20));
        desk.write("c.csv", table(arrivals[1], 20)).write("d.csv", table(arrivals[2], 20));
        desk.ok(&format!("report {BOTH} --timetable c.csv --timetable d.csv --runs 200"));
        let page = desk.read("report.html");
        page.split_once("<div id=\"answer\">\n").unwrap().1.split_once("</div>").unwrap().0.to_owned()
    };
    let answer = verdict(["8:30", "8:50", "8:20"]);
    assert!(
        answer.starts_with(
            "<p>Of the 3 other cases, 2 have more trains on time than before, and of those c had the most"
        ),
        "{answer}"
    );
    assert!(answer.contains("booked 30 min longer") && answer.lines().count() == 1, "{answer}");
    assert!(verdict(["8:20", "8:18", "8:15"]).starts_with("<p>None of the 3 other cases is shown"));
}
