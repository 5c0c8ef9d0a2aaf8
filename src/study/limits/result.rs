//! The result of the limits study, worked out from its tally.

use super::advice;
use super::tally::{Case, CaseSums, LimitsTally, PAIRED, Plan};
use crate::net::Time;
use crate::rail::Heading;
use crate::stats::{Covariance, Estimate, Histogram, Merge};
use crate::study::runner::services::total;
use crate::study::warning::Cause;
use crate::study::{DisruptionCost, Tail, Warning};

/// The result of the limits study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Comparison {
    /// Each scenario in turn under each limit.
    pub results: Vec<LimitResult>,
    /// The position of the recommended result, unless none qualifies.
    pub recommended: Option<usize>,
    /// The runs of each.
    pub runs: u64,
    /// The time left out at the start of each run.
    pub warm_up: Time,
    /// The measured time of each run.
    pub duration: Time,
    /// Reasons for caution.
    pub warnings: Vec<Warning>,
    pub(crate) plan: Plan,
    /// How the recommendation was made, as a clause.
    pub(crate) rule: String,
}

/// One scenario under one limit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LimitResult {
    /// The admission limit.
    pub limit: u32,
    /// All services together.
    pub all: ServiceResult,
    /// Each service.
    pub services: Vec<ServiceResult>,
    /// The runs that deadlocked, even in part.
    pub deadlocked: u64,
    /// The share of all trains whose journey takes longer than each time that was asked for, the shortest first.
    /// Under a finite demand the wait for admission counts.
    pub tail: Vec<Tail>,
    /// Whether a demand is so near the capacity that the runs cannot tell if it is carried.
    pub(crate) is_undecided: bool,
    pub(crate) case: Case,
    pub(crate) sections: Vec<SectionLoad>,
    /// Paired, and less the recommended result or else the first.
    pub(crate) difference: Difference,
    pub(crate) disruption: Option<DisruptionCost>,
}

/// What one service, or all together, got. Times are in minutes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ServiceResult {
    /// The service's name, or `all`.
    pub name: String,
    /// The trains that leave per hour.
    pub trains_per_hour: Estimate,
    /// The mean time from admission to leaving, if any train left.
    pub mean_min: Option<Estimate>,
    /// Its 95th percentile, to within 0.1%.
    pub p95_min: Option<f64>,
    /// The mean number of trains inside.
    pub trains_inside: f64,
    /// Whether more trains come than get through.
    pub overloaded: bool,
    /// Whether other services keep it from tracks that it could use.
    pub starved: bool,
    /// Whether it carries under half of what comes the other way, both having endless demand.
    pub lopsided: bool,
    /// The mean wait for admission. This and the next three need a finite demand that is carried.
    pub wait_min: Option<Estimate>,
    /// The mean time from being due to leaving.
    pub journey_min: Option<Estimate>,
    /// Its 95th percentile.
    pub journey_p95_min: Option<f64>,
    /// The share of trains within the lateness.
    pub on_time: Option<Estimate>,
    /// The exact throughput, if asked for and found.
    pub exact_trains_per_hour: Option<f64>,
    /// The exact mean time, if asked for and found.
    pub exact_mean_min: Option<f64>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Difference {
    pub trains_per_hour: Option<Estimate>,
    pub mean_min: Option<Estimate>,
    pub journey_min: Option<Estimate>,
}

#[derive(Debug, Clone)]
pub(crate) struct SectionLoad {
    pub name: String,
    /// The share of its capacity that holds a train, and the share that holds a running one.
    pub occupied: f64,
    pub running: f64,
    /// Of a double track, the heading and the running share of its busier track.
    pub busier_track: Option<(Heading, f64)>,
    /// The minutes waited there, per train of the whole railway.
    pub wait_min: Option<f64>,
    /// A wait is what is left of a stay after the mean running time, so one under this may be only chance.
    pub wait_noise: f64,
}

impl SectionLoad {
    /// The running share where it is highest. One track of a pair cannot lend its time to the other.
    pub fn load(&self) -> f64 {
        self.busier_track.map_or(self.running, |(_, share)| share)
    }
}

impl LimitResult {
    /// Whether it serves some trains at the cost of others.
    pub(crate) fn is_unfair(&self) -> bool {
        self.all.starved || self.all.lopsided
    }

    /// The bottleneck, and then up to four sections that are nearly as busy.
    pub(crate) fn bottlenecks(&self) -> Vec<&SectionLoad> {
        const MOST_NAMED: usize = 5;
        // Running trains make a bottleneck. Waiting ones only show where its queue is.
        let mut sections: Vec<&SectionLoad> =
            self.sections.iter().filter(|section| section.load() > 0.0).collect();
        sections.sort_by(|a, b| b.load().total_cmp(&a.load()));
        let highest = sections.first().map_or(0.0, |busiest| busiest.load());
        sections.into_iter().take(MOST_NAMED).filter(|section| section.load() >= 0.98 * highest).collect()
    }

