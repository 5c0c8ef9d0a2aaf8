//! A user's own measures of a net, in the long run and at given times.

use super::{Desk, project};

/// A project with these nodes, arcs written as `tail>head`, and formulas.
fn pnpro(nodes: &str, arcs: &str, formulas: &[&str]) -> String {
    let arc = |arc: &str| {
        let (tail, head) = arc.split_once('>').unwrap();
        let kind = if nodes.contains(&format!("<place name='{tail}'")) { "INPUT" } else { "OUTPUT" };
        format!("<arc tail='{tail}' head='{head}' kind='{kind}'/>")
    };
    let arcs: String = arcs.split(' ').map(arc).collect();
    let formulas: String =
        formulas.iter().map(|text| format!("<formula language='PERF' expr='{text}'/>")).collect();
    format!(
        "<project version='121'><gspn name='n'><nodes>{nodes}</nodes><edges>{arcs}</edges></gspn>\
         <measures gspn-name='n'><formulas>{formulas}</formulas></measures>\
         <measures gspn-name='other'><formulas><formula expr='E{{#elsewhere}}'/></formulas></measures></project>"
    )
}

fn timed(name: &str, rate: f64) -> String {
    format!("<transition name='{name}' type='EXP' delay='{rate}' nservers='1'/>")
}

/// It fails at a rate of 0.2 and is mended at 1.
fn machine(formulas: &[&str]) -> Desk {
    let nodes = format!(
        "<place name='up' marking='1'/><place name='broken'/>{}{}",
        timed("fail", 0.2),
        timed("mend", 1.0)
    );
    let desk = Desk::new();
    desk.write("n.pnpro", pnpro(&nodes, "up>fail fail>broken broken>mend mend>up", formulas));
    desk
}

/// The exact values of one kind of measure, which the estimates beside them have to agree with.
fn checked(desk: &Desk, flags: &str, kind: &str) -> Vec<f64> {
    desk.ok(&format!("simulate n.pnpro --exact --out . {flags}"));
    let mut exact = Vec::new();
    for row in desk.rows("measures.csv") {
        let [mean, ci95, solved] =
            ["mean", "ci95", "exact_mean"].map(|column| row[column].parse::<f64>().unwrap());
        // Four standard errors.
        assert!((mean - solved).abs() <= 2.0 * ci95 + 1e-9 && ci95 < 0.1, "{row:?}");
        exact.extend((row["measure"] == kind).then_some(solved));
    }
    exact
}

#[track_caller]
fn assert_all_close(values: &[f64], expected: &[f64]) {
    let is_close = |(value, expected): (&f64, &f64)| (value - expected).abs() <= 1e-8 * expected.abs();
    assert!(
        values.len() == expected.len() && values.iter().zip(expected).all(is_close),
        "{values:?} is not {expected:?}"
    );
}

#[test]
fn measures_of_a_machine_have_their_closed_forms() {
    let (desk, broken) = (machine(&[]), |time: f64| -(-1.2 * time).exp_m1() / 6.0);
    let measures = "--measure 'down=broken > 0' --measure 'gain=2*up - 5*broken'";
    assert_all_close(&checked(&desk, measures, "reward"), &[1.0 / 6.0, 5.0 / 6.0]);
    let at_times = [0.0, 1.0, 3.0].map(|time| [broken(time), 2.0 - 7.0 * broken(time)]).concat();
    assert_all_close(&checked(&desk, &format!("{measures} --at 3,0,1"), "reward"), &at_times);
    desk.ok("plot measures.csv");
    assert!(desk.read("plot.svg").contains("over time"));
    let stopped = checked(&desk, "--stop 'broken > 0' --at 0,5,10", "stopped");
    assert_all_close(&stopped, &[0.0, -(-1f64).exp_m1(), -(-2f64).exp_m1()]);
    assert_all_close(&checked(&desk, "--stop 'up > 0' --at 0", "stopped"), &[1.0]);
    desk.ok("solve n.pnpro --stop 'broken > 0' --at 1e-30 --out .").says(&["2.0000000e-31"]);
}

