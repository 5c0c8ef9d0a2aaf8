//! The `<toolspecific>` labels in which railnet keeps what standard PNML has no words for.

use super::net_builder::NetBuilder;
use super::xml::Element;
use crate::cells::number::number;
use crate::fault::{Result, refuse};
use crate::net::{Clock, Distribution, Expr, Servers, Time, Transition};
use crate::words::keyword;

const VERSION: &str = "1";

/// What railnet's label on a node holds. Anything more is from a later release, and would be misread.
fn content<'a>(node: Element<'a>) -> Result<Option<Element<'a>>> {
    let mut items = Vec::new();
    for label in node.labels_of("railnet") {
        if let Some(version) = label.attribute("version").filter(|version| *version != VERSION) {
            return Err(label.fault(format_args!(
                "version {version} of railnet's labels is not known to this railnet; install a newer one"
            )));
        }
        label.allow_attributes(|name| ["tool", "version"].contains(&name))?;
        items.extend(label.children());
    }
    if let Some(second) = items.get(1) {
        return Err(second.fault(format_args!(
            "<{}> is a second railnet label on this <{}>; keep one",
            second.tag(),
            node.tag()
        )));
    }
    Ok(items.pop())
}

pub(super) fn check(node: Element) -> Result<()> {
    let Some(item) = content(node)? else { return Ok(()) };
    let attributes: &[&str] = match (node.tag(), item.tag()) {
        ("place", "tracked") => &[],
        ("place", "end") => &["tokens"],
        ("transition", "immediate") => &["priority", "weight", "order", "branch", "fallback"],
        ("transition", "exponential") => &["rate", "servers", "clock", "branch", "fallback"],
        ("transition", "delay") => &["distribution", "mean", "spread", "clock"],
        ("transition", "planned") => {
            &["distribution", "mean", "spread", "not-before", "incidents", "incident-mean", "day-spread"]
        }
        ("transition", "due") => {
            &["at", "late-share", "late-mean", "incidents", "incident-mean", "day-spread"]
        }
        ("transition", "timetable") => &["times", "period"],
        (node, other) => {
            return Err(item.fault(format_args!(
                "<{other}> on a <{node}> is not known to this railnet; install a newer one"
            )));
        }
    };
    item.allow_attributes(|name| {
        attributes.contains(&name) || name == "control" && node.tag() == "transition"
    })?;
    item.allow_children(|_| false)
}

