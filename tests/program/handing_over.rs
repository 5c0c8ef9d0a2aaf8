//! Papers to hand over: the timetable as it is printed, and before and after on one page.

use super::{Desk, THREE_STATIONS, project, skip};

const TRAINS: &str = "train,station,arrival,departure,priority\nLate,A,,23:50,\nLate,B,0:00,0:02,\nLate,C,0:12,,\n\
    Fast,A,,8:00,2\nFast,C,8:21,,\nShort,B,,8:05,\nShort,C,8:15,,\nBack,C,,9:00,\nBack,B,,9:10:30,\nBack,A,9:21,,\n";

fn export(desk: &Desk, railway: &str) -> super::Done {
    desk.run(&format!("export {railway} --to grid.csv"))
}

#[test]
fn the_timetable_is_printed_in_order_of_time_with_a_block_for_each_direction() {
    let desk = Desk::with_stops(THREE_STATIONS, TRAINS);
    export(&desk, "line.csv --timetable stops.csv --tolerance 10").ends(0).never_says(&["warning", "note"]);
    let printed = "A to C,,,,\nstation,,Short,Fast,Late\npriority,,,2,\nA,dep,,8:00,23:50\nB,arr,,|,24:00\nB,dep,8:05,|,24:02\n\
        C,arr,8:15,8:21,24:12\n,,,,\nC to A,,,,\nstation,,Back,,\nC,dep,9:00,,\nB,dep,9:10:30,,\nA,arr,9:21,,\n";
    assert_eq!(desk.read("grid.csv"), printed);
    export(&desk, "line.csv --timetable stops.csv").ends(0).says(&["has 1 problem of its own"]);
}

/// Each train's times, as a scenario that keeps them writes them.
fn times(desk: &Desk, railway: &str) -> Vec<[String; 4]> {
    desk.ok(&format!("improve {railway} --changes track --runs 1 --dispatch first-come --out same"));
    let cells = |row: &std::collections::HashMap<String, String>| {
        ["train", "station", "arrival", "departure"].map(|column| row[column].clone())
    };
    let mut rows: Vec<[String; 4]> = desk.rows("same/improved-stops.csv").iter().map(cells).collect();
    rows.sort();
    rows
}

#[test]
fn it_is_read_back_with_the_same_times() {
    let reversing = format!(
        "{TRAINS}Shuttle,A,,12:00,\nShuttle,B,12:10,12:15,\nShuttle,A,12:25,,\n=1+1,C,13:00,13:05,\n=1+1,B,13:15,13:20,\n"
    );
    let dated = "train,station,departure\n1205,A,2025-03-12 23:50\n1205,C,2025-03-13 0:12\n1206,C,2025-03-14 8:00\n1206,B,2025-03-14 8:10\n";
    for stops in [TRAINS, &reversing, dated] {
        let desk = Desk::with_stops(THREE_STATIONS, stops);
        export(&desk, "line.csv --timetable stops.csv").ends(0).never_says(&["read this"]);
        assert_eq!(
            times(&desk, "line.csv --timetable grid.csv"),
            times(&desk, "line.csv --timetable stops.csv")
        );
        assert!(!desk.read("grid.csv").contains(",=1"));
    }
}

#[test]
fn real_networks_are_read_back_too() {
    let shared = project("../shared");
    if !shared.is_dir() {
        return skip("../shared is absent");
    }
    let desk = Desk::new();
    desk.ok(&format!("import '{}' --date 2025-03-12", shared.join("feeds/sardinia-2025.zip").display()));
    export(&desk, "scenario.toml").ends(0).says(&["not the columns run, dwell"]).never_says(&["read this"]);
    assert!(desk.read("grid.csv").matches("station,").count() > 4);
}

#[test]
fn what_cannot_be_printed_or_read_back_is_told() {
    let desk = Desk::with_stops(THREE_STATIONS, "train,station,departure\nSlow,A,1:00\nSlow,C,14:00\n");
    export(&desk, "line.csv --timetable stops.csv")
        .ends(0)
        .says(&["would not read this timetable back", "\"Slow\""]);
    export(&desk, "line.csv").ends(2).says(&["this railway has none", "--timetable"]);
    export(&desk, "line.csv --timetable stops.csv --diagram")
        .ends(2)
        .says(&["--diagram is for nets and pictures"]);
    desk.run("export line.csv --timetable stops.csv --to stops.csv").ends(2);
    assert!(desk.read("stops.csv").starts_with("train,"));
}

fn first_page(desk: &Desk) -> String {
    let page = desk.read("report.html");
    page[page.find("<section").unwrap()..page.find("</section>").unwrap()].to_owned()
}

