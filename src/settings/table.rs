//! The rows. Their order is that of the help, and of the flags in a recorded command.
//!
//! Two rows may share a key if no command takes both.

use super::commands::Command::*;
use super::commands::Commands;
use super::kinds::{
    self, COUNTS, FREE_TEXT, Form, Kind, LIMIT_LIST, NAME, NUMBER, PATH, Range, SHARE, SWITCH, TIME,
    TIME_LIST,
};
use super::kinds::{count, keyword};
use super::row::{Need, Query, Row, Setting, When};
use super::{Quantity, choices};
use crate::net::{Family, Time};

const fn of(commands: &[super::Command]) -> Commands {
    Commands::of(commands)
}

const OF_SERVICES: Commands = of(&[Study, Compare]);
const OF_TIMETABLES: Commands = of(&[Calibrate, Punctuality, Schedule]);
/// These run a timetable if there is one.
const WITH_DELAYS: Commands = OF_TIMETABLES.and(&[Capacity, Improve, Report, Trace, Export]);
const WITH_PLAN: Commands = WITH_DELAYS.and(&[Check]);
const TIMED: Commands = WITH_DELAYS.and(&[Study, Compare]);
const TIMED_IN_DETAIL: Commands = TIMED.but(&[Calibrate, Punctuality, Schedule]);
const WITH_NETS: Commands = TIMED.and(&[Verify, Supervise, Play, Info]);
const WITH_RAILWAYS: Commands = WITH_NETS.and(&[Check]);
const WITH_RUNS: Commands = TIMED.but(&[Export]).and(&[Simulate]);
const WITH_LONG_RUNS: Commands = of(&[Compare, Report]);
const WITH_GRAPH: Commands = of(&[Check, Punctuality, Schedule, Trace]);
const WITH_NET_FILES: Commands = of(&[Verify, Supervise, Play, Info, Export, Simulate, Solve]);
const WITH_FILES: Commands = Commands::ALL.but(&[Init, Merge]);

impl<T> Setting<T> {
    const fn under_runs(self) -> Self {
        self.shared().heading("Runs")
    }

    const fn under_railway(self) -> Self {
        self.shared().of_railway(true).heading("Railway (each overrides the scenario file)")
    }

    const fn under_tables(self) -> Self {
        self.shared().of_railway(true).rare().heading("Reading tables")
    }

    const fn under_timetable(self) -> Self {
        self.shared().of_railway(true).heading("Timetable")
    }
}

/// Declares a constant for each setting, and lists them all.
macro_rules! table {
    ($($name:ident: $kind:ty = $setting:expr;)*) => {
        $(pub(crate) const $name: Setting<$kind> = $setting;)*
        pub(crate) static TABLE: &[Row] = &[$(Row { check: |text| ($name.read)(text).map(drop), ..$name.row }),*];
    };
}

