//! What each swept key sets, and the settings and edits of one combination.

use crate::fault::{Result, refuse};
use crate::format::{Edit, PartKey};
use crate::results::{Factor, Sweep};
use crate::settings::kinds::Form;
use crate::settings::{self, Command, MOST_COMBINATIONS, Quantity, Row, Settings};
use crate::words::{grouped, unknown};

enum Target {
    Setting(&'static Row),
    Part(PartKey),
    Parameter(String),
}

/// A sweep whose keys and values have been checked, as far as that needs no file.
pub(super) struct Keys {
    pub sweep: Sweep,
    targets: Vec<Target>,
}

/// It takes one value that changes the figures. The others say what is done with those.
fn can_be_swept(row: &Row) -> bool {
    let of_other_work = [&settings::SWEEP.row, &settings::VARY.row, &settings::SETS.row, &settings::SET.row];
    let lists_of_rows = [&settings::EXCEED.row, &settings::AT.row, &settings::MEASURE.row];
    row.is_recorded
        && row.shape.form != Form::Switch
        && lists_of_rows.iter().all(|list| list.key != row.key)
        && row.heading != settings::START.row.heading
        && of_other_work.iter().all(|other| other.key != row.key)
}

impl Target {
    fn of(key: &str, command: Command) -> Result<Self> {
        let row = command.row(&key.trim_start_matches("--").replace('-', "_")).ok();
        let is_of_net = matches!(command, Command::Simulate | Command::Solve);
        match row {
            _ if is_of_net && !row.is_some_and(|row| row.affects.has(command) && can_be_swept(row)) => {
                Ok(Self::Parameter(key.to_owned()))
            }
            Some(row) if can_be_swept(row) => Ok(Self::Setting(row)),
            Some(row) => refuse!("{} cannot be swept; run the command once for each value", row.named()),
            None if key.contains('.') => PartKey::new(key).map(Self::Part),
            None if PartKey::new(key).is_ok() => {
                refuse!("\"{key}\" belongs to a section or a service; put its name first, as in NAME.{key}")
            }
            None => {
                let rows = command.rows().filter(|row| row.affects.has(command) && can_be_swept(row));
                Err(unknown("key", key, rows.map(|row| row.key)))
            }
        }
    }

    /// The same for every way to spell it.
    fn name(&self) -> String {
        match self {
            Self::Setting(row) => row.key.to_owned(),
            Self::Part(key) => key.name(),
            Self::Parameter(name) => name.clone(),
        }
    }

    fn is_given(&self, given: &Settings) -> bool {
        match self {
            Self::Setting(row) => given.has(row.key),
            Self::Part(_) => false,
            Self::Parameter(name) => given.all(&settings::SET).iter().any(|(set, _)| set == name),
        }
    }

    fn factor(&self, typed: &str, values: &str, given: &Settings) -> Result<Factor> {
        let (key, quantity) = match self {
            Self::Setting(row) => (row.key, row.shape.quantity),
            Self::Part(key) => (typed, key.quantity()),
            Self::Parameter(_) => (typed, Quantity::Number),
        };
        let levels = quantity.levels(values)?;
        for level in &levels {
            match self {
                Self::Setting(row) => (row.check)(&level.text)?,
                Self::Part(key) => key.check(&level.text)?,
                Self::Parameter(_) => _ = crate::cells::number::number(&level.text)?,
            }
        }
        let shown_as = match key {
            _ if !matches!(self, Self::Setting(_)) => None,
            "limits" => Some("limit"),
            // Beside a precision it is only the most that may be done.
            "runs" if given.is_given(&settings::PRECISION) => None,
            "limit" | "opposing" | "runs" | "supervisor" | "dispatch" => Some(key),
            _ => None,
        };
        Ok(Factor { key: key.to_owned(), levels, shown_as: shown_as.map(str::to_owned) })
    }
}

impl Keys {
    pub fn of(given: &Settings) -> Result<Self> {
        let (mut factors, mut targets) = (Vec::new(), Vec::<Target>::new());
        for (key, values) in given.all(&settings::SWEEP) {
            let target = Target::of(&key, given.command).map_err(|fault| fault.at(settings::SWEEP))?;
            let place = settings::SWEEP.with(&key);
            if target.is_given(given) || targets.iter().any(|other| other.name() == target.name()) {
                refuse!("{}: this is given twice; put all its values in one sweep, and nowhere else", place);
            }
            factors.push(target.factor(&key, &values, given).map_err(|fault| fault.at(place))?);
            targets.push(target);
        }
        let keys = Self { sweep: Sweep { factors }, targets };
        if keys.sweep.combinations() > MOST_COMBINATIONS {
            let counts: Vec<String> =
                keys.sweep.factors.iter().map(|factor| grouped(factor.levels.len())).collect();
            refuse!(
                "{} values make more than the {} combinations that a sweep takes; give fewer",
                counts.join(" × "),
                grouped(MOST_COMBINATIONS)
            );
        }
        keys.applied(0, given)?.0.check()?;
        Ok(keys)
    }

    /// The keys of the settings that differ between combinations.
    pub fn varying_settings(&self) -> Vec<&'static str> {
        let varying =
            self.targets.iter().zip(&self.sweep.factors).filter(|(_, factor)| factor.levels.len() > 1);
        varying
            .filter_map(|(target, _)| if let Target::Setting(row) = target { Some(row.key) } else { None })
            .collect()
    }

    /// What the command would be given for this combination alone.
    pub fn applied(&self, combination: usize, given: &Settings) -> Result<(Settings, Vec<Edit>)> {
        let (mut own, mut edits) = (given.clone(), Vec::new());
        own.unset(&settings::SWEEP.row);
        for (target, (_, level)) in self.targets.iter().zip(self.sweep.levels(combination)) {
            match target {
                Target::Setting(row) => own.set(row, vec![level.text.clone().into()])?,
                Target::Part(key) => edits.push((key.clone(), level.text.clone())),
                Target::Parameter(name) => {
                    let others = own.texts(settings::SET.row.key).map(str::to_owned);
                    let bindings = others.chain([format!("{name}={}", level.text)]).map(Into::into).collect();
                    own.set(&settings::SET.row, bindings)?;
                }
            }
        }
        Ok((own, edits))
    }
}
