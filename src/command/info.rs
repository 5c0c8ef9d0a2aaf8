//! `railnet info`.

use std::sync::Arc;

use serde_json::{Value, json};

use super::Answer;
use super::session::Session;
use super::subject::Subject;
use crate::analysis::{minimal_semiflows, minimal_siphons, structural_classes};
use crate::control::Es2pr;
use crate::fault::Result;
use crate::model::{Purpose, Railway};
use crate::net::{Net, PlaceId};
use crate::rail::limit_label;
use crate::settings;
use crate::words::{count, list, weighted_sum};

pub(super) fn run(session: &Session) -> Result<Answer> {
    let mut answer = Answer::default();
    let net = match session.railway_or_net()? {
        Subject::Railway(file) => {
            let limit = limit_label(file.scenario.usual_limit());
            answer.say(format!(
                "This is the railway's net with {limit}, before any supervisor against deadlock is added."
            ));
            Railway::unsupervised(Arc::new(file.layout()?))
                .net(file.scenario.usual_limit(), &Purpose::Untimed)?
                .net
        }
        Subject::Net(file, _) => file.net,
    };
    let (places, transitions, arcs) = (net.places.len(), net.transitions.len(), net.arcs().count());
    let (classes, not_es2pr) =
        (structural_classes(&net), Es2pr::of(&net).err().map(|reason| reason.to_string()));
    let sizes = [count(places, "place"), count(transitions, "transition"), count(arcs, "arc")];
    answer.say(format!("{}: {}.", net.name, list(sizes, "and")));
    answer.say(format!("Class: {}.", list(&classes, "and")));
    answer.say(
        not_es2pr
            .as_ref()
            .map_or("It is an ES2PR net.".to_owned(), |reason| format!("It is no ES2PR net: {reason}.")),
    );
    answer.json = json!({
        "places": places, "transitions": transitions, "arcs": arcs, "classes": classes,
        "es2pr": not_es2pr.is_none(), "not_es2pr_because": not_es2pr, "semiflows": null, "siphons": null,
    });
    // Either list may be too long to find, and the rest is still worth showing. Only the siphons were asked for.
    if add_semiflows(&mut answer, &net).is_err() {
        answer.say("\nThe minimal P-semiflows are too many or too heavy to list.");
    }
    if session.settings.is_given(&settings::SIPHONS) {
        answer.fault = add_siphons(&mut answer, &net).err();
    }
    Ok(answer)
}

fn add_semiflows(answer: &mut Answer, net: &Net) -> Result<()> {
    let (semiflows, mut objects) = (minimal_semiflows(net)?, Vec::<Value>::new());
    answer.say(format!("\n{}", count(semiflows.len(), "minimal P-semiflow")));
    for semiflow in &semiflows {
        let named = || semiflow.iter().map(|&(place, weight)| (net.place_name(place), weight));
        let weighted = |&(place, weight): &(PlaceId, u64)| {
            u128::from(weight) * u128::from(net.places[place.index()].initial)
        };
        answer.bullets([format!(
            "{} = {}",
            weighted_sum(named()),
            semiflow.iter().map(weighted).sum::<u128>()
        )]);
        objects.push(named().collect());
    }
    answer.json["semiflows"] = objects.into();
    Ok(())
}

fn add_siphons(answer: &mut Answer, net: &Net) -> Result<()> {
    let names =
        |siphon: Vec<PlaceId>| siphon.into_iter().map(|place| net.place_name(place)).collect::<Vec<_>>();
    let siphons: Vec<Vec<&str>> = minimal_siphons(net)?.into_iter().map(names).collect();
    answer.say(format!("\n{}", count(siphons.len(), "minimal siphon")));
    answer.bullets(siphons.iter().map(|siphon| format!("{{{}}}", siphon.join(", "))));
    answer.json["siphons"] = json!(siphons);
    Ok(())
}
