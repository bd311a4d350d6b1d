//! What other codes would carry on the same links.

use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use itertools::Itertools;
use relay_timing::limits::{MAX_BLOCK, MAX_PROTECTED_BLOCK};
use relay_timing::{Code, CodeBuilder, Scheme};

use crate::output;

/// Another scheme is worth a word from this gain on. A longer block also costs delay and memory, and
/// so must gain more.
const SCHEME_GAIN: f64 = 1.02;
const BLOCK_GAIN: f64 = 1.05;

/// BCH parity needs less memory and no soft slots, so any gain counts.
const BCH_GAIN: f64 = 1.0 + f64::EPSILON;

/// How long the table waits for the other codes. Long blocks on very noisy links take seconds to plan.
const PATIENCE: Duration = Duration::from_millis(900);

const FIXED: &str = "--scheme fixed";

/// Another code, as the flag that asks for it.
struct Rival {
    flag: String,
    least_gain: f64,
    /// Its rate, or `None` if there is no such code.
    rate: mpsc::Receiver<Option<f64>>,
}

impl Rival {
    /// Starts to plan it. The thread ends with the process, if not before.
    fn plan(flag: String, builder: CodeBuilder, least_gain: f64) -> Self {
        let (sender, rate) = mpsc::channel();
        let plan =
            move || sender.send(builder.table_budget(0).build().ok().map(|code| code.rate()));
        // Without a thread the rate never comes, which the table then says.
        drop(thread::Builder::new().spawn(plan));
        Self {
            flag,
            least_gain,
            rate,
        }
    }
}

/// Only the fixed scheme's rate is of interest beside a code with shares.
fn rivals(code: &Code) -> Vec<Rival> {
    let has_shares = !code.shares().is_empty();
    let schemes = [Scheme::Timing, Scheme::Fixed, Scheme::Forward].into_iter();
    let mut rivals = schemes
        .filter(|&scheme| !has_shares || scheme == Scheme::Fixed)
        .map(|scheme| {
            let builder = code.on_same_links().scheme(scheme);
            Rival::plan(format!("--scheme {scheme}"), builder, SCHEME_GAIN)
        })
        .collect_vec();
    let longest = code.protection().map_or(MAX_BLOCK, |_| MAX_PROTECTED_BLOCK);
    let block = longest.min(4 * code.block());
    if !has_shares && block > code.block() {
        let longer = code.on_same_links().scheme(code.scheme()).block(block);
        rivals.push(Rival::plan(format!("--block {block}"), longer, BLOCK_GAIN));
    }
    rivals.extend(with_bch(code));
    rivals
}

/// A soft code's own scheme with BCH parity, for hard decisions on the same links. BCH has no error floor, so
/// it wins on short blocks at a high SNR.
fn with_bch(code: &Code) -> Option<Rival> {
    let protection = code
        .protection()
        .filter(|it| it.soft().is_some() && code.shares().is_empty())?;
    // Two digits, rounded up, make a flag that is easy to type and still keeps the loss.
    let round = |noise: &f64| {
        let unit = 10f64.powf(noise.log10().floor() - 1.0);
        format!("{:.1e}", (noise / unit).ceil() * unit)
    };
    let noises = protection.noise().iter().map(round).collect_vec();
    let shown = if noises.iter().all_equal() {
        1
    } else {
        noises.len()
    };
    let noises: Vec<f64> = noises[..shown]
        .iter()
        .flat_map(|text| text.parse())
        .collect();
    let (list, loss) = (
        noises.iter().map(|noise| format!("{noise:e}")).join(","),
        protection.loss(),
    );
    let builder = Code::builder()
        .q(1)
        .relays(code.relays())
        .block(code.block());
    let builder = builder
        .scheme(code.scheme())
        .medium(code.medium())
        .lag(code.lag());
    let builder = builder
        .acknowledged(code.is_acknowledged())
        .link_noise(noises)
        .loss(loss);
    let flag = format!("BCH parity (--q 1 --noise {list} --loss {loss:e})");
    Some(Rival::plan(flag, builder, BCH_GAIN))
}

/// The rows of `plan`'s table that give the fixed scheme's rate, and the flags that would carry clearly
/// more.
pub fn rows(code: &Code) -> Vec<(String, String)> {
    let deadline = Instant::now() + PATIENCE;
    let (mut rows, mut advice, mut unfinished) = (Vec::new(), Vec::new(), Vec::new());
    for Rival {
        flag,
        least_gain,
        rate,
    } in rivals(code)
    {
        let rate = match rate.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(Some(rate)) => rate,
            Ok(None) => continue,
            Err(_) => {
                if flag != format!("--scheme {}", code.scheme()) {
                    unfinished.push(flag);
                }
                continue;
            }
        };
        if flag == FIXED && code.scheme() != Scheme::Fixed {
            let rate = output::rate(rate);
            rows.push((FIXED.into(), format!("{rate} in blocks of this length")));
        }
        if code.shares().is_empty() && rate >= least_gain * code.rate() {
            let percent = (100.0 * (rate / code.rate() - 1.0)).max(1.0);
            advice.push(format!(
                "{flag} carries {percent:.0}% more, {rate:.4} bits per slot"
            ));
        }
    }
    rows.extend(advice.into_iter().map(|advice| ("advice".into(), advice)));
    if !unfinished.is_empty() {
        let flags = unfinished.join(" or ");
        rows.push((
            "not compared".into(),
            format!("{flags}, which takes over a second to plan"),
        ));
    }
    rows
}
