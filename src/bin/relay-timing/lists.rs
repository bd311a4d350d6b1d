//! Flags that give a value for each link, the source's first: `--links 1,2,4`, `--noise 1e-3,0`.

use anyhow::{Result, bail};
use relay_timing::limits::{MAX_NOISE, MAX_Q, MAX_RELAYS, MAX_SNR};

/// One value for each link, or a single one for all. It is never empty.
#[derive(Clone, Debug, PartialEq)]
pub struct PerLink<T>(Vec<T>);

impl<T: Copy> PerLink<T> {
    /// Reads values between commas, each with `item`.
    pub fn parse(text: &str, item: impl Fn(&str) -> Result<T, String>) -> Result<Self, String> {
        let (count, max) = (text.split(',').count(), MAX_RELAYS + 1);
        if count > max {
            return Err(format!("{count} links are too many: the limit is {max}"));
        }
        let values = text.split(',').map(|value| item(value.trim()));
        values.collect::<Result<_, _>>().map(Self)
    }

    /// The values as they were given.
    pub fn values(&self) -> &[T] {
        &self.0
    }

    /// A value for each of `links` links. A refusal names `flag`.
    pub fn spread(&self, links: usize, flag: &str) -> Result<Vec<T>> {
        match self.values() {
            &[value] => Ok(vec![value; links]),
            values if values.len() == links => Ok(values.to_vec()),
            values => bail!(
                "{flag} has {} values, but needs one for all links or one for each of the {links}",
                values.len()
            ),
        }
    }
}

/// Reads `--links`.
pub fn links(text: &str) -> Result<PerLink<u32>, String> {
    PerLink::parse(text, |value| match value.parse() {
        Ok(q @ 1..=MAX_Q) => Ok(q),
        _ => Err(format!(
            "`{value}` is not a number of symbols from 1 to {MAX_Q}"
        )),
    })
}

/// Reads `--noise`.
pub fn noise(text: &str) -> Result<PerLink<f64>, String> {
    PerLink::parse(text, |value| probability(value, MAX_NOISE))
}

/// Reads `--snr` or `--soft` with a value for each link.
pub fn snrs(text: &str) -> Result<PerLink<f64>, String> {
    PerLink::parse(text, snr)
}

/// Reads one SNR.
pub fn snr(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(value) if value.abs() <= MAX_SNR => Ok(value),
        _ => Err(format!(
            "`{text}` is not an SNR from -{MAX_SNR} to {MAX_SNR} dB"
        )),
    }
}

/// Reads one probability of at most `max`.
pub fn probability(text: &str, max: f64) -> Result<f64, String> {
    match text.parse::<f64>() {
        // `-0` is in the range too.
        Ok(value) if (0.0..=max).contains(&value) => Ok(value.abs()),
        _ => Err(format!("`{text}` is not a probability from 0 to {max}")),
    }
}
