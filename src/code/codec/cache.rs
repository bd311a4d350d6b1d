//! Hands out relays' codecs, which share their numbering tables.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use itertools::Itertools;

use super::{RelayCodec, WordCodec};
use crate::medium::Medium;
use crate::numbering::{Digits, Order, Ranker, Shape};
use crate::word::Alphabet;

pub(crate) struct CodecCache {
    order: Order,
    heaviest: usize,
    rankers: BTreeMap<Shape, Arc<Ranker>>,
    symbols: BTreeMap<Alphabet, Arc<Digits>>,
    codecs: BTreeMap<(Alphabet, Shape, usize), Arc<dyn WordCodec>>,
}

/// The shape of each relay's pattern within its successor's listening slots.
pub(crate) fn shapes(
    medium: Medium,
    slots: usize,
    weights: &[usize],
) -> impl Iterator<Item = Shape> {
    weights
        .iter()
        .enumerate()
        .map(move |(relay, &weight)| Shape {
            slots: slots - medium.avoided(weights[relay + 1..].iter().copied()),
            weight,
        })
}

impl CodecCache {
    /// A cache for these shapes, with about `budget` bytes of tables at most.
    pub(crate) fn new(shapes: impl Iterator<Item = Shape>, order: Order, budget: usize) -> Self {
        let shapes: Vec<Shape> = shapes.sorted_unstable().dedup().collect();
        let rankers = Ranker::for_shapes(&shapes, order, budget);
        Self {
            order,
            heaviest: shapes.iter().map(|shape| shape.weight).max().unwrap_or(0),
            rankers: shapes
                .into_iter()
                .zip(rankers.into_iter().map(Arc::new))
                .collect(),
            symbols: BTreeMap::new(),
            codecs: BTreeMap::new(),
        }
    }

    /// The codec of a relay that spends `symbols` of its symbols on the message. Relays with the same
    /// words get the same codec.
    pub(crate) fn codec(
        &mut self,
        alphabet: Alphabet,
        shape: Shape,
        symbols: usize,
    ) -> Arc<dyn WordCodec> {
        let digits = self.symbols.entry(alphabet);
        let digits =
            digits.or_insert_with(|| Arc::new(Digits::new(alphabet.q(), 1, self.heaviest)));
        let codec = self
            .codecs
            .entry((alphabet, shape, symbols))
            .or_insert_with(|| {
                let (ranker, digits) = (Arc::clone(&self.rankers[&shape]), Arc::clone(digits));
                Arc::new(RelayCodec::new(
                    alphabet, self.order, ranker, digits, symbols,
                ))
            });
        Arc::clone(codec)
    }

    /// The bytes of its tables.
    pub(crate) fn memory(&self) -> usize {
        let rankers = self.rankers.values().map(|ranker| ranker.memory());
        rankers
            .chain(self.symbols.values().map(|digits| digits.memory()))
            .sum()
    }
}