fn wrapped(content: &str) -> String {
    format!(r#"<toolspecific tool="railnet" version="{VERSION}">{content}</toolspecific>"#)
}

pub(super) fn is_tracked(place: Element) -> bool {
    place.labels_of("railnet").any(|label| label.child("tracked").is_some())
}

pub(super) fn end(place: Element) -> Result<Option<u32>> {
    let label = place.labels_of("railnet").find_map(|label| label.child("end"));
    label.map(|end| crate::cells::number::whole(end.attribute("tokens").unwrap_or_default())).transpose()
}

pub(super) fn write_place(place: &crate::net::Place) -> String {
    match place.end {
        Some(tokens) => wrapped(&format!(r#"<end tokens="{tokens}"/>"#)),
        None if place.tracked => wrapped("<tracked/>"),
        None => String::new(),
    }
}

pub(super) fn timing<'a>(transition: Element<'a>) -> Option<Element<'a>> {
    transition.labels_of("railnet").flat_map(Element::children).next()
}

pub(super) fn read_timing(timing: Element, name: &str, builder: &NetBuilder) -> Result<Transition> {
    let value = |key: &str| timing.attribute(key).unwrap_or_default();
    let time = |text: &str| Time::minutes(number(text)?);
    let distribution = || Distribution::new(value("distribution").parse()?, number(value("spread"))?);
    let clock = match timing.tag() {
        "immediate" => Clock::Immediate {
            priority: builder.parameters.count(value("priority"))?,
            weight: builder.expression(value("weight"))?,
        },
        "exponential" => {
            let servers = match value("servers") {
                "infinite" => Servers::Infinite,
                "per-token" => Servers::PerToken,
                "1" => Servers::Single,
                count => Servers::UpTo(builder.parameters.count(count)?),
            };
            Clock::Exponential { rate: builder.expression(value("rate"))?, servers }
        }
        "delay" => Clock::General { mean: time(value("mean"))?, distribution: distribution()? },
        "planned" => Clock::Planned {
            needs: time(value("mean"))?,
            distribution: distribution()?,
            not_before: time(value("not-before"))?,
        },
        "due" => Clock::Due {
            at: time(value("at"))?,
            late_share: number(value("late-share"))?,
            late_mean: time(value("late-mean"))?,
        },
        "timetable" => {
            let (times, period) = (
                value("times").split_whitespace().map(|text| Ok(time(text)?)).collect::<Result<Vec<_>>>()?,
                time(value("period"))?,
            );
            let span =
                times.last().zip(times.first()).map(|(last, first)| last.as_minutes() - first.as_minutes());
            if !times.is_sorted() || span.is_none_or(|span| span >= period.as_minutes()) {
                refuse!("the timetable of \"{name}\" needs rising times within its period");
            }
            Clock::Timetable { times: times.into(), period }
        }
        other => refuse!("the timing <{other}> is not known to this railnet; install a newer one"),
    };
    let oldest_first = match timing.attribute("order") {
        None => false,
        Some(order) => keyword("order", order, &[("oldest-first", true)])?,
    };
    let branch = timing.attribute("branch").map(crate::cells::number::whole).transpose()?;
    let fallback = timing.attribute("fallback").map_or(Ok(0), crate::cells::number::whole)?;
    let mut disturbance = None;
    if timing.attribute("day-spread").is_some() {
        let (incidents, day_spread) = (number(value("incidents"))?, number(value("day-spread"))?);
        let is_timetabled = matches!(clock, Clock::Planned { .. } | Clock::Due { .. });
        if !is_timetabled || !(0.0..=1e7).contains(&incidents) || !(0.0..=5.0).contains(&day_spread) {
            refuse!("the incidents of \"{name}\" cannot be used; export the net again");
        }
        let incident_mean = time(value("incident-mean"))?;
        disturbance = Some(Box::new(crate::net::Disturbance { incidents, incident_mean, day_spread }));
    }
    let control = timing.attribute("control").map_or(Ok(Default::default()), str::parse)?;
    Ok(Transition {
        control,
        oldest_first,
        branch,
        fallback,
        disturbance,
        ..Transition::with_clock(name, clock)
    })
}

/// `text` spells an expression, ready for an attribute.
pub(super) fn write_timing(transition: &Transition, text: &dyn Fn(&Expr) -> String) -> String {
    let timing = match &transition.clock {
        Clock::Immediate { priority, weight } => {
            format!(r#"immediate priority="{priority}" weight="{}""#, text(weight))
        }
        Clock::Exponential { rate, servers } => {
            let servers = match servers {
                Servers::Single => "1".to_owned(),
                Servers::UpTo(most) => most.to_string(),
                Servers::Infinite => "infinite".to_owned(),
                Servers::PerToken => "per-token".to_owned(),
            };
            format!(r#"exponential rate="{}" servers="{servers}""#, text(rate))
        }
        Clock::General { mean, distribution } => format!("delay {}", delay_attributes(*mean, *distribution)),
        Clock::Planned { needs, distribution, not_before } => {
            format!(
                r#"planned {} not-before="{}""#,
                delay_attributes(*needs, *distribution),
                not_before.as_minutes()
            )
        }
        Clock::Due { at, late_share, late_mean } => {
            format!(
                r#"due at="{}" late-share="{late_share}" late-mean="{}""#,
                at.as_minutes(),
                late_mean.as_minutes()
            )
        }
        Clock::Timetable { times, period } => {
            let times: Vec<String> = times.iter().map(|time| time.as_minutes().to_string()).collect();
            format!(r#"timetable times="{}" period="{}""#, times.join(" "), period.as_minutes())
        }
    };
    let order = if transition.oldest_first { r#" order="oldest-first""# } else { "" };
    let clock = transition.choice.map_or(String::new(), |group| format!(r#" clock="c{group}""#));
    let branch = transition.branch.map_or(String::new(), |branch| format!(r#" branch="{branch}""#));
    let fallback = if transition.fallback > 0 {
        format!(r#" fallback="{}""#, transition.fallback)
    } else {
        String::new()
    };
    let disturbance = transition.disturbance.as_ref().map_or(String::new(), |own| {
        let (incidents, mean, spread) = (own.incidents, own.incident_mean.as_minutes(), own.day_spread);
        format!(r#" incidents="{incidents}" incident-mean="{mean}" day-spread="{spread}""#)
    });
    wrapped(&format!(
        r#"<{timing}{disturbance}{order}{clock}{branch}{fallback} control="{}"/>"#,
        transition.control
    ))
}

fn delay_attributes(mean: Time, distribution: Distribution) -> String {
    let (family, spread) = (distribution.family(), distribution.spread());
    format!(r#"distribution="{family}" mean="{}" spread="{spread}""#, mean.as_minutes())
}
