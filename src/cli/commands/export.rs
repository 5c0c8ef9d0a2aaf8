//! `railnet export`.

use std::path::PathBuf;

use crate::cli::flags::{Exploration, Shared};
use crate::cli::invocation::Invocation;
use crate::cli::progress::Terminal;
use crate::cli::publish::picture_bytes;
use crate::cli::subject::{Either, Subject};
use crate::cli::{Outcome, console, settings};
use crate::fault::{Fault, Result, refuse};
use crate::format::extension_of;
use crate::format::nets::{Grid, Written, write_dot, write_pnml, write_pnpro};
use crate::message::message;
use crate::model::{Purpose, Railway, with_constant_rates};
use crate::net::{Net, Transition};
use crate::proof::{as_monitors, supervised};
use crate::rail::{Dispatch, Layout, Scenario, Supervisor};
use crate::report::{net_picture, track_diagram};
use crate::results::Folder;
use crate::words::keyword;

/// A picture should not wait long for monitors that would only clutter it.
const MOST_MARKINGS_FOR_PICTURES: usize = 300_000;

#[derive(clap::Args)]
pub(in crate::cli) struct Export {
    /// The file to write: .pnml, .pnpro, .dot, .svg or .png
    #[arg(long, value_name = "FILE")]
    to: PathBuf,
    /// Draw the track diagram in place of the net
    #[arg(long)]
    diagram: bool,
    /// Write the net of `study` with this many opposing trains, in place of that of `compare`
    #[arg(long, value_name = "K", conflicts_with = "diagram")]
    opposing: Option<u32>,
    /// In a railway's PNPRO, use more transitions in place of rates that depend on the marking, as Storm and GreatSPN's standard solvers need
    #[arg(long)]
    constant_rates: bool,
    #[command(flatten)]
    exploration: Exploration,
    #[command(flatten)]
    input: Either,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Pnml,
    Pnpro,
    Dot,
    Svg,
    Png,
}

impl Format {
    fn write(self, net: &Net, grid: &Grid, is_railway: bool, notes: &[String]) -> Result<Vec<u8>> {
        let Written { text, notices } = match self {
            Self::Pnml => write_pnml(net, grid),
            Self::Pnpro => write_pnpro(net, grid)?,
            Self::Dot => write_dot(net, grid, notes),
            Self::Svg | Self::Png => {
                return picture_bytes(&net_picture(net, grid, !is_railway, notes), self == Self::Png);
            }
        };
        for notice in &notices {
            console::tell("note", notice);
        }
        Ok(text.into_bytes())
    }
}

/// Its clocks know no times of day, and none runs for each token unless it is exponential.
fn unfit_for_pnpro(scenario: &Scenario) -> Option<(&'static str, &'static str)> {
    let is_regular = scenario.services.iter().any(|service| service.demand.period().is_some());
    let features = [
        (scenario.timetable.is_some(), "a timetable", "leave it out"),
        (!scenario.closures.is_empty(), "a closure", "leave it out"),
        (scenario.separation.as_minutes() > 0.0, "a separation", "use --separation 0"),
        (is_regular, "a demand at fixed times", "use --trains-per-hour"),
    ];
    features.into_iter().find(|(is_used, ..)| *is_used).map(|(_, feature, remedy)| (feature, remedy))
}