fn with_options() -> Desk {
    let desk =
        Desk::with_stops(THREE_STATIONS, "train,station,arrival,departure,run\n1,A,,8:00,20\n1,C,8:20,,\n");
    desk.write(
        "slower.csv",
        "train,station,arrival,departure,run\n1,A,,8:03,20\n1,C,8:53,,\n2,C,,12:00,20\n2,A,12:20,,\n",
    );
    desk.write(
        "doubled.csv",
        THREE_STATIONS.replace("A-B,single", "A-B,double").replace("B,station,2", "B,station,3"),
    );
    desk.write("today.toml", "line = 'line.csv'\ntimetable = 'stops.csv'\nlate_mean = 10\n");
    let closure = "[[closure]]\nsection = 'B-C'\nfrom = '1:00'\nto = '2:00'\n";
    desk.write(
        "plan.toml",
        format!("line = 'doubled.csv'\ntimetable = 'slower.csv'\nlate_mean = 10\nseparation = 2\n{closure}"),
    );
    desk
}

#[test]
fn the_first_page_has_the_verdict_one_table_what_differs_and_one_picture() {
    let desk = with_options();
    desk.ok("report today.toml plan.toml --label Today --label 'Plan <b>' --runs 200 --out .");
    let front = first_page(&desk);
    assert!(
        front.contains(
            "<p>Under &quot;Plan &lt;b&gt;&quot; trains are more punctual than under Today, but arrive later"
        ),
        "{front}"
    );
    assert_eq!([front.matches("<table>").count(), front.matches("<figure>").count()], [1, 1]);
    let differences = "Beside Today, Plan &lt;b&gt; has A-B doubled and 3 tracks in B in place of 2; a closure of B-C from 1:00 to 2:00; \
        1 train added (2); other times for 1 of 1 train, so that trains start 3.0 min later on average; separation 2 min in place of 0 min.";
    assert!(front.contains(differences), "{front}");
    let page = desk.read("report.html");
    assert!(
        !front.contains("8:53")
            && page.contains("<td>8:53</td>")
            && page.contains("Timetable of Today")
            && !page.contains("<b>")
    );

    desk.write("same.toml", desk.read("today.toml")).ok("report today.toml same.toml --runs 20 --out .");
    assert!(first_page(&desk).contains("same has the tracks, times and settings of today."));
    assert_eq!(desk.read("report.html").matches("<h2>Timetable").count(), 1);
    desk.ok("report today.toml --runs 20 --out .");
    assert!(
        !first_page(&desk).contains("What differs") && desk.read("report.html").contains("<td>8:20</td>")
    );
}

#[test]
fn the_report_does_not_pass_a_plan_that_check_would_not() {
    let line = "name,kind,tracks,minutes\nA,station,3,0\nA-B,double,,2\nB,station,3,0\nB-C,single,,20\nC,station,3,0\n";
    let two = "train,station,arrival,departure,run\n1,A,,8:00,22\n1,C,8:46,,\n2,A,,8:02,22\n2,C,8:46,,\n";
    let report =
        |stops: &str| Desk::with_stops(line, stops).ok("report line.csv --timetable stops.csv --runs 5");
    report(&format!("{two}3,A,,8:04,22\n3,C,8:46,,\n"))
        .says(&["train 3 is 16 min late at C"])
        .never_says(&["finds no problem"]);
    report(two).says(&["finds no problem"]);
}

#[test]
fn labels_name_the_cases_and_a_railway_with_no_name_is_called_after_its_ends() {
    let desk = with_options();
    let both = "punctuality line.csv --timetable stops.csv --timetable slower.csv --runs 5 --out .";
    let names = || Vec::from_iter(desk.rows("punctuality.csv").iter().map(|row| row["scenario"].clone()));
    desk.ok(both).says(&["A to C: punctuality"]);
    assert_eq!(names(), ["stops.csv", "slower"]);
    desk.ok(&format!("{both} --label Now --label 'Then, maybe'"));
    assert_eq!(names(), ["Now", "Then, maybe"]);
    desk.run(&format!("{both} --label Now")).ends(2).says(&["--label is given 1 time for 2 cases"]);
    desk.run(&format!("{both} --label Now --label Now")).ends(2).says(&["give each its own"]);
    desk.run("report today.toml line.csv")
        .ends(2)
        .says(&["line.csv: a report compares timetables", "railnet compare"]);

    desk.ok("check doubled.csv --timetable stops.csv").says(&["doubled: does the plan"]);
    desk.ok("import slower.csv --out named").says(&["slower: 2 stations"]);
    desk.ok("import stops.csv --out unnamed").says(&["A to C: 2 stations"]);
    desk.ok("check unnamed/line.csv --timetable stops.csv")
        .says(&["The tracks are guessed from a timetable."]);
    desk.ok("check line.csv --timetable stops.csv").never_says(&["guess"]);
}
