//! The rates of the source and of one relay together: Theorem 3 and its neighbours.
//!
//! Every boundary starts at the rate that the relay reaches alone. A straight part, which is
//! time-sharing, leads to a corner, and the backward pass gives the rest. Either part may be empty.

use alloc::vec::Vec;
use core::iter;

use relay_timing_core::NodeId;

use super::alphabet::entropy;
use super::cascade::{capacity, fixed_schedule};
use super::chain::{Duties, forwards};
use super::conditions::TwoSources;
use super::error::check_rate;
use super::search::{largest, summit};
use super::{Cascade, Conditions, Error, Hop};
use crate::medium::Medium;

/// Which region to compute. The first four are nested, the largest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RegionKind {
    /// The cut-set bound, which no code exceeds: [`Conditions::CutSet`].
    CutSet,
    /// The paper's Theorem 3: [`Conditions::Theorem`] with time-sharing.
    Theorem,
    /// This crate's timing code: [`Conditions::Timing`] in each segment of a block. A relay that
    /// has data may have a segment in which it is the source of a shortened cascade.
    Timing,
    /// Patterns that are agreed beforehand: 2·R_0 + R_v ≤ log(q+1) if v is the last relay, and
    /// 2·(R_0 + R_v) ≤ log(q+1) otherwise.
    FixedSchedule,
    /// The blind scheme, which reaches the whole cut-set bound at any depth. It needs relay 1 as
    /// the second source, and a prime q + 1.
    Blind,
}

/// A rate for the source and one for a relay's own data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RatePair {
    source: f64,
    relay: f64,
}

impl RatePair {
    /// The source's bits per slot (R_0).
    #[must_use]
    pub fn source(&self) -> f64 {
        self.source
    }

    /// The relay's own bits per slot (R_v).
    #[must_use]
    pub fn relay(&self) -> f64 {
        self.relay
    }
}

/// The rates at which the source and one relay can send their own data at the same time.
///
/// ```
/// use relay_timing::NodeId;
/// use relay_timing::capacity::{Cascade, RegionKind};
///
/// // While the source sends 0.8 bits per slot, the relay can add 0.5955.
/// let region = Cascade::new(2, 1)?.region(RegionKind::Timing, NodeId(1))?;
/// assert_eq!(format!("{:.4?}", region.relay_rate(0.8)?), "Some(0.5955)");
/// assert_eq!(region.relay_rate(1.2)?, None);
/// # Ok::<(), relay_timing::capacity::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    sources: TwoSources,
    /// What holds beyond the corner.
    conditions: Conditions,
    /// The source's rate if the relay has no data.
    source_alone: f64,
    /// The relay's rate if the source has no data.
    relay_alone: f64,
    /// Where the straight part ends.
    corner: RatePair,
}

impl Cascade {
    /// The region of the given kind for the source and `relay`.
    ///
    /// # Errors
    ///
    /// If `relay` is not a relay of this cascade, or the kind is [`RegionKind::Blind`] and that
    /// scheme does not apply.
    pub fn region(&self, kind: RegionKind, relay: NodeId) -> Result<Region, Error> {
        let sources = self.two_sources(relay)?;
        let source_alone = self.capacity();
        if kind == RegionKind::Blind {
            self.check_blind(relay)?;
        }
        match kind {
            RegionKind::CutSet | RegionKind::Blind => Ok(Region::cut_set(sources, source_alone)),
            RegionKind::Theorem => Ok(Region::hull(sources, source_alone, Conditions::Theorem)),
            RegionKind::Timing => Ok(Region::hull(sources, source_alone, Conditions::Timing)),
            RegionKind::FixedSchedule => Ok(Region::fixed_schedule(sources)),
        }
    }

    /// The point from which, as the source's rate rises, the timing code lies on the cut-set
    /// bound: (0.9654, 0.3909) for one relay and q = 2.
    ///
    /// The source's rate is 0 if the two regions are the same. With q = 1 it is the capacity,
    /// because they share only the two ends of their boundaries.
    ///
    /// # Errors
    ///
    /// If `relay` is not a relay of this cascade.
    pub fn meets_cut_set_from(&self, relay: NodeId) -> Result<RatePair, Error> {
        let sources = self.two_sources(relay)?;
        let alphabet = sources.alphabet;
        if self.q() == 1 {
            return Ok(RatePair {
                source: self.capacity(),
                relay: 0.0,
            });
        }

        // The last relay has the least duty, so its symbols run out first. The code leaves the
        // bound where they are full of the relay's data, and the pattern is full of the source's.
        let full = |duty: f64| RatePair {
            source: entropy(duty),
            relay: duty * alphabet.symbol_bits,
        };

        // The bound starts with a straight part, on which the rates add up to the capacity of the
        // shortened cascade. If the code touches that part, time-sharing covers the rest of it.
        if sources.after > 0 {
            let shortened = Self::new(self.q(), sources.after)?;
            let shares = shortened.listening_shares();
            let source = full(1.0 - shares[sources.after - 1]).source;
            let duty = shares[0] * alphabet.best_fill();
            let hop = Hop::clean(alphabet);
            if forwards(
                hop,
                iter::repeat_n(hop, sources.before),
                source,
                Duties::after(Medium::Directed, duty),
            ) {
                return Ok(RatePair {
                    source: 0.0,
                    relay: shortened.capacity(),
                });
            }
        }

        Ok(full(largest(0.0, alphabet.best_fill(), |duty| {
            let rates = full(duty);
            sources.fit(Conditions::CutSet, rates.source, rates.relay)
        })))
    }

