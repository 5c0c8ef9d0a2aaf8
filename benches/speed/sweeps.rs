//! What a sweep costs, and the commands in which it spends its time.

use crate::program::{run, run_program};
use crate::{ALONE, at_least, best_of_three, figure};

pub fn small_combinations() {
    const THOUSAND: &str = "--sweep alpha-beta.time=10..49 --sweep beta-gamma.time=10..34";
    for command in ["study --runs 100", "study --runs 1000", "study --runs 100 --timing run-then-wait"] {
        let [swept, alone] =
            best_of_three([&|| 1.0 / run(&format!("{command} {THOUSAND} {ALONE}"), None).seconds, &|| {
                1.0 / run(&format!("{command} {ALONE}"), None).seconds
            }]);
        figure(&format!("{command}, in 1,000 combinations"), 1.0 / swept, "s");
        figure(&format!("{command}, once"), 1.0 / alone, "s");
    }
}

pub fn against_a_release() {
    let Some(before) = crate::earlier_release() else { return };
    for (command, target) in [
        ("study --model detailed --runs 30000", 3.0),
        ("compare --model detailed --runs 100 --warm-up 30h --duration 1000h", 2.0),
        ("study --timing run-then-wait --distribution lognormal --runs 100000", 1.5),
        ("study", 1.0),
        ("compare", 1.0),
    ] {
        let arguments = format!("{command} {ALONE}");
        let [now, then] = best_of_three([&|| 1.0 / run(&arguments, None).seconds, &|| {
            1.0 / run_program(&before, &arguments, None).seconds
        }]);
        at_least(command, now / then, "times", target);
    }
}
