//! Finds the signal of each of the panel's pins in a waveform: by the pin's role name, or as
//! `--signal` says ([`NamedSignal`]).

use std::str::FromStr;

use super::header::Variable;
use super::levels::Tap;
use crate::base::{Error, Leg, Pair, Result, Role, counted, printable};

/// One `--signal ROLE=NAME` argument, which says which of the waveform's signals is a certain pin.
#[derive(Clone, Debug)]
pub struct NamedSignal {
    role: Role,
    /// The signal's name, with as many of its scopes as needed and perhaps a bit number, such as
    /// `dut.data[2]`.
    name: String,
}

impl FromStr for NamedSignal {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let Some((role, name)) = text.split_once('=').filter(|(_, name)| !name.trim().is_empty())
        else {
            return Err("expected ROLE=NAME, such as lvds0_clk_p=bench.tx_clock".into());
        };
        let given = role.trim().to_ascii_lowercase();
        let legs = Pair::all().flat_map(Pair::legs);
        match legs.chain(Role::POWER).find(|&role| names_of(role).contains(&given)) {
            Some(role) => Ok(Self { role, name: name.trim().to_owned() }),
            None => Err(format!(
                "`{}` is no role that check reads: those are the legs, such as lvds0_d0_p \
                 and lvds1_clk_n, and {}",
                printable(&given),
                Role::POWER.map(|role| role.to_string()).join(", ")
            )),
        }
    }
}

/// Returns the names that a waveform's signal may have to be taken for the pin `role`. An LVDS
/// pair's positive leg may also have its pair's name, without `_p`.
fn names_of(role: Role) -> Vec<String> {
    let pair = if let Role::Lvds(pair, Leg::P) = role { Some(pair.name()) } else { None };
    [role.to_string()].into_iter().chain(pair).collect()
}

/// The signals of one waveform, with the user's `--signal` arguments, which say which signal is
/// which pin.
pub struct Signals<'a> {
    /// The waveform's name, for error messages.
    pub file: &'a str,
    /// Every signal that the waveform declares.
    pub variables: &'a [Variable],
    /// The `--signal ROLE=NAME` arguments, which assign a waveform's signals to pins. If several
    /// name one pin, the last counts.
    pub named: &'a [NamedSignal],
}

impl Signals<'_> {
    /// Returns the bit of a waveform's signal that `--signal` names for the pin `role`, or else the
    /// signal that has the pin's name. Fails if the named signal is absent, or if several signals
    /// fit equally well.
    pub fn find(&self, role: Role) -> Result<Option<Tap>> {
        let Some(named) = self.named.iter().rfind(|named| named.role == role) else {
            let mut found = names_of(role).into_iter().map(|name| self.by_name(role, &name));
            return found.find_map(Result::transpose).transpose();
        };
        let absent = || {
            let error = Error::input(format!("{} has no signal `{}`", self.file, named.name));
            self.listing(error).hint("give --signal one of these; one bit of a vector is NAME[BIT]")
        };
        self.by_name(role, &named.name)?.ok_or_else(absent).map(Some)
    }

    /// Finds the waveform's signal for the negative leg of an LVDS pair, given its `positive` leg.
    /// Unless `--signal` names it, it is the signal in the same scope whose name has `_n` in the
    /// place of `_p`, or after the pair's name.
    pub fn find_negative(&self, pair: Pair, positive: Tap) -> Result<Option<Tap>> {
        let role = Role::Lvds(pair, Leg::N);
        if self.named.iter().any(|named| named.role == role) {
            return self.find(role);
        }
        // One net has a name in each scope that it passes through.
        let mut names: Vec<&Variable> =
            self.variables.iter().filter(|variable| variable.code == positive.code).collect();
        names.sort_by_key(|variable| depth(variable));
        let sibling = |variable: &&Variable| {
            let path = variable.path.to_ascii_lowercase();
            let is_pairs_name = path.ends_with(&pair.name());
            let wanted =
                format!("{}_n", path.strip_suffix("_p").or(is_pairs_name.then_some(&path))?);
            let is_it = |other: &&Variable| {
                other.range == variable.range && other.path.eq_ignore_ascii_case(&wanted)
            };
            self.variables.iter().find(is_it).map(|other| Tap { code: other.code, ..positive })
        };
        Ok(names.iter().find_map(sibling))
    }

    /// Returns the error for a waveform that has no signals for the pins `roles`, which the panel
    /// named `panel` needs.
    pub fn missing(&self, roles: &[Role], panel: &str) -> Error {
        let names: Vec<String> = roles.iter().map(Role::to_string).collect();
        let error = Error::input(format!("{} has no signal for {}", self.file, names.join(", ")));
        self.listing(error.detail(format!("{panel} needs the positive leg of each of its pairs")))
            .hint(format!(
                "name yours with --signal, such as --signal {}=NAME or =NAME[BIT]",
                names[0]
            ))
    }

    /// Finds the waveform's one-bit signal, or the bit of a vector, whose path ends in `name`. If
    /// several scopes have one, the outermost wins; two at the same depth are an error.
    fn by_name(&self, role: Role, name: &str) -> Result<Option<Tap>> {
        let indexed = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
        let indexed = indexed.and_then(|(name, bit)| Some((name, bit.trim().parse::<i64>().ok()?)));
        let (name, number) =
            indexed.map_or((name, None), |(name, bit)| (name.trim_end(), Some(bit)));
        let wanted = format!(".{}", name.to_ascii_lowercase());
        let tap = |variable: &Variable| {
            let (left, right) = variable.range;
            let bit = match number {
                Some(number) if (left.min(right)..=left.max(right)).contains(&number) => {
                    number.abs_diff(right)
                }
                None if variable.width == 1 => 0,
                _ => return None,
            };
            let is_named = format!(".{}", variable.path.to_ascii_lowercase()).ends_with(&wanted);
            is_named.then_some(Tap { code: variable.code, bit: bit as usize })
        };
        let found: Vec<(&Variable, Tap)> =
            self.variables.iter().filter_map(|it| Some((it, tap(it)?))).collect();
        let Some(&(outermost, first)) = found.iter().min_by_key(|(it, _)| depth(it)) else {
            return Ok(None);
        };
        match found.iter().find(|&&(it, tap)| depth(it) == depth(outermost) && tap != first) {
            None => Ok(Some(first)),
            Some((other, _)) => {
                Err(Error::input(format!("more than one signal of {} may be {role}", self.file))
                    .detail(format!("{}\n{}", outermost.path, other.path))
                    .hint(format!("choose one with --signal {role}=NAME")))
            }
        }
    }

    /// Adds a list of the waveform's signals to an error, outermost first.
    fn listing(&self, error: Error) -> Error {
        const LISTED: usize = 40;
        let mut variables: Vec<&Variable> = self.variables.iter().collect();
        variables.sort_by_key(|variable| depth(variable));
        let name = |variable: &&Variable| match variable.range {
            (0, 0) => format!("  {}", variable.path),
            (left, right) if left == right => format!("  {}[{left}]", variable.path),
            (left, right) => format!("  {}[{left}:{right}]", variable.path),
        };
        let heading = format!("it has {}:", counted(variables.len() as f64, "signal"));
        let more =
            variables.len().checked_sub(LISTED + 1).map(|rest| format!("  and {} more", rest + 1));
        let lines =
            [heading].into_iter().chain(variables.iter().take(LISTED).map(name)).chain(more);
        lines.fold(error, Error::detail)
    }
}

/// Returns the number of scopes around a signal.
fn depth(variable: &Variable) -> usize {
    variable.path.matches('.').count()
}