    pub(crate) fn is_overloaded(&self) -> bool {
        self.all.overloaded
    }

    /// Whether its times can be set beside others. A queue that may grow without end has none.
    pub(crate) fn is_sound(&self) -> bool {
        self.deadlocked == 0 && !self.is_overloaded() && !self.is_undecided
    }

    /// The section where trains wait longest, if any wait to speak of.
    pub(crate) fn longest_wait(&self) -> Option<(&SectionLoad, f64)> {
        let waits = self.sections.iter().filter_map(|section| Some((section, section.wait_min?)));
        waits
            .filter(|(section, wait)| *wait >= section.wait_noise.max(0.05))
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Comparison {
    /// Whether any service has a finite demand.
    pub(crate) fn has_demand(&self) -> bool {
        self.plan.cases.iter().flat_map(|case| &case.services).any(|(_, is_finite)| *is_finite)
    }

    pub(crate) fn recommends(&self, result: &LimitResult) -> bool {
        self.recommended.is_some() && std::ptr::eq(result, self.baseline())
    }

    pub(crate) fn baseline(&self) -> &LimitResult {
        &self.results[self.recommended.unwrap_or(0)]
    }

    /// The same with exact totals and differences in place of their estimates, if every case that runs has them.
    pub(crate) fn solved(&self) -> Option<Self> {
        let mut exact = Self { results: solved(&self.results)?, ..self.clone() };
        let base = exact.baseline().all.clone();
        // Exact values have six digits.
        let gap = |own: f64, base: f64| {
            Estimate::exact(if (own - base).abs() > 1e-6 * base { own - base } else { 0.0 })
        };
        for LimitResult { all, difference, .. } in &mut exact.results {
            difference.trains_per_hour = Some(gap(all.trains_per_hour.mean, base.trains_per_hour.mean));
            difference.mean_min = all.mean_min.zip(base.mean_min).map(|(own, base)| gap(own.mean, base.mean));
        }
        Some(exact)
    }

    /// Per result, whether its time is within the user's bounds, by the values that decided the recommendation.
    pub(crate) fn within_bounds(&self) -> Vec<bool> {
        let solved = solved(&self.results);
        let judged = solved.as_ref().unwrap_or(&self.results);
        judged.iter().map(|result| advice::keeps_bounds(&self.plan, result)).collect()
    }
}

fn solved(results: &[LimitResult]) -> Option<Vec<LimitResult>> {
    let mut results = results.to_vec();
    for LimitResult { all, .. } in results.iter_mut().filter(|result| result.deadlocked == 0) {
        all.trains_per_hour = Estimate::exact(all.exact_trains_per_hour?);
        all.mean_min = Some(Estimate::exact(all.exact_mean_min?));
    }
    results.iter().any(|result| result.deadlocked == 0).then_some(results)
}

impl LimitsTally {
    /// Needs at least one run.
    pub fn result(&self) -> Comparison {
        let (plan, runs) = (&self.plan, self.sums.runs());
        let mut warnings = plan.warnings.clone();
        let mut results: Vec<LimitResult> = plan
            .cases
            .iter()
            .zip(&self.sums.cases)
            .map(|(case, sums)| self.result_of(case, sums, &mut warnings))
            .collect();
        warnings.extend(advice::on_duration(plan, &results));
        if runs == 1 {
            warnings.push(Cause::OneRun.of(""));
        }
        let (recommended, rule) = advice::recommend(plan, solved(&results).as_deref().unwrap_or(&results));
        let baseline = recommended.unwrap_or(0);
        let has_journey = results[baseline].all.journey_min.is_some();
        for (index, result) in results.iter_mut().enumerate() {
            result.difference =
                self.difference(index, baseline, has_journey && result.all.journey_min.is_some());
        }
        Comparison {
            results,
            recommended,
            runs,
            warm_up: plan.warm_up,
            duration: plan.duration,
            warnings,
            plan: plan.clone(),
            rule,
        }
    }

    fn difference(&self, case: usize, baseline: usize, has_journey: bool) -> Difference {
        let paired = &self.sums.paired;
        let [mine, theirs] = [case, baseline].map(|case| case * PAIRED.len());
        let per_train =
            |offset: usize| {
                Some(paired.estimate(
                    &paired.ratio(mine + offset, mine)?.minus(paired.ratio(theirs + offset, theirs)?),
                ))
            };
        Difference {
            trains_per_hour: Some(
                self.per_hour(paired.estimate(&paired.mean(mine).minus(paired.mean(theirs)))),
            ),
            mean_min: per_train(1),
            journey_min: per_train(2).filter(|_| has_journey),
        }
    }

    fn per_hour(&self, per_run: Estimate) -> Estimate {
        let hours = self.plan.duration.as_hours();
        Estimate { mean: per_run.mean / hours, ci95: per_run.ci95.map(|width| width / hours) }
    }

    fn result_of(&self, case: &Case, sums: &CaseSums, warnings: &mut Vec<Warning>) -> LimitResult {
        let mut pooled: Vec<Histogram> = Vec::new();
        let mut services = Vec::new();
        for (index, (name, is_finite)) in case.services.iter().enumerate() {
            pooled.merge(&sums.histograms[index]);
            let overloaded = *is_finite && advice::is_overloaded(case.backlog(index), &sums.services[index]);
            let mut service =
                self.service(name, &sums.services[index], &sums.histograms[index], *is_finite, overloaded);
            (service.starved, service.lopsided) =
                (advice::starves(sums, index), advice::is_lopsided(sums, index));
            services.push(service);
        }
        let totals = &sums.services[services.len()];
        let mut all = self.service(
            "all",
            totals,
            &pooled,
            case.has_only_finite_demand(),
            services.iter().any(|service| service.overloaded),
        );
        all.starved = services.iter().any(|service| service.starved);
        all.lopsided = services.iter().any(|service| service.lopsided);
        for (service, exact) in services.iter_mut().chain([&mut all]).zip(&case.exact) {
            (service.exact_trains_per_hour, service.exact_mean_min) =
                (Some(exact.trains_per_hour), exact.mean_min);
        }
        let under_way = totals.total(total::JOURNEY) / totals.count as f64 / self.plan.duration.as_minutes();
        let tail_over = |(time, sums): (&f64, &Covariance)| match all.overloaded {
            true => Tail::unknown(*time),
            false => Tail::of_trains(*time, sums, under_way.max(all.trains_inside)),
        };
        let mut result = LimitResult {
            tail: self.plan.exceed.iter().zip(&sums.over).map(tail_over).collect(),
            is_undecided: false,
            limit: case.limit,
            all,
            services,
            deadlocked: sums.deadlocks.count,
            case: case.clone(),
            sections: self.sections(case, sums),
            difference: Difference::default(),
            disruption: DisruptionCost::of(&sums.disruption, false),
        };
        let causes = advice::on_case(&result, sums, &self.plan);
        result.is_undecided = causes.iter().any(|cause| matches!(cause, Cause::NearCapacity { .. }));
        warnings.extend(causes.into_iter().map(|cause| cause.of(&case.label)));
        result
    }

    fn sections(&self, case: &Case, sums: &CaseSums) -> Vec<SectionLoad> {
        let totals = &sums.services[case.services.len()];
        let (minutes, trains) =
            (self.plan.duration.as_minutes() * totals.count as f64, totals.total(total::TRAINS));
        let mut sections = Vec::new();
        for (index, (name, capacity)) in case.sections.iter().enumerate() {
            let (presence, available) = (sums.presence[index].value(), minutes * f64::from(*capacity));
            let running = sums.running[index].value().min(presence);
            let busier_track = match sums.running_by_track.get(index).map(Vec::as_slice) {
                Some([down, up]) if down.value() >= up.value() => Some((Heading::Down, down.value())),
                Some([_, up]) => Some((Heading::Up, up.value())),
                _ => None,
            };
            sections.push(SectionLoad {
                name: name.clone(),
                occupied: presence / available,
                running: running / available,
                busier_track: busier_track
                    .map(|(heading, running)| (heading, (2.0 * running / available).min(1.0))),
                wait_min: (trains > 0.0).then(|| (presence - running) / trains),
                wait_noise: 3.0 * running / trains.max(1.0).powf(1.5),
            });
        }
        sections
    }

    fn service(
        &self,
        name: &str,
        sums: &Covariance,
        histograms: &[Histogram],
        is_finite: bool,
        overloaded: bool,
    ) -> ServiceResult {
        let per_train = |index: usize| sums.ratio(index, total::TRAINS);
        let journey = per_train(total::JOURNEY).filter(|_| is_finite && !overloaded);
        ServiceResult {
            name: name.to_owned(),
            trains_per_hour: self.per_hour(sums.estimate(&sums.mean(total::TRAINS))),
            mean_min: per_train(total::TIME).map(|time| sums.estimate(&time)),
            p95_min: histograms[0].quantile(0.95),
            trains_inside: sums.total(total::PRESENCE) / sums.count as f64 / self.plan.duration.as_minutes(),
            overloaded,
            starved: false,
            lopsided: false,
            wait_min: journey
                .clone()
                .zip(per_train(total::TIME))
                .map(|(journey, time)| sums.estimate(&journey.minus(time))),
            journey_p95_min: journey.as_ref().and_then(|_| histograms[1].quantile(0.95)),
            on_time: journey.as_ref().and(per_train(total::ON_TIME)).map(|share| sums.estimate(&share)),
            journey_min: journey.map(|journey| sums.estimate(&journey)),
            exact_trains_per_hour: None,
            exact_mean_min: None,
        }
    }
}
