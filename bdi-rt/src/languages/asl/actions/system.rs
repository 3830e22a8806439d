//! Time, chance, files and percepts.

use std::path::Path;

use chrono::{DateTime, Datelike, Local, NaiveDateTime, Timelike};

use super::strings::regex;
use super::{offer, whole};
use crate::data::error::Result;
use crate::data::term::forms::{list, number, string};
use crate::data::value::Value;
use crate::kernel::runtime::Runtime;
use crate::languages::asl::Cx;
use crate::languages::asl::queries::Then;
use crate::languages::asl::terms::unify::unify;

/// The generator that `java.util.Random` specifies, so that a seed gives the numbers it does in Jason.
#[derive(Clone)]
pub struct Random(u64);

impl Random {
    const MULTIPLIER: u64 = 0x5_DEEC_E66D;
    const MASK: u64 = (1 << 48) - 1;

    fn new(seed: u64) -> Self {
        Self((seed ^ Self::MULTIPLIER) & Self::MASK)
    }

    fn bits(&mut self, count: u32) -> u64 {
        self.0 = self.0.wrapping_mul(Self::MULTIPLIER).wrapping_add(11) & Self::MASK;
        self.0 >> (48 - count)
    }

    pub fn double(&mut self) -> f64 {
        ((self.bits(26) << 27) + self.bits(27)) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, bound: u64) -> u64 {
        if bound.is_power_of_two() {
            return (bound * self.bits(31)) >> 31;
        }
        loop {
            // The last, partial run of remainders would favour the small ones.
            let bits = self.bits(31);
            if bits - bits % bound + bound <= 1 << 31 {
                return bits % bound;
            }
        }
    }
}

impl Cx<'_> {
    pub(in crate::languages::asl) fn random(&mut self) -> &mut Random {
        let own = self.core.generator();
        self.state.mind.rare().random.get_or_insert_with(|| Random::new(own.u64(..)))
    }
}

pub fn set_random_seed(args: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.state.mind.rare().random = Some(Random::new(whole(&args[0])? as u64));
    Ok(true)
}

/// Numbers below 1, or items of a list. A last argument says how many; 0 is without end.
pub fn random(args: &[Value], cx: &mut Cx, then: Then) -> Result<bool> {
    let options = args[0].is_list().then(|| args[0].to_items()).transpose()?;
    let (result, times) = match &args[usize::from(options.is_some())..] {
        [result, times @ ..] if result.is_variable() => {
            (result, times.first().map_or(Ok(1), whole)?)
        }
        other => return Err(other.first().unwrap_or(&args[0]).is_no("a variable for the result")),
    };
    for _ in 0..if times == 0 { i64::MAX } else { times } {
        let drawn = match &options {
            Some(options) if options.is_empty() => break,
            Some(options) => {
                let count = options.len() as u64;
                options[cx.pick(count)?.unwrap_or_else(|| cx.random().below(count)) as usize]
                    .clone()
            }
            None => cx
                .check_explorable("`.random` without a list")
                .map(|()| number(cx.random().double()))?,
        };
        if offer(result, [drawn], cx, then)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Virtual time has no zone, so that runs repeat anywhere.
fn now(cx: &Cx) -> NaiveDateTime {
    let now = DateTime::from_timestamp_millis(cx.clock.since_epoch().as_millis() as i64)
        .unwrap_or_default();
    if cx.options.virtual_time { now.naive_utc() } else { now.with_timezone(&Local).naive_local() }
}

fn give(args: &[Value], numbers: &[u32], cx: &mut Cx) -> Result<bool> {
    unify(
        &list(args.to_vec()),
        &list(numbers[..args.len()].iter().map(|&n| Value::Int(n.into()))),
        cx,
    )
}

pub fn date(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let now = now(cx);
    give(args, &[now.year() as u32, now.month(), now.day()], cx)
}

pub fn time(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let now = now(cx);
    give(args, &[now.hour(), now.minute(), now.second(), now.nanosecond() / 1_000_000], cx)
}

pub fn nano_time(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&args[0], &number(cx.clock.now().as_nanos() as f64), cx)
}

/// The release of Jason whose language this is.
pub fn version(args: &[Value], cx: &mut Cx) -> Result<bool> {
    unify(&args[0], &string("3.3.2"), cx)
}

pub fn perceive(_: &[Value], cx: &mut Cx) -> Result<bool> {
    cx.with_runtime(Runtime::update_environments);
    Ok(true)
}

/// The files in and below a folder, sorted. Links to folders are not followed.
pub fn list_files(args: &[Value], cx: &mut Cx) -> Result<bool> {
    let pattern =
        regex(&format!("^(?:{})$", if args.len() == 3 { args[1].to_text()? } else { ".*" }))?;
    let (mut folders, mut files) = (vec![Path::new(args[0].to_text()?).to_owned()], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(entry.path());
            } else if entry.path().is_file()
                && pattern.is_match(&entry.file_name().to_string_lossy())
            {
                files.push(entry.path().to_string_lossy().into_owned());
            }
        }
    }
    files.sort();
    unify(&list(files.into_iter().map(string)), &args[args.len() - 1], cx)
}