#[test]
fn a_loop_of_immediate_transitions_and_a_dead_end_are_followed_in_time() {
    let immediate = |name: &str| format!("<transition name='{name}' type='IMM'/>");
    let places = "<place name='a' marking='1'/><place name='b'/><place name='won'/><place name='lost'/><place name='end'/>";
    let nodes = places.to_owned() + &["ab", "ba", "win", "lose"].map(immediate).concat() + &timed("go", 1.0);
    let desk = Desk::new();
    desk.write(
        "n.pnpro",
        pnpro(&nodes, "a>ab ab>b b>ba ba>a a>win win>won b>lose lose>lost won>go go>end", &[]),
    );
    let waits = 2.0 / 3.0 * (-1f64).exp();
    assert_all_close(&checked(&desk, "--at 1", "tokens"), &[0.0, 0.0, waits, 1.0 / 3.0, 2.0 / 3.0 - waits]);
    assert_all_close(&checked(&desk, "--stop dead --at 0,1", "stopped"), &[1.0 / 3.0, 1.0 - waits]);
    assert_all_close(&checked(&desk, "--stop 'end > 0' --at 1", "stopped"), &[2.0 / 3.0 - waits]);
    desk.write(
        "n.pnpro",
        pnpro(&(places.to_owned() + &immediate("ab") + &immediate("ba")), "a>ab ab>b b>ba ba>a", &[]),
    );
    desk.run("solve n.pnpro --at 1").ends(1).says(&["trap"]);
}

#[test]
fn a_projects_formulas_are_rewards_or_are_named_in_a_note() {
    let others = ["E{#up}/X{fail}", "E{#up | #broken == 0}", "P{#borken == 1}", "AG(#up == 1)"];
    let desk = machine(&[&["P{#broken == 1 || #up == 2}", "E{3 * #up}", "X{mend}"], &others[..]].concat());
    assert_all_close(&checked(&desk, "", "reward"), &[1.0 / 6.0, 2.5, 1.0 / 6.0]);
    desk.ok("solve n.pnpro")
        .says(&others)
        .says(&["did you mean \"broken\""])
        .never_says(&["elsewhere", "X{mend} is left out"]);
    desk.ok("solve n.pnpro --at 1").says(&["X{mend} is left out"]);
    desk.ok("solve n.pnpro --stop 'broken > 0'").says(&["formulas are left out"]);
    desk.ok("verify n.pnpro").never_says(&["formula"]);
    machine(&[]).ok("solve n.pnpro --stop 'broken > 0'").never_says(&["formula"]);
}

#[test]
fn the_example_net_has_the_queue_that_it_describes() {
    let desk = Desk::new();
    // With no failures it is a queue with room for five, at a load of two thirds.
    let example = std::fs::read_to_string(project("scenarios/single-track.pnpro")).unwrap();
    desk.write("n.pnpro", example.replace("delay=\"0.1\"", "delay=\"0\""));
    assert_all_close(&checked(&desk, "", "reward"), &[32.0 / 665.0]);
    desk.ok("solve n.pnpro --sweep sidings=1..3 --at 1,2 --measure 'busy=running' --out .");
    assert_eq!(desk.rows("measures.csv").len(), 3 * 2 * 7);
}

#[test]
fn long_run_measures_of_a_net_that_deadlocks_get_a_warning() {
    let desk = Desk::new();
    desk.ok("export --supervisor none --limit 5 --to none.pnpro");
    desk.ok("export --limit 5 --to safe.pnpro");
    desk.ok("simulate none.pnpro").says(&["warning: the net deadlocks in 20 of 20 runs"]);
    desk.ok("solve none.pnpro").says(&["warning: the net deadlocks with probability 1"]);
    // One machine breaks for good, and a clock ticks on. A start that happens once is no deadlock.
    let places = "<place name='first' marking='1'/><place name='up'/><place name='broken'/><place name='clock' marking='1'/>";
    let nodes =
        places.to_owned() + &["start", "fail", "mend", "scrap", "tick"].map(|name| timed(name, 1.0)).concat();
    let arcs =
        "first>start start>up up>fail fail>broken broken>mend mend>up clock>tick tick>clock broken>scrap";
    desk.write("part.pnpro", pnpro(&nodes, arcs, &[]))
        .write("whole.pnpro", pnpro(&nodes, &format!("{arcs} scrap>up"), &[]));
    for command in ["simulate", "solve"] {
        desk.ok(&format!("{command} part.pnpro"))
            .says(&["a part of the net deadlocks", "\"fail\" can never fire again"]);
        desk.ok(&format!("{command} whole.pnpro")).never_says(&["deadlock"]);
        desk.ok(&format!("{command} safe.pnpro")).never_says(&["deadlock"]);
    }
}

