//! Those of the commands that take a net.

use super::sweeps::QUEUE;
use super::three_stations;
use crate::Desk;
use crate::sweeps::REPAIR;

#[test]
fn a_condition_that_no_run_met_is_not_taken_for_impossible() {
    let desk = Desk::new();
    desk.write("repair.pnpro", REPAIR);
    let simulate = "simulate repair.pnpro --runs 20 --measure 'down=broken > 0'";
    // The exact upper bound for none of 20 is 1 - 0.025^(1/20).
    desk.ok(&format!("{simulate} --at 1 --set lam=1e-5"))
        .says(&["\"down\" held in no run at 1", "within 0.168 of 0"]);
    desk.ok(&format!("{simulate} --at 1")).never_says(&["held in"]);
    desk.ok(&format!("{simulate} --until 100 --set lam=1e-5")).says(&["\"down\" never held in these runs"]);
    desk.ok(&format!("{simulate} --until 100")).never_says(&["no certainty"]);
}

#[test]
fn verify_gives_liveness_and_safety_each_its_own_verdict() {
    let desk = three_stations();
    desk.ok("verify --supervisor none --limit 2")
        .says(&["0 dead", "Live: every transition can always fire again.", "Free of collisions"])
        .never_says(&["Not live", "Not safe", "A shortest way"]);
    desk.run("verify --supervisor none --limit 3")
        .ends(1)
        .says(&["3 dead", "Not live.", "Free of collisions", "A shortest way to a deadlock has 8 steps:"])
        .never_says(&["Live:", "Not safe", "The steps between"]);
    desk.run("verify line.csv --model detailed --station-rules admission --limit 2")
        .ends(1)
        .says(&["Not safe.", "A shortest way to a collision", "The steps between are points"])
        .never_says(&["Free of collisions"]);
    // A net from a file says nothing of where trains are.
    desk.write("repair.pnpro", REPAIR)
        .ok("verify repair.pnpro")
        .says(&["Live:"])
        .never_says(&["collisions", "Not safe"]);
}

#[test]
fn a_dead_marking_is_listed_unless_it_is_empty() {
    let desk = Desk::new();
    let lost = REPAIR.replace("<arc tail=\"mend\" head=\"working\" kind=\"OUTPUT\"/>", "");
    desk.write("lost.pnpro", &lost).run("verify lost.pnpro").ends(1).says(&["Then no place holds anything."]);
    desk.write("lost.pnpro", lost.replace("</nodes>", "<place name=\"spare\" marking=\"2\"/></nodes>"))
        .run("verify lost.pnpro")
        .ends(1)
        .says(&["Then:", "spare: 2"])
        .never_says(&["no place holds"]);
}

#[test]
fn info_says_why_a_net_is_outside_the_class_of_the_siphon_method() {
    let desk = Desk::new();
    desk.ok("info").says(&["It is an ES2PR net."]).never_says(&["no ES2PR"]);
    desk.write("queue.pnpro", QUEUE)
        .ok("info queue.pnpro")
        .says(&["It is no ES2PR net: no transition takes its tokens from an idle place."]);
}

#[test]
fn supervise_claims_liveness_only_for_what_it_has_supervised() {
    let desk = Desk::new();
    desk.ok("supervise --limit 3 --supervisor siphon")
        .says(&["With 3 monitors the net is live up to B = 3.", "M3 keeps a token in the siphon"])
        .never_says(&["would need", "stops at", "Explored again"]);
    desk.ok("supervise --limit 3")
        .says(&[
            "549 markings: 546 recoverable and 3 dead.",
            "the net is live and has exactly the recoverable",
        ])
        .never_says(&["alone do not suffice", "and the guard", "nothing keeps"]);
    desk.ok("supervise --limit 3 --supervisor none --all")
        .says(&["With no supervisor, nothing keeps the trains from deadlock."])
        .never_says(&["is live", "Against deadlock"]);
}