impl Export {
    fn railway(&self, layout: Layout, shared: &Shared, format: Format) -> Result<Vec<u8>> {
        let is_as_planned = shared.as_planned && layout.scenario.timetable.is_some();
        let scenario =
            &if is_as_planned { layout.scenario.clone().without_chance() } else { layout.scenario.clone() };
        let layout = layout.changed_to(scenario)?;
        if self.diagram {
            return picture_bytes(
                &track_diagram(&layout, &scenario.name, scenario.note.as_slice()),
                format == Format::Png,
            );
        }
        if scenario.dispatch != Dispatch::FirstCome {
            refuse!(
                "a net's file cannot carry the {} dispatcher; add --dispatch first-come",
                scenario.dispatch
            );
        }
        if let Some((feature, remedy)) = unfit_for_pnpro(scenario).filter(|_| format == Format::Pnpro) {
            return Err(Fault::Failed(message!(
                "PNPRO cannot hold {feature}, so nothing was written; {remedy}, or export to .pnml"
            )));
        } else if self.opposing.is_some() && scenario.timetable.is_some() {
            refuse!("the net of `study` has no timetable; leave out --opposing or the timetable");
        }
        let purpose = self
            .opposing
            .map_or(Ok(Purpose::Traffic), |opposing| Purpose::traversal(&layout, 0.into(), opposing))?;
        let limit =
            self.opposing.map_or(scenario.binding_limit(), |opposing| scenario.traversal_limit(opposing));
        let mut notes = vec![settings::in_words(scenario, shared, &limit.to_string()).stored()];
        let is_picture = !matches!(format, Format::Pnml | Format::Pnpro);
        let most = self.exploration.max_markings.min(if is_picture {
            MOST_MARKINGS_FOR_PICTURES
        } else {
            usize::MAX
        });
        let built = match Terminal::during("computing monitors", || {
            as_monitors(layout.clone(), limit, &purpose, most)
        }) {
            Err(Fault::TooLarge(_) | Fault::Failed(_)) if is_picture => {
                notes.push(format!(
                    "The {} supervisor is not drawn: it cannot be had as a short list of monitors here.",
                    scenario.supervisor
                ));
                Railway::unsupervised(layout.into()).net(limit, &purpose)?
            }
            Err(error) if scenario.timetable.is_some() && scenario.supervisor != Supervisor::None => {
                return Err(error.saying(message!("the supervisor of so many timetabled trains cannot be written as monitors; add {}, or give a low {} or fewer trains", crate::settings::SUPERVISOR.with("none"), crate::settings::LIMIT)));
            }
            built => built?,
        };
        let built = if self.constant_rates { with_constant_rates(built)? } else { built };
        for sentence in &notes {
            console::say(sentence);
        }
        let bytes = format.write(&built.net, &Grid::of_railway(&built), true, &notes)?;
        if format == Format::Pnpro && built.net.transitions.iter().any(Transition::has_clock_per_token) {
            console::tell(
                "note",
                "some rates depend on the marking, which Storm and GreatSPN's standard solvers do not read; for them, add --constant-rates",
            );
        }
        Ok(bytes)
    }

    pub fn run(self, invocation: &Invocation) -> Result<Outcome> {
        let shared = &self.input.shared;
        let formats = [
            ("pnml", Format::Pnml),
            ("pnpro", Format::Pnpro),
            ("dot", Format::Dot),
            ("svg", Format::Svg),
            ("png", Format::Png),
        ];
        let format = keyword("extension", &extension_of(&self.to), &formats)
            .map_err(|error| error.at(self.to.display()))?;
        if self.diagram && !matches!(format, Format::Svg | Format::Png) {
            refuse!(
                "{}: a track diagram is written as .svg or .png; end the name with one of them",
                self.to.display()
            );
        }
        if self.constant_rates && format != Format::Pnpro {
            refuse!(
                "{}: --constant-rates is for PNPRO; end the name with .pnpro, or leave the flag out",
                self.to.display()
            );
        }
        let subject = self.input.open(invocation)?;
        let (output, name) = Folder::prepare_file(&self.to, &invocation.record(subject.inputs()))?;
        let bytes = match &subject {
            Subject::Railway(file) => self.railway(file.layout()?, shared, format)?,
            Subject::Net(_, input) if self.diagram || self.constant_rates || self.opposing.is_some() => {
                refuse!(
                    "{}: --diagram, --opposing and --constant-rates are for railways, and this is a net; leave them out",
                    input.file
                )
            }
            Subject::Net(file, _) => {
                let net = supervised(
                    &file.net,
                    shared.one_supervisor()?,
                    shared.limit,
                    self.exploration.max_markings,
                )?;
                if net.guard.is_some() {
                    return Err(Fault::Failed(message!(
                        "the maximal supervisor cannot be written as monitors here: it has forbidden patterns, which `railnet supervise` lists; leave out --supervisor"
                    )));
                }
                format.write(
                    &net,
                    &Grid::of_net(&net, net.places.len() - file.net.places.len()),
                    false,
                    &[],
                )?
            }
        };
        console::wrote(&output.write(vec![(name, bytes)], None, &console::Console)?);
        Ok(Outcome::Done)
    }
}