table! {
    // What one command or a few are asked.

    CAPACITY: () = Setting::new("capacity", SWITCH, of(&[Report]), "Add how many trains fit");
    IMPROVE: () = Setting::new("improve", SWITCH, of(&[Report]), "Add the best things to build");
    OPPOSING: Vec<u32> = Setting::new("opposing", COUNTS, of(&[Study, Report]),
        "The numbers of opposing trains, as in 0..6 or 2,4")
        .default("0..6").needs(&[Need::NoTimetable]);
    LIMITS: Vec<u32> = Setting::new("limits", LIMIT_LIST, OF_SERVICES.and(&[Punctuality, Report]),
        "The admission limits, as in 5,7 or 1..12")
        .default("5,7").excludes(&["limit"])
        .own_help(&[
            (of(&[Study]), "The admission limits to compare, with a curve for each, as in 5,7"),
            (of(&[Punctuality]), "The admission limits, as in none,20 or 4..8 [default: none]"),
            (of(&[Report]), "The admission limits, as in 5,7 or 1..12 [default: a range, or none with a timetable]"),
        ]);
    EXCEED: Vec<Time> = Setting::new("exceed", TIME_LIST, OF_SERVICES,
        "Also give the chance that a journey takes longer than each of these times, as in 4h,12h or 2h..12h/1h");
    DURATION: Time = Setting::new("duration", TIME, WITH_LONG_RUNS, "The measured time of each run, after the warm-up")
        .default("1000h").default_in_words("1000h, or more if pilot runs call for it").needs(&[Need::NoTimetable]);
    UNTIL: Time = Setting::new("until", TIME, of(&[Simulate]),
        "The measured time of each run, in the net's own unit; with a stop condition, when to give up")
        .value_name("T").default_in_words("from the rates and pilot runs");
    WARM_UP: Time = Setting::new("warm_up", TIME, WITH_LONG_RUNS.and(&[Simulate]),
        "The time left out at the start of each run")
        .default_in_words("from pilot runs").needs(&[Need::NoTimetable]).excludes(&["stop"]).rare()
        .own_help(&[(of(&[Simulate]),
            "The time left out before it [default: a tenth of the measured time, or more if pilot runs call for it]")]);
    STOP: String = Setting::new("stop", FREE_TEXT, of(&[Simulate, Solve]),
        "Measure the time until `dead`, or until a condition such as \"p1 + 2*p2 > 4\", in place of the long run")
        .value_name("CONDITION");
    MEASURE: (String, String) = Setting::new("measure", Kind::new("NAME=EXPRESSION", "Measures", kinds::named_expression),
        of(&[Simulate, Solve]),
        "Also give the mean of an expression or the probability of a condition, as in \"full=queue >= 5\"; repeat it for more")
        .form(Form::Repeated).excludes(&["stop"]);
    AT: Vec<Time> = Setting::new("at", TIME_LIST, of(&[Simulate, Solve]),
        "Measure at these times from the initial marking, as in 10,60 or 0..60/5; with a stop condition, give the chance of having stopped by then")
        .excludes(&["until", "warm_up"]);
    JOURNEY_LATENESS: Time = Setting::new("lateness", TIME, WITH_LONG_RUNS,
        "With a demand, a train is on time within this much of a lone train's mean journey")
        .default("15min").needs(&[Need::DueTimes])
        .own_help(&[(of(&[Report]),
            "How late a train may be and still be on time [default: 5min with a timetable, else 15min]")]);
    MAX_MEAN: Time = Setting::new("max_mean", TIME, WITH_LONG_RUNS, "Recommend no limit whose mean time is longer")
        .needs(&[Need::NoTimetable]).rare();
    MAX_P95: Time = Setting::new("max_p95", TIME, WITH_LONG_RUNS, "Recommend no limit whose 95th percentile is longer")
        .needs(&[Need::NoTimetable]).rare();
    MAX_DELAY: Time = Setting::new("max_delay", TIME, of(&[Capacity, Report]),
        "The longest mean delay that is accepted, against a train that has the railway to itself")
        .default("15min").needs(&[Need::With("capacity"), Need::NoTimetable]);
    MIN_ON_TIME: f64 = Setting::new("min_on_time", SHARE, of(&[Capacity, Report]),
        "With a timetable, the least share of it on time")
        .default_in_words("five points below its own").needs(&[Need::With("capacity"), Need::Timetable]);
    CHANGES: String = Setting::new("changes", NAME, of(&[Improve, Report]),
        "The changes to try, of track, loop, double and lengthen")
        .form(Form::List).value_name("LIST").python("Words").default_in_words("all").needs(&[Need::With("improve")]);
    STEPS: u64 = Setting::new("steps", count::<1, 100>(), of(&[Improve, Report]),
        "Keep the best change and look for the next, so many times")
        .default("1").needs(&[Need::With("improve")]);
    COSTS: String = Setting::new("costs", NAME, of(&[Improve, Report]),
        "Rank by gain per cost, as in track=1,loop=3,double=10,double:alpha-beta=25")
        .form(Form::List).value_name("LIST").python("str | Mapping[str, float]").needs(&[Need::With("improve")]);
    RETIME: () = Setting::new("retime", SWITCH, of(&[Improve]),
        "Judge each change by the timetable that `schedule` then finds, and stop once a repeating service fits");
    OBSERVED: () = Setting::new("observed", PATH, of(&[Calibrate]),
        "A log of running, with a row for each day, train and station, and actual times or delays")
        .python("Table").excludes(&["on_time"]);
    ON_TIME: f64 = Setting::new("on_time", SHARE, of(&[Calibrate]),
        "The share of trains that the railway has on time, if that is all you know");
    ADD: () = Setting::new("add", PATH, of(&[Schedule]),
        "A stop table of trains to fit in, while those of the timetable stay as they are")
        .python("Line");
    BUFFER: Time = Setting::new("buffer", TIME, of(&[Schedule, Improve]),
        "Added to the separation while planning, so that small delays do not spread")
        .default("0").needs(&[Need::With("retime")]);
    ROUND: Time = Setting::new("round", TIME, of(&[Schedule, Improve]), "New times are multiples of this")
        .default("1s").needs(&[Need::With("retime")]);
    EFFORT: f64 = Setting::new("effort", NUMBER, of(&[Schedule, Improve]), "Multiplies the steps of the search")
        .default("1").needs(&[Need::Without("add"), Need::With("retime")]);
    LATENESS: Time = Setting::new("lateness", TIME, OF_TIMETABLES.and(&[Capacity, Improve]),
        "A timetabled train is on time if it reaches its last station at most this late")
        .default("5min").needs(&[Need::Timetable]);
    RUN: String = Setting::new("run", NAME, of(&[Trace]),
        "The run's number in its study, counted from 0, or slowest, or deadlocked")
        .value_name("RUN").default("0");
    TO: () = Setting::new("to", PATH, of(&[Export]),
        "The file to write: .pnml, .pnpro, .dot, .svg or .png, or .csv for the timetable as it is printed").required();
    DIAGRAM: () = Setting::new("diagram", SWITCH, of(&[Export]), "Draw the track diagram in place of the net");
    SECTION: String = Setting::new("section", NAME, of(&[Export]),
        "Draw only this section's part of a railway's net; repeat it for more")
        .form(Form::Repeated).python("Words").excludes(&["diagram"]);
    ONE_OPPOSING: u64 = Setting::new("opposing", count::<0, 4_294_967_295>(), of(&[Trace, Export]),
        "Replay a run of `study` with this many opposing trains, in place of one of `compare`")
        .value_name("K").excludes(&["start", "duration", "diagram"])
        .own_help(&[(of(&[Export]),
            "Write the net of `study` with this many opposing trains, in place of that of `compare`")]);
    SERVICE: String = Setting::new("service", NAME, of(&[Study]), "The service of the timed train")
        .default_in_words("the first").rare();
    TRACED_SERVICE: String = Setting::new("service", NAME, of(&[Trace]), "The service of the timed train")
        .default_in_words("the first").requires("opposing").rare();
    CONSTANT_RATES: () = Setting::new("constant_rates", SWITCH, of(&[Export]),
        "In a railway's PNPRO, use more transitions in place of rates that depend on the marking, as Storm and GreatSPN's standard solvers need")
        .rare();
    MAX_MARKINGS: u64 = Setting::new("max_markings", count::<0, { u64::MAX }>(), of(&[Verify, Supervise, Export]),
        "Give up, with no verdict, past this many markings")
        .default("10000000").rare();
    ALL: () = Setting::new("all", SWITCH, of(&[Supervise]),
        "List the capacities, your constraints and the detailed net's safety rules too");
    SIPHONS: () = Setting::new("siphons", SWITCH, of(&[Info]), "List the minimal siphons too");
    SWEEP: (String, String) = Setting::new("sweep", Kind::new("KEY=VALUES", "Sweep", kinds::swept),
        OF_SERVICES.and(&[Punctuality, Simulate, Solve]),
        "Repeat the work for each value of a flag, SECTION.key, SERVICE.key or closure.start, as in beta.tracks=1..3; several give every combination")
        .form(Form::Repeated).excludes(&["vary"])
        .own_help(&[(of(&[Simulate, Solve]),
            "Repeat the work for each value of a parameter or a flag, as in rate=0.5..2/0.5; several give every combination")]);
    VARY: f64 = Setting::new("vary", Kind::new("FACTOR", "float", kinds::factor), OF_SERVICES,
        "Repeat the study with each section's time changed by up to this factor, such as 2")
        .excludes(&["shard"]);
    SETS: u64 = Setting::new("sets", count::<2, 1000>(), OF_SERVICES, "On how many such sets of times")
        .default("40").requires("vary").rare();
    RAW: () = Setting::new("raw", PATH, OF_SERVICES.and(&[Punctuality]),
        "Also write one row per run (study) or per train (compare) [default FILE: raw.csv beside the results]")
        .form(Form::Optional).python("bool | Path").unrecorded().rare()
        .own_help(&[(of(&[Punctuality]),
            "Also write every run's times, in the layout of observed running [default FILE: raw.csv beside the results]")]);
    SHARD: (u32, u32) = Setting::new("shard", Kind::new("I/N", "", kinds::shard), OF_SERVICES.and(&[Punctuality]),
        "Do part I of N of the runs, for `railnet merge` to join")
        .excludes(&["as_planned"]).unrecorded().rare();

    PICTURE: () = Setting::new("to", PATH, of(&[Plot]), "The picture, as .svg or .png")
        .default_in_words("plot.svg beside the first table, or in the folder for results");
    X: String = Setting::new("x", NAME, of(&[Plot]), "The column to draw across").value_name("COLUMN");
    Y: String = Setting::new("y", NAME, of(&[Plot]), "The column to draw upward").value_name("COLUMN");
    BY: String = Setting::new("by", NAME, of(&[Plot]), "Draw a curve for each value in this column; repeat it for more")
        .form(Form::Repeated).value_name("COLUMN");
    PANELS: String = Setting::new("panels", NAME, of(&[Plot]), "Draw a panel for each value in this column")
        .value_name("COLUMN");
    WHERE: (String, String) = Setting::new("where", Kind::new("COLUMN=VALUE", "str", kinds::assignment), of(&[Plot]),
        "Draw only the rows with this value, or with one of a list; repeat it for more columns")
        .form(Form::Repeated);
    X_LABEL: String = Setting::new("x_label", FREE_TEXT, of(&[Plot]), "The words under the axis that runs across");
    Y_LABEL: String = Setting::new("y_label", FREE_TEXT, of(&[Plot]), "The words beside the axis of the values");
    Y_RANGE: [f64; 2] = Setting::new("y_range", Kind::new("LOW..HIGH", "str", kinds::ends).signed(Range::Any), of(&[Plot]),
        "The values that the chart shows")
        .default_in_words("all, and 0");
    LOG_Y: () = Setting::new("log_y", SWITCH, of(&[Plot]),
        "Put the values on a log scale; of raw rows, draw the share that took longer");
    HISTOGRAM: () = Setting::new("histogram", SWITCH, of(&[Plot]),
        "Draw raw rows as a histogram, in place of their distribution function");
    TITLE: String = Setting::new("title", FREE_TEXT, of(&[Plot]), "The chart's title");
    NOTE: String = Setting::new("note", NAME, of(&[Plot]), "A line under the title")
        .form(Form::Repeated).value_name("TEXT");
    LABEL: String = Setting::new("label", NAME, of(&[Plot, Punctuality, Report]),
        "A table's name in the legend; give one for each table")
        .form(Form::Repeated).value_name("TEXT").python("Words").default_in_words("from their paths")
        .own_help(&[(of(&[Punctuality, Report]),
            "The name of a case; give one for each scenario or timetable, in their order [default: from their files]")]);

    STATIONS: () = Setting::new("stations", SWITCH, of(&[Init]),
        "Write a station list, with one row for each station, in place of a line table");
    TIMETABLE_FOR: () = Setting::new("timetable_for", PATH, of(&[Init]), "Write a timetable for this line or scenario")
        .value_name("LINE").excludes(&["stations"]);

    ENDS: String = Setting::new("between", NAME, of(&[Import]),
        "The two ends of a line, or more stations of a network, each by its name or a part that only it has")
        .form(Form::Words).value_name("STATION").python("Iterable[str]").default_in_words("everything");
    VIA: String = Setting::new("via", NAME, of(&[Import]),
        "A station on the way, where two railways join the ends; repeat it for more")
        .form(Form::Repeated).value_name("STATION").python("Words");
    DATE: String = Setting::new("date", NAME, of(&[Import]), "The day whose trains a log gives, or a feed from 3:00 to 3:00")
        .value_name("YYYY-MM-DD").python("str | datetime.date");
    KNOWN: () = Setting::new("known", PATH, of(&[Import]),
        "A station list or a line table of the tracks that you know, with any rows and columns left out")
        .python("Table");
    MAP: () = Setting::new("map", PATH, of(&[Import]),
        "OpenStreetMap data of the region, as .osm.pbf, .osm or GeoJSON, for the real tracks");
    ROUTE_TYPES: u64 = Setting::new("route_types", count::<0, 4_294_967_295>(), of(&[Import]),
        "Further GTFS route types that count as trains, such as 0 for trams")
        .form(Form::List).value_name("LIST").python("Counts");

    START: Time = Setting::new("start", Kind::new("TIME", "Time", kinds::moment).signed(Range::Any), WITH_GRAPH,
        "When the train graph starts, such as 8:30 or 40h")
        .default_in_words("0, or with a timetable where trains are held most").heading("Train graph").rare()
        .own_help(&[
            (of(&[Check]), "When the train graph starts [default: where it shows the most problems]"),
            (of(&[Schedule]), "When the train graph starts [default: with the first train]"),
        ]);
    SHOWN_DURATION: Time = Setting::new("duration", Kind::new("TIME", "Time", kinds::some_time).signed(Range::Any), WITH_GRAPH,
        "How much time it shows")
        .default("24h").default_in_words("24h, or with a timetable what stays readable").heading("Train graph");
    BETWEEN: String = Setting::new("between", NAME, WITH_GRAPH, "Show only the line between these two sections")
        .form(Form::Pair).value_name("FROM,TO").python("Words").heading("Train graph").rare();

    SET: (String, f64) = Setting::new("set", Kind::new("NAME=VALUE", "Mapping[str, float]", kinds::binding), WITH_NET_FILES,
        "Give a parameter of the net a value; repeat it for more")
        .form(Form::Repeated).heading("Net files");
    NET: String = Setting::new("net", NAME, WITH_NET_FILES, "The net to read from a file that holds several")
        .value_name("ID").default_in_words("the first").heading("Net files").rare();

    // What all commands share.

    OUT: () = Setting::new("out", PATH, WITH_RUNS.and(&[Check, Solve, Plot, Merge, Import]), "The folder for results")
        .value_name("DIR").default_in_words("results/<the input's file stem>").needs(&[Need::Without("to")])
        .shared().unrecorded()
        .own_help(&[
            (of(&[Merge]), "The folder for results [default: that of the first part]"),
            (of(&[Import]), "The folder for line.csv, stops.csv and scenario.toml [default: the current one]"),
        ]);
    JSON: () = Setting::new("json", SWITCH, Commands::ALL.but(&[Report, Play, Export, Plot, Init]),
        "Print JSON in place of text")
        .python("").shared().unrecorded();

    RUNS: u64 = Setting::new("runs", count::<1, { u64::MAX }>(), WITH_RUNS,
        "The number of independent runs; with a precision, the most to do")
        .needs(&[Need::RunToFind]).under_runs()
        .own_help(&[
            (of(&[Punctuality]), "The number of simulated days; with a precision, the most to do [default: 1000]"),
            (of(&[Schedule]),
                "The runs that give the share on time before and after [default: 1,000, or fewer for a large day]"),
        ]);
    PRECISION: f64 = Setting::new("precision", Kind::new("SHARE", "Share", kinds::precision).of(Quantity::Share),
        WITH_RUNS.but(&[Calibrate, Trace]), "Run until the 95% intervals are within this share of their means, such as 0.5%")
        .under_runs().rare();
    SEED: u64 = Setting::new("seed", count::<0, { u64::MAX }>(), WITH_RUNS, "The same seed gives the same bytes")
        .default("1").needs(&[Need::Chance]).under_runs().rare();
    // It changes no result in any command, so none has a note on it.
    THREADS: u64 = Setting::new("threads", count::<1, 1024>(), Commands::ALL.but(&[Import, Init]), "The number of threads")
        .default_in_words("all cores").under_runs().unrecorded().rare()
        .unlisted(of(&[Check, Plot, Verify, Supervise, Play, Export, Solve, Info, Merge]));
    EXACT: () = Setting::new("exact", SWITCH, OF_SERVICES.and(&[Report, Simulate]),
        "Solve the Markov chain too, and put exact values beside the estimates")
        .needs(&[Need::NoTimetable]).under_runs();

    // The railway. A scenario keeps these in `rail::fields`.

    LIMIT: u32 = Setting::new("limit", Kind::new("B", "int", kinds::limit).of(Quantity::Number), WITH_RAILWAYS,
        "The most trains inside at once, or none")
        .default_in_words("none with a timetable, else 5").needs(&[Need::RailwayOrSiphons]).under_railway().of_railway(false)
        .own_help(&[
            (OF_TIMETABLES.and(&[Check, Capacity, Improve]), "The most trains inside at once [default: none]"),
            (of(&[Study]), "The most trains inside at once, or none [default: the opposing trains and one]"),
            (of(&[Compare]), "One admission limit, in place of a list of them"),
        ]);
    TIMING: choices::Timing = Setting::new("timing", keyword(), TIMED, "race or run-then-wait")
        .default("run-then-wait").default_in_words("race on the built-in line, and run-then-wait for a file")
        .needs(&[Need::Railway]).under_railway().rare().unlisted(OF_TIMETABLES).in_toml(When::Always);
    SUPERVISOR: choices::Supervisor = Setting::new("supervisor", keyword(), WITH_NETS.but(&[Info]),
        "maximal, search, siphon, banker or none")
        .default("maximal").default_in_words("maximal, or search where that is out of reach").needs(&[Need::FreeOrder])
        .alias("supervisors").form(Form::List).python("Words").several(of(&[Compare]), "supervisors")
        .under_railway().of_railway(false).rare_except(&[Verify, Supervise, Play])
        .own_help(&[
            (OF_TIMETABLES,
                "What rules out deadlock: maximal, search, banker or none [default: maximal, or search where that is out of reach]"),
            (of(&[Compare]),
                "maximal, search, siphon, banker or none, or a list of them [default: maximal, or search where that is out of reach]"),
        ]);
    DISPATCH: choices::Dispatch = Setting::new("dispatch", keyword(), TIMED,
        "first-come, give-way, look-ahead, planned-order or optimal")
        .default("first-come").default_in_words("give-way with a timetable, else first-come").needs(&[Need::Railway])
        .form(Form::List).python("Words").several(of(&[Compare, Punctuality]), "dispatchers")
        .under_railway().of_railway(false).in_toml(When::Always)
        .own_help(&[
            (of(&[Punctuality]), "first-come, give-way, look-ahead or planned-order, or a list of them [default: give-way]"),
            (OF_TIMETABLES, "first-come, give-way, look-ahead or planned-order [default: give-way]"),
            (of(&[Study]), "first-come, give-way or look-ahead [default: first-come]"),
            (of(&[Compare]), "first-come, give-way, look-ahead or optimal, or a list of them [default: first-come]"),
        ]);
    HORIZON: Time = Setting::new("horizon", TIME, TIMED, "How far look-ahead looks")
        .default("2h").needs(&[Need::LookAhead]).under_railway().rare()
        .in_toml(When::Always).in_record(When::WithLookAhead);
    MODEL: choices::Model = Setting::new("model", keyword(), WITH_NETS, "skeleton or detailed")
        .default("skeleton").needs(&[Need::Railway, Need::With("all")]).under_railway().rare().unlisted(OF_TIMETABLES)
        .in_toml(When::Always);
    STATION_RULES: choices::StationRules = Setting::new("station_rules", keyword(), TIMED_IN_DETAIL.and(&[Verify, Supervise, Play, Info]),
        "capacity, admission, points or locked, in the detailed model")
        .default("locked").needs(&[Need::With("all"), Need::DetailedModel]).under_railway().rare().in_toml(When::Always);
    DISTRIBUTION: Family = Setting::new("distribution", keyword(), TIMED,
        "For all times: exponential, fixed, uniform, triangular, erlang, gamma, lognormal or shifted")
        .default("exponential").default_in_words("lognormal with a timetable, else exponential")
        .needs(&[Need::Railway, Need::Chance]).under_railway().in_toml(When::Always).in_record(When::Never);
    // The record has it in the distribution's name.
    SPREAD: f64 = Setting::new("spread", SHARE, TIMED, "The distribution's standard deviation divided by its mean")
        .value_name("X").range(Range::Any).default_in_words("0.25, or 0.05 with a timetable")
        .needs(&[Need::Railway, Need::Chance, Need::UsualDistribution]).under_railway().rare().in_record(When::Never);
    ENTRY: Time = Setting::new("entry", TIME, TIMED,
        "The mean time to come up to the first section, such as 1, 90s or 0:01:30")
        .default("1min").needs(&[Need::Entries]).under_railway().rare().unlisted(OF_TIMETABLES).in_toml(When::Always);
    POINTS_TIME: Time = Setting::new("points_time", TIME, TIMED_IN_DETAIL,
        "The mean time to throw points, in the detailed model")
        .default("6s").needs(&[Need::DetailedModel]).under_railway().rare().in_toml(When::Always);
    SEPARATION: Time = Setting::new("separation", TIME, TIMED.and(&[Check]),
        "How long a track stays unavailable after a train has left it")
        .default("0").needs(&[Need::Railway]).under_railway().rare().in_toml(When::Always);
    TRAINS_PER_HOUR: Time = Setting::new("trains_per_hour", Kind::new("RATE", "float", kinds::gap_between).of(Quantity::Number),
        TIMED.but(&[Study]), "Give each service a Poisson demand of this many trains an hour")
        .needs(&[Need::Railway, Need::Demand]).under_railway().unlisted(OF_TIMETABLES);

    CONSTRAINT: String = Setting::new("constraint", FREE_TEXT, WITH_RAILWAYS,
        "A rule of your own on where trains may be, such as \"down@alpha + 2*beta <= 3\"; repeat it for more, or give none")
        .alias("constraints").form(Form::Repeated).value_name("RULE").python("Words").needs(&[Need::Railway])
        .under_railway().rare_except(&[Study, Compare, Verify, Supervise, Play]).unlisted(OF_TIMETABLES.and(&[Check]));

    DAY: String = Setting::new("day", NAME, WITH_RAILWAYS.and(&[Import]),
        "The day of the week to run, where a table names days")
        .value_name("DAY").default_in_words("Wednesday").needs(&[Need::Read(Query::Day)]).under_tables();
    SHEET: String = Setting::new("sheet", NAME, WITH_FILES,
        "The sheet to read, where several of a workbook fit; repeat it for a timetable's")
        .form(Form::Repeated).python("Words").needs(&[Need::Read(Query::Sheet)]).under_tables();
    ENCODING: String = Setting::new("encoding", NAME, WITH_FILES,
        "The encoding of files that are not Unicode, such as windows-1250")
        .default_in_words("detected").needs(&[Need::Read(Query::Encoding)]).under_tables();
    SPEED: f64 = Setting::new("speed", NUMBER, WITH_RAILWAYS, "The speed in km/h, for a station list that gives km")
        .value_name("KM/H").needs(&[Need::Read(Query::Speed)]).under_tables();

    TIMETABLE: () = Setting::new("timetable", PATH, WITH_RAILWAYS, "A stop table or a printed timetable")
        .form(Form::Repeated).python("Line | Iterable[Line]").several(of(&[Punctuality, Report]), "timetables")
        .needs(&[Need::Railway]).under_timetable().unlisted(OF_SERVICES)
        .own_help(&[(of(&[Punctuality, Report]), "A stop table or a printed timetable; repeat it to compare several")]);
    AS_PLANNED: () = Setting::new("as_planned", SWITCH, of(&[Punctuality, Report, Trace, Export]),
        "Do one run with no chance in it")
        .excludes(&["runs", "precision"]).needs(&[Need::Timetable]).under_timetable().of_railway(false);
    TIMETABLE_PERIOD: choices::TimetablePeriod = Setting::new("timetable_period", keyword(), WITH_PLAN,
        "24h if the timetable is run every day, or none if it happens once")
        .value_name("PERIOD").default_in_words("24h for clock times whose trains start within a day")
        .needs(&[Need::Timetable]).under_timetable().rare();
    RUNNING: choices::Running = Setting::new("running", keyword(), WITH_PLAN,
        "Where needed running times come from if the table gives none: timetable or line")
        .default("timetable").needs(&[Need::Timetable, Need::OpenRuns]).under_timetable().in_toml(When::Always);
    TOLERANCE: Time = Setting::new("tolerance", TIME, WITH_PLAN,
        "The timetable's check passes over problems that are short by no more than this")
        .default("0").range(Range::Any).needs(&[Need::Timetable]).under_timetable()
        .in_toml(When::Always).in_record(When::Never);
    SUPPLEMENT: f64 = Setting::new("supplement", SHARE, WITH_PLAN, "What the timetable adds to the times that trains need")
        .default("5%").needs(&[Need::Timetable, Need::Supplement]).under_timetable().rare()
        .in_toml(When::Always).in_record(When::Always)
        .own_help(&[(of(&[Schedule]),
            "The margin that each leg keeps over its needed time, if the table gave it that much [default: 5%]")]);
    LATE_SHARE: f64 = Setting::new("late_share", SHARE, WITH_DELAYS, "The share of trains that start late")
        .default("0.5").needs(&[Need::Timetable, Need::Chance, Need::UsualLateShare, Need::LateMinutes]).under_timetable().rare()
        .in_toml(When::Always).in_record(When::Always);
    LATE_MEAN: Time = Setting::new("late_mean", TIME, WITH_DELAYS, "By how much they do on average")
        .default("2min").needs(&[Need::Timetable, Need::Chance, Need::UsualLateMean, Need::LateStarts]).under_timetable().rare()
        .in_toml(When::Always).in_record(When::Always);
    INCIDENTS_PER_HOUR: f64 = Setting::new("incidents_per_hour", NUMBER, WITH_DELAYS,
        "How often incidents strike a train, per hour of running between stations")
        .value_name("RATE").range(Range::UpTo(60.0)).default("0").needs(&[Need::Timetable, Need::Chance])
        .under_timetable().rare().in_record(When::WithIncidentsOrDaySpread);
    INCIDENT_MEAN: Time = Setting::new("incident_mean", TIME, WITH_DELAYS, "The time that an incident adds on average")
        .default("10min").needs(&[Need::Timetable, Need::Chance, Need::Incidents]).under_timetable().rare()
        .in_toml(When::WithIncidents).in_record(When::WithIncidentsOrDaySpread);
    DAY_SPREAD: f64 = Setting::new("day_spread", NUMBER, WITH_DELAYS,
        "The spread of each day's factor on its late starts and incidents")
        .value_name("SPREAD").range(Range::UpTo(5.0)).default("0")
        .needs(&[Need::Timetable, Need::Chance, Need::LateStartsOrIncidents])
        .under_timetable().rare().in_record(When::WithIncidentsOrDaySpread);
    TURNAROUND: Time = Setting::new("turnaround", TIME, WITH_PLAN,
        "The least time from a train's arrival to the departure of one formed from it")
        .default("5min").needs(&[Need::Timetable, Need::Stock]).under_timetable().rare()
        .in_toml(When::Always).in_record(When::Always);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_is_a_value_of_its_kind() {
        for row in TABLE {
            assert_eq!(row.default.map_or(Ok(()), row.check), Ok(()), "{}", row.key);
        }
        assert_eq!(MAX_MARKINGS.usual() as usize, crate::analysis::MOST_MARKINGS);
        assert_eq!((TIMING.usual(), MODEL.usual(), RUNNING.usual()), Default::default());
        assert_eq!((SUPERVISOR.usual(), DISPATCH.usual(), STATION_RULES.usual()), Default::default());
    }

    #[test]
    fn a_key_means_one_row_in_each_command_and_rows_name_only_real_keys() {
        for row in TABLE {
            for command in
                super::super::Command::ALL.iter().copied().filter(|command| row.is_accepted_by(*command))
            {
                let namesakes =
                    TABLE.iter().filter(|other| other.key == row.key && other.is_accepted_by(command));
                assert_eq!(namesakes.count(), 1, "{} in {command}", row.key);
            }
            let mut named = [row.excludes, row.requires.as_slice()].concat();
            for need in row.needs {
                if let Need::With(key) | Need::Without(key) = need {
                    named.push(key);
                }
            }
            assert!(named.iter().all(|key| TABLE.iter().any(|other| other.key == *key)), "{}", row.key);
        }
    }
}