#[test]
fn a_chance_that_no_run_shows_is_no_certainty() {
    let desk = machine(&[]);
    desk.ok("simulate n.pnpro --stop 'broken > 0' --at 1e-6 --runs 100")
        .says(&["held in no run", "within 0.0362 of 0"]);
    desk.ok("simulate n.pnpro --stop 'broken > 0' --at 0,1 --runs 100").never_says(&["warning"]);
    desk.ok("simulate n.pnpro --measure 'two=broken > 1'").says(&["never held"]);
    desk.ok("simulate n.pnpro --measure 'one=broken > 0' --measure 'all=up + broken'")
        .never_says(&["warning"]);
}

#[test]
fn an_exported_traversal_says_which_stop_gives_the_studys_time() {
    let desk = Desk::new();
    for file in ["t.pnml", "t.pnpro", "t.pnpro --constant-rates"] {
        desk.ok(&format!("export --opposing 2 --to {file}")).says(&["--stop 'timed_train_left > 0'"]);
        desk.ok(&format!(
            "solve {} --stop 'timed_train_left > 0' --out .",
            &file[..file.len().min(7)].trim()
        ));
        assert!((desk.numbers("measures.csv", "mean")[0] - 73.35).abs() < 0.005);
    }
    desk.ok("export --to long.pnml").never_says(&["--stop"]);
}

#[test]
fn a_measure_or_a_time_that_cannot_be_used_is_refused() {
    let desk = machine(&[]);
    for command in ["solve", "simulate"] {
        for (flags, code, words) in [
            ("--measure 'broken >= 1'", 2, "has no name"),
            ("--measure 'broken == 1'", 2, "has no name"),
            ("--measure broken=1", 2, "reads no place"),
            ("--measure a=up --measure a=broken", 2, "two measures"),
            ("--measure a=borken", 2, "did you mean \"broken\""),
            ("--measure a=up/broken", 2, "guard any division"),
            ("--measure a=up/broken --at 1", 2, "guard any division"),
            (&format!("--measure a={}up{}", "(".repeat(101), ")".repeat(101)), 2, "100 levels"),
            ("--measure a=up --stop dead", 2, "cannot be used with"),
            ("--at -1", 2, "--at"),
            ("--at 0..100", 2, "100 times"),
            ("--at 1e12 --threads 1", 3, if command == "solve" { "too long" } else { "earlier time" }),
            ("--measure 'a\nb=up'", 2, "line break"),
            ("--measure a=1-P{#up>0}", 2, "on its own"),
            ("--measure a=X{fail} --at 1", 2, "only in the long run"),
        ] {
            desk.run(&format!("{command} n.pnpro {flags}")).ends(code).says(&[words]);
        }
    }
}

#[test]
fn a_files_formula_with_no_number_costs_no_other_result() {
    let desk = machine(&["E{#up/#broken}", "P{#up == 1}", &format!("Q{{{}}}", "#up + ".repeat(200))]);
    for command in ["solve", "simulate --exact", "solve --at 50", "simulate --at 50"] {
        desk.ok(&format!("{command} n.pnpro --out ."))
            .says(&["formula E{#up/#broken} has no value", "… is left out"])
            .never_says(&["P{#up == 1} has no value", "keeps growing"]);
        let rows = desk.rows("measures.csv");
        let [.., failed, sound] = &rows[..] else { panic!("{rows:?}") };
        assert!(
            failed["mean"].is_empty() && (sound["mean"].parse::<f64>().unwrap() - 1.0 / 1.2).abs() < 0.02
        );
    }
}

#[test]
fn a_measure_may_be_written_as_a_files_formula() {
    let exact = checked(&machine(&[]), "--measure 'a=P{#broken > 0}' --measure b=X{fail}", "reward");
    assert!(exact.len() == 2 && exact.iter().all(|value| (value - 1.0 / 6.0).abs() < 1e-9));
}

#[test]
fn a_unit_on_a_nets_time_gets_a_note() {
    let desk = machine(&[]);
    desk.ok("solve n.pnpro --at 10h").says(&["unit in --at holds only if its rates are per minute"]);
    desk.ok("simulate n.pnpro --until 10h").says(&["unit in --until"]);
    desk.ok("solve n.pnpro --at 1e1,0..4/2").never_says(&["per minute"]);
}
