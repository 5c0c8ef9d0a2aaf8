//! `railnet info`.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::analysis::{minimal_semiflows, minimal_siphons, structural_classes};
use crate::cli::invocation::Invocation;
use crate::cli::subject::{Either, Subject};
use crate::cli::{Outcome, console};
use crate::control::Es2pr;
use crate::fault::Result;
use crate::model::{Purpose, Railway};
use crate::net::PlaceId;

use crate::words::{count, list, weighted_sum};

#[derive(clap::Args)]
pub(in crate::cli) struct Info {
    /// List the minimal siphons too
    #[arg(long)]
    siphons: bool,
    #[command(flatten)]
    input: Either,
}

impl Info {
    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let net = match self.input.open(invocation)? {
            Subject::Railway(file) => {
                Railway::unsupervised(Arc::new(file.layout()?))
                    .net(file.scenario.usual_limit(), &Purpose::Untimed)?
                    .net
            }
            Subject::Net(file, _) => file.net,
        };
        let (places, transitions, arcs) = (net.places.len(), net.transitions.len(), net.arcs().count());
        let (classes, not_es2pr) =
            (structural_classes(&net), Es2pr::of(&net).err().map(|reason| reason.to_string()));
        let as_json = self.input.shared.json;
        if !as_json {
            console::say(format_args!(
                "{}: {}, {} and {}.",
                net.name,
                count(places, "place"),
                count(transitions, "transition"),
                count(arcs, "arc")
            ));
            console::say(format_args!("Class: {}.", list(&classes, "and")));
            console::say(
                not_es2pr.as_ref().map_or("It is an ES2PR net.".to_owned(), |reason| {
                    format!("It is no ES2PR net: {reason}.")
                }),
            );
        }
        let semiflows = minimal_semiflows(&net);
        let named = |semiflow: &[(PlaceId, u64)]| {
            semiflow.iter().map(|&(place, weight)| (net.place_name(place), weight)).collect::<Vec<_>>()
        };
        let names =
            |siphon: Vec<PlaceId>| siphon.into_iter().map(|place| net.place_name(place)).collect::<Vec<_>>();
        let siphons: Option<Vec<_>> = self
            .siphons
            .then(|| minimal_siphons(&net))
            .transpose()?
            .map(|siphons| siphons.into_iter().map(names).collect());
        if as_json {
            let as_objects = |semiflows: &Vec<Vec<_>>| {
                semiflows
                    .iter()
                    .map(|semiflow| named(semiflow).into_iter().collect::<Value>())
                    .collect::<Value>()
            };
            console::json(&json!({
                "places": places, "transitions": transitions, "arcs": arcs, "classes": classes,
                "es2pr": not_es2pr.is_none(), "not_es2pr_because": not_es2pr, "semiflows": semiflows.as_ref().ok().map(as_objects), "siphons": siphons,
            }));
            return Ok(semiflows.map(|_| Outcome::Done)?);
        }
        let semiflows = semiflows?;
        console::say(format_args!("\n{}", count(semiflows.len(), "minimal P-semiflow")));
        console::bullets(semiflows.iter().map(|semiflow| {
            let tokens: u128 = semiflow
                .iter()
                .map(|&(place, weight)| u128::from(weight) * u128::from(net.places[place.index()].initial))
                .sum();
            format!("{} = {tokens}", weighted_sum(named(semiflow)))
        }));
        if let Some(siphons) = siphons {
            console::say(format_args!("\n{}", count(siphons.len(), "minimal siphon")));
            console::bullets(siphons.iter().map(|siphon| format!("{{{}}}", siphon.join(", "))));
        }
        Ok(Outcome::Done)
    }
}
