//! The links whose limits the `capacity` command gives, at any length of the cascade.

use anyhow::Result;
use itertools::Itertools;
use relay_timing::Medium;
use relay_timing::capacity::{Chain, Hop, Transitions, Unbounded};

pub struct Links {
    /// Their symbols and flips, the source's first. A shorter cascade ends early.
    pub hops: Vec<Hop>,
    /// Their whole laws, if they do more than flip slots.
    pub laws: Option<Vec<Transitions>>,
    /// Whether the one link stands for any number of its kind.
    pub is_repeated: bool,
}

impl Links {
    /// Of a list with an item for each link, those of the source and of the first `relays` relays.
    pub fn up_to<T: Clone>(items: &[T], relays: usize) -> Vec<T> {
        items.iter().cycle().take(relays + 1).cloned().collect()
    }

    /// The number of symbols, if all links have the same.
    pub fn q(&self) -> Option<u32> {
        self.hops.iter().map(Hop::q).all_equal_value().ok()
    }

    pub fn is_clean(&self) -> bool {
        self.laws.is_none() && self.hops.iter().all(|hop| hop.noise() == 0.0)
    }

    pub fn chain(&self, medium: Medium, relays: usize) -> Result<Chain> {
        Ok(match &self.laws {
            Some(laws) => Chain::over(medium, &Self::up_to(laws, relays))?,
            None => Chain::on(medium, &Self::up_to(&self.hops, relays))?,
        })
    }

    /// The infinite cascade of the first link.
    pub fn unbounded(&self, medium: Medium) -> Result<Unbounded> {
        Ok(match &self.laws {
            Some(laws) => Unbounded::over(medium, &laws[0])?,
            None => Unbounded::on(medium, self.hops[0]),
        })
    }
}
