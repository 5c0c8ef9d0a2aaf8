//! A user's own constraints, in every command and file that carries them.

use super::{Desk, LINE, THREE_STATIONS};

const AT_THE_ENDS: &str = "--constraint 'down@alpha <= 1' --constraint 'up@delta <= 1'";
const IN_THE_MIDDLE: &str = "--constraint 'down@beta + up@gamma <= 1'";

/// The figures are those of a solver that was written apart from railnet.
#[test]
fn constrained_lines_have_their_known_markings_and_exact_values() {
    let desk = Desk::new();
    for (rules, markings, trains_per_hour) in [(AT_THE_ENDS, 4539, 2.38741), (IN_THE_MIDDLE, 4383, 2.16104)] {
        assert_eq!(desk.ok(&format!("verify {rules} --json")).json()["markings"], markings);
        desk.ok(&format!("compare --limits 5 --exact --runs 2 {rules} --out ."));
        assert!((desk.numbers("limits.csv", "exact_trains_per_hour")[2] - trains_per_hour).abs() < 1e-5);
        desk.ok(&format!("export {rules} --to net.pnml"));
        assert_eq!(desk.ok("verify net.pnml --json").json()["markings"], markings);
    }
}

#[test]
fn a_file_a_flag_a_sweep_and_shards_give_the_same_rows() {
    let desk = Desk::new();
    desk.write("line.csv", THREE_STATIONS)
        .write("s.toml", "line = 'line.csv'\nconstraints = ['B + down@A-B <= 1']");
    let table = |words: &str| {
        desk.ok(&format!("compare {words} --limits 4 --runs 4 --duration 50h --out ."));
        desk.numbers("limits.csv", "trains_per_hour")
    };
    let (plain, constrained) = (table("line.csv"), table("s.toml"));
    assert_ne!(plain, constrained);
    assert_eq!(table("line.csv --constraint 'B + down@A-B <= 1'"), constrained);
    assert_eq!(table("s.toml --constraint none"), plain);
    assert_eq!(table("s.toml --sweep B.tracks=2,3")[..3], constrained);
    assert_eq!(
        table("line.csv --sweep 'constraint=none,B + down@A-B <= 1'"),
        [plain, constrained.clone()].concat()
    );

    let shard = "compare s.toml --limits 4 --runs 4 --duration 50h --shard";
    desk.ok(&format!("{shard} 1/2 --out parts"));
    desk.ok(&format!("{shard} 2/2 --out other --constraint 'B <= 1'"));
    desk.run("merge parts/limits-1-of-2.part other/limits-2-of-2.part").ends(2).says(&["constraints"]);
    desk.ok(&format!("{shard} 2/2 --out parts"));
    desk.ok("merge parts/limits-1-of-2.part parts/limits-2-of-2.part")
        .says(&["the constraint \"B + down@A-B <= 1\""]);
    assert_eq!(desk.numbers("parts/limits.csv", "trains_per_hour"), constrained);
}

#[test]
fn a_constraint_that_cannot_be_used_is_refused_at_its_place() {
    let desk = Desk::with_stops(THREE_STATIONS, "train,station,departure\n1,A,8:00\n1,C,8:30\n");
    desk.write("s.toml", "line = 'line.csv'\nconstraints = [\n  'B <= 1',\n  'A + dwon@B <= 1',\n]");
    desk.run("study s.toml").ends(2).says(&["s.toml, line 4", "at letter 5", "did you mean \"down\"?"]);
    desk.ok("verify s.toml --constraint 'A <= 1'");
    desk.run("compare --constraint 'beta <= 0'")
        .ends(2)
        .says(&["--constraint: \"beta <= 0\"", "service \"down\" out of beta"]);
    desk.run("compare --constraint 'up + 2*up@beta <= 2'").ends(2).says(&["service \"up\"", "bound to 3"]);
    desk.ok("verify --limit 2 --constraint 'up + 2*up@beta <= 3'");
    desk.punctuality("--constraint 'B <= 1'")
        .ends(2)
        .says(&["--constraint: \"B <= 1\"", "beside a timetable"]);
    desk.write("quoted.toml", "line = 'line.csv'\ntimetable = 'stops.csv'\nconstraints = [\"'A-B' <= 1\"]");
    desk.run("punctuality quoted.toml").ends(2).says(&["\"'A-B' <= 1\"", "beside a timetable"]);
    desk.write(
        "short.toml",
        "line = 'line.csv'\nconstraints = 'local@C <= 1'\n[[service]]\nname = 'local'\nfrom = 'A'\nto = 'B'",
    );
    desk.run("verify short.toml").ends(2).says(&["no train is ever counted by local@C"]);
}