    fn two_sources(&self, relay: NodeId) -> Result<TwoSources, Error> {
        self.check_relay(relay)?;
        Ok(TwoSources {
            alphabet: self.alphabet(),
            before: relay.0 - 1,
            after: self.relays() - relay.0,
        })
    }
}

impl Region {
    /// The most points in a [`curve`](Self::curve).
    pub const MAX_POINTS: usize = 1_000_000;

    /// The most that the relay can add while the source sends `source_rate` bits per slot, or
    /// `None` if the source cannot send that much.
    ///
    /// # Errors
    ///
    /// If the rate is negative, infinite or NaN.
    pub fn relay_rate(&self, source_rate: f64) -> Result<Option<f64>, Error> {
        check_rate(NodeId::SOURCE, source_rate)?;
        Ok((source_rate <= self.source_alone).then(|| self.boundary(source_rate)))
    }

    /// The most that the source can send while the relay adds `relay_rate` bits per slot, or
    /// `None` if the relay cannot add that much.
    ///
    /// # Errors
    ///
    /// If the rate is negative, infinite or NaN.
    pub fn source_rate(&self, relay_rate: f64) -> Result<Option<f64>, Error> {
        check_rate(NodeId(self.sources.before + 1), relay_rate)?;
        let corner = self.corner;
        Ok(if relay_rate > self.relay_alone {
            None
        } else if relay_rate == 0.0 {
            Some(self.source_alone)
        } else if relay_rate == self.relay_alone {
            Some(0.0)
        } else if relay_rate >= corner.relay {
            let share = (self.relay_alone - relay_rate) / (self.relay_alone - corner.relay);
            Some(share * corner.source)
        } else {
            Some(largest(corner.source, self.source_alone, |source| {
                self.sources.fit(self.conditions, source, relay_rate)
            }))
        })
    }

    /// The boundary at `points` evenly spaced rates of the source, from 0 to its largest.
    ///
    /// A point takes about as long as [`Cascade::new`].
    ///
    /// # Errors
    ///
    /// If `points` is less than 2 or more than [`MAX_POINTS`](Self::MAX_POINTS).
    pub fn curve(&self, points: usize) -> Result<Vec<RatePair>, Error> {
        let max = Self::MAX_POINTS;
        if !(2..=max).contains(&points) {
            return Err(Error::PointsOutOfRange { points, max });
        }
        let point = |index: usize| {
            let source = index as f64 / (points - 1) as f64 * self.source_alone;
            let relay = self.boundary(source);
            RatePair { source, relay }
        };
        Ok((0..points).map(point).collect())
    }

    /// The cut-set bound is convex as it stands, so it needs no time-sharing.
    fn cut_set(sources: TwoSources, source_alone: f64) -> Self {
        let relay_alone = capacity(sources.alphabet, sources.after);
        Self {
            sources,
            conditions: Conditions::CutSet,
            source_alone,
            relay_alone,
            corner: RatePair {
                source: 0.0,
                relay: relay_alone,
            },
        }
    }

    /// The rates that meet `conditions` form a convex set. Time-sharing adds the tangent to it
    /// from the point at which the relay sends alone.
    fn hull(sources: TwoSources, source_alone: f64, conditions: Conditions) -> Self {
        let mut region = Self {
            conditions,
            ..Self::cut_set(sources, source_alone)
        };
        let source = summit(0.0, source_alone, |source| {
            (region.in_one_segment(source) - region.relay_alone) / source
        });
        let relay = region.in_one_segment(source);
        region.corner = RatePair { source, relay };
        region
    }

    /// A fixed schedule is time-sharing all the way, so the corner is the boundary's end.
    fn fixed_schedule(sources: TwoSources) -> Self {
        let source_alone = fixed_schedule(sources.alphabet, sources.before + 1 + sources.after);
        Self {
            sources,
            conditions: Conditions::CutSet,
            source_alone,
            relay_alone: fixed_schedule(sources.alphabet, sources.after),
            corner: RatePair {
                source: source_alone,
                relay: 0.0,
            },
        }
    }

    /// The relay's rate for a rate that the source can reach.
    fn boundary(&self, source: f64) -> f64 {
        if source == 0.0 {
            self.relay_alone
        } else if source >= self.source_alone {
            // After many relays the boundary ends so steeply that a search would find rounding.
            0.0
        } else if source <= self.corner.source {
            let share = source / self.corner.source;
            self.relay_alone - share * (self.relay_alone - self.corner.relay)
        } else {
            self.in_one_segment(source)
        }
    }

    /// The relay's rate without time-sharing.
    fn in_one_segment(&self, source: f64) -> f64 {
        largest(0.0, (self.relay_alone - source).max(0.0), |relay| {
            self.sources.fit(self.conditions, source, relay)
        })
    }
}