#[test]
fn a_long_line_keeps_the_scan_unless_a_constraint_can_hold_a_train_on_its_way() {
    let (desk, mut line) = (Desk::new(), "name,kind,tracks,minutes\ns0,station,2,1\n".to_owned());
    (1..30).for_each(|index| line += &format!("t{index},single,,10\ns{index},station,2,1\n"));
    desk.write("long.csv", line);
    let compare = |more: &str| {
        desk.run(&format!("compare long.csv --limits 12 --runs 2 --duration 100h --out . {more}"))
    };
    compare("--constraint 'down <= 5'").ends(0).says(&["maximal supervisor"]);
    compare("--constraint 's9 + t10 + s10 <= 5'").ends(0).says(&["maximal supervisor"]);
    compare("--constraint 's9 + t10 + s10 <= 4'").ends(0).says(&["search supervisor"]);
    compare("--constraint 's9 + t10 + s10 <= 1'").ends(0).says(&["search supervisor"]);
    assert_eq!(desk.numbers("limits.csv", "deadlocked"), [0.0; 3]);
    compare("--constraint 's9 + t10 + s10 <= 1' --supervisor maximal")
        .ends(3)
        .says(&["under a constraint", "--supervisor search"]);
}

#[test]
fn every_dispatcher_and_the_planning_commands_carry_constraints() {
    let desk = Desk::new();
    desk.write("line.csv", LINE);
    let rule = "--constraint 'main + down@loop <= 1'";
    desk.ok(&format!("compare line.csv {rule} --dispatch first-come,give-way,look-ahead --limits 4 --runs 2 --duration 100h --out ."));
    assert_eq!(desk.numbers("limits.csv", "deadlocked"), [0.0; 9]);
    desk.ok(&format!("improve line.csv {rule} --limit 4 --changes loop --runs 4 --out ."))
        .never_says(&["could not be tried"]);
    desk.ok(&format!("report line.csv {rule} --limits 3 --opposing 1 --runs 4 --out ."));
    assert!(desk.read("report.html").contains("main + down@loop &lt;= 1"));
}

#[test]
fn a_constraint_that_seldom_binds_costs_the_search_nothing() {
    let (desk, mut line) = (Desk::new(), "name,kind,tracks,minutes\ns0,station,2,1\n".to_owned());
    for index in 1..40 {
        line += &format!("t{index},single,,{}\ns{index},station,2,1\n", if index % 4 == 3 { 25 } else { 10 });
    }
    desk.write("long.csv", line);
    let [(plain, plain_ci95), (ruled, ruled_ci95)] = ["none", "s3 + t4 + s4 <= 4"].map(|rule| {
        desk.ok(&format!(
            "compare long.csv --limits 30 --supervisor search --runs 6 --duration 200h --warm-up 30h --constraint '{rule}' --out ."
        ));
        let of_all = |column| desk.numbers("limits.csv", column)[2];
        (of_all("trains_per_hour"), of_all("trains_per_hour_ci95"))
    });
    assert!(
        ruled_ci95 < 0.1 && ruled > plain - 1.5 * plain_ci95.hypot(ruled_ci95),
        "{ruled} against {plain}"
    );
}

#[test]
fn a_study_says_when_a_constraint_keeps_opposing_trains_outside() {
    let desk = Desk::new();
    let study = |more: &str| desk.ok(&format!("study --runs 20 {more}"));
    study("--opposing 3 --constraint '2*up + down <= 5'").says(&["at most 2 opposing trains at once"]);
    study("--opposing 2 --constraint '2*up + down <= 5'").never_says(&["at once"]);
    study("--opposing 3 --constraint 'up@delta + down <= 2'").never_says(&["at once"]);
}
