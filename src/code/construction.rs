//! Turns a code's description into codebooks, from the sink-side relay back to the source.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::One;

use super::book::{Book, LinearBook, RelayBook, SourceBook, SparseBook, TableBook, UNHEARD_MARGIN};
use super::cascade::Cascade;
use super::scrambler::{SEEDS, Scrambler};
use super::spec::{Scheme, Spec, refuse};
use crate::arith::{Divisor, Natural};
use crate::error::{Error, Result};
use crate::numbering::{Digits, Ranker, Shape};
use crate::{NodeId, Pattern};

/// The least number of digits of a base that take `values` values; `None` in base 1.
pub(super) fn symbols_for(base: u32, values: &BigUint) -> Option<usize> {
    if base == 1 {
        return values.is_one().then_some(0);
    }
    let estimate = (values.bits().saturating_sub(2) as f64 / libm::log2(base.into())) as usize;
    let (mut symbols, mut power) = (estimate, BigUint::from(base).pow(estimate as u32));
    while power < *values {
        (symbols, power) = (symbols + 1, power * base);
    }
    Some(symbols)
}

/// The symbols that own data needs beside a second segment with `carried` messages. That
/// segment's silence counts as one more value.
pub(super) fn symbols_beside(q: u32, values: &BigUint, carried: &BigUint) -> Option<usize> {
    symbols_for(q, &((values + carried) / (carried + 1u8)))
}

/// The second segment of a code that shares time.
#[derive(Debug)]
pub(crate) struct Second {
    pub(crate) cascade: Arc<Cascade>,
    /// Its messages, and one for silence.
    pub(crate) values: Divisor,
}

/// A code's description with all that follows from it.
#[derive(Debug)]
pub(crate) struct Construction {
    pub(crate) spec: Spec,
    pub(super) messages: BigUint,
    /// The number of messages again, for the nodes' arithmetic.
    pub(crate) message_count: Natural,
    pub(super) source_symbols: Vec<usize>,
    /// The values of each share.
    pub(crate) share_values: Vec<Divisor>,
    pub(crate) first: Arc<Cascade>,
    pub(crate) second: Option<Second>,
    pub(crate) scrambler: Option<Scrambler>,
}

/// Hands out relays' books, which share their numbering tables.
struct Shelf<'a> {
    spec: &'a Spec,
    rankers: BTreeMap<Shape, Arc<Ranker>>,
    symbols: Arc<Digits>,
}

/// The shape of each relay's pattern within its successor's listening slots.
fn shapes(slots: usize, weights: &[usize]) -> impl Iterator<Item = Shape> {
    let successors = weights.iter().skip(1).chain(&[0]);
    weights
        .iter()
        .zip(successors)
        .map(move |(&weight, successor)| {
            let slots = slots - successor;
            Shape { slots, weight }
        })
}

impl<'a> Shelf<'a> {
    fn new(spec: &'a Spec, budget: usize) -> Self {
        let second = spec
            .second
            .iter()
            .flat_map(|second| shapes(second.slots, &second.weights));
        let all = shapes(spec.first_slots(), &spec.weights).chain(second);
        let all: Vec<Shape> = all.sorted_unstable().dedup().collect();
        let rankers = Ranker::for_shapes(&all, spec.order, budget);
        let heaviest = all.iter().map(|shape| shape.weight).max().unwrap_or(0);
        Self {
            spec,
            rankers: all
                .into_iter()
                .zip(rankers.into_iter().map(Arc::new))
                .collect(),
            symbols: Arc::new(Digits::new(spec.alphabet.q(), 1, heaviest)),
        }
    }

    fn book(&self, shape: Shape, source_symbols: usize) -> Arc<dyn Book> {
        let (ranker, symbols) = (Arc::clone(&self.rankers[&shape]), Arc::clone(&self.symbols));
        Arc::new(RelayBook::new(
            self.spec.alphabet,
            ranker,
            symbols,
            source_symbols,
        ))
    }

    /// The books of a segment's relays, given the symbols that each spends on the message.
    fn books(&self, slots: usize, weights: &[usize], symbols: &[usize]) -> Vec<Arc<dyn Book>> {
        let mut known = BTreeMap::new();
        let book = |(shape, &symbols)| {
            Arc::clone(
                known
                    .entry((shape, symbols))
                    .or_insert_with(|| self.book(shape, symbols)),
            )
        };
        shapes(slots, weights).zip(symbols).map(book).collect()
    }

    fn cascade(
        &self,
        slots: usize,
        source: Arc<dyn Book>,
        relays: Vec<Arc<dyn Book>>,
        weights: &[usize],
    ) -> Cascade {
        let books: Vec<_> = [source].into_iter().chain(relays).collect();
        let bits = distinct(&books).map(|book| book.words().bits() as usize);
        Cascade {
            slots,
            most_bits: bits.max().unwrap_or(0),
            books,
            weights: weights.to_vec(),
            idle: BTreeMap::new(),
        }
    }

    fn second(&self) -> Result<Option<Second>> {
        let Some(second) = &self.spec.second else {
            return Ok(None);
        };
        let (slots, weights) = (second.slots, &second.weights);
        let source = SourceBook::new(
            self.spec.alphabet,
            listening(slots, weights),
            &BigUint::one(),
        );
        let cascade = self.cascade(
            slots,
            Arc::new(source),
            self.books(slots, weights, weights),
            weights,
        );
        let Some(messages) = fewest_messages(&cascade.books).filter(|messages| messages.bits() > 0)
        else {
            return refuse("the weights of the second segment leave its source no slot");
        };
        let (cascade, values) = (Arc::new(cascade), Divisor::new(&(messages + 1u8)));
        Ok(Some(Second { cascade, values }))
    }
}

/// The slots in which the first relay listens.
fn listening(slots: usize, weights: &[usize]) -> usize {
    slots - weights.first().unwrap_or(&0)
}

fn distinct(books: &[Arc<dyn Book>]) -> impl Iterator<Item = &Arc<dyn Book>> {
    books.iter().dedup_by(|a, b| Arc::ptr_eq(a, b))
}

fn fewest_messages(books: &[Arc<dyn Book>]) -> Option<BigUint> {
    distinct(books)
        .map(|book| book.words() / book.extras())
        .min()
}

/// The size of the message set: the wanted one if it fits, or else the largest.
fn settle(spec: &Spec, most: BigUint, wanted: Option<&BigUint>) -> Result<BigUint> {
    match wanted {
        _ if most.bits() < 2 => {
            let (block, q) = (spec.block, spec.alphabet.q());
            Err(Error::BlockTooShort { block, q })
        }
        Some(wanted) if wanted.bits() < 2 || *wanted > most => {
            let wanted = wanted.clone();
            Err(Error::MessageCount { wanted, most })
        }
        _ => Ok(wanted.cloned().unwrap_or(most)),
    }
}

impl Construction {
    pub(super) fn new(spec: Spec, wanted: Option<&BigUint>, budget: usize) -> Result<Self> {
        spec.check_layout()?;
        let shelf = Shelf::new(&spec, budget);
        let second = shelf.second()?;
        let (mut source_symbols, mut scrambler) = (spec.weights.clone(), None);
        let (first, messages) = match spec.scheme {
            Scheme::Timing => timing(&shelf, second.as_ref(), wanted, &mut source_symbols)?,
            Scheme::Blind => blind(&shelf, wanted, &mut scrambler)?,
            Scheme::Forward => {
                let book = SparseBook::new(spec.alphabet, spec.block);
                let messages = settle(&spec, book.words(), wanted)?;
                (
                    shelf.cascade(spec.block, Arc::new(book), vec![], &[]),
                    messages,
                )
            }
        };
        Ok(Self {
            message_count: Natural::from(&messages),
            messages,
            source_symbols,
            share_values: spec
                .shares
                .iter()
                .map(|share| Divisor::new(&share.values()))
                .collect(),
            first: Arc::new(first),
            second,
            scrambler,
            spec,
        })
    }

    /// The bits of any number that a node handles.
    pub(crate) fn most_bits(&self) -> usize {
        self.first.most_bits
            + self
                .second
                .as_ref()
                .map_or(0, |second| second.cascade.most_bits + 1)
    }

    pub(super) fn node_memory(&self, node: NodeId) -> usize {
        let (block, number) = (self.spec.block, self.most_bits() / 8 + 64);
        let predicted = match (self.spec.scheme, node) {
            (Scheme::Forward, NodeId(relay @ 1..)) if relay <= self.spec.relays => return 64,
            (Scheme::Forward, _) | (Scheme::Blind, NodeId::SOURCE) => 0,
            _ => self.spec.relays.saturating_sub(node.0),
        };
        let equations = match (self.spec.scheme, node) {
            (Scheme::Blind, NodeId(1)) => block * block / 4,
            _ => 0,
        };
        let segments = 1 + usize::from(self.second.is_some());
        (predicted + 1) * (number + block / 4 + 64 * segments) + 32 * number + 4 * block + equations
    }
}

fn timing(
    shelf: &Shelf<'_>,
    second: Option<&Second>,
    wanted: Option<&BigUint>,
    source_symbols: &mut [usize],
) -> Result<(Cascade, BigUint)> {
    let spec = shelf.spec;
    let (slots, q) = (spec.first_slots(), spec.alphabet.q());
    let carried = second.map_or(BigUint::ZERO, |second| {
        second.values.value().to_biguint() - 1u8
    });

    // Relay v carries the own data of relays 1 to v in its last symbols.
    let (mut values, mut own_symbols) = (BigUint::one(), Some(0));
    let mut tables = Vec::new();
    for (i, shape) in shapes(slots, &spec.weights).enumerate() {
        let relay = NodeId(i + 1);
        if let Some(share) = spec.shares.iter().find(|share| share.relay == relay) {
            values *= share.values();
            own_symbols = symbols_beside(q, &values, &carried);
        }
        let Some(left) = own_symbols.and_then(|own| shape.weight.checked_sub(own)) else {
            return refuse(format!(
                "relay {relay} has weight {} with q = {q}, which is too few symbols for the own data \
                 that it carries: {} bits",
                shape.weight,
                values.bits() - 1,
            ));
        };
        source_symbols[i] = left;
        if let Some(table) = spec.tables.get(&relay) {
            let extras = (&values + &carried) / (&carried + 1u8);
            tables.push((
                i,
                TableBook::for_relay(table, relay, spec.alphabet, shape, &extras)?,
            ));
        }
    }
    let mut relays = shelf.books(slots, &spec.weights, source_symbols);
    for (i, table) in tables {
        relays[i] = Arc::new(table);
    }

    let source = |extras: &BigUint| -> Result<Arc<dyn Book>> {
        let slots = listening(slots, &spec.weights);
        Ok(match spec.tables.get(&NodeId::SOURCE) {
            Some(table) => Arc::new(TableBook::for_source(table, spec.alphabet, slots, extras)?),
            None => Arc::new(SourceBook::new(spec.alphabet, slots, extras)),
        })
    };
    let mut book = source(&BigUint::one())?;
    let most = fewest_messages(&relays)
        .into_iter()
        .fold(book.words(), BigUint::min);
    let messages = settle(spec, most, wanted)?;
    if spec.spare {
        book = source(&(book.words() / &messages))?;
    }
    let mut cascade = shelf.cascade(slots, book, relays, &spec.weights);
    cascade.idle.extend(
        spec.idle
            .iter()
            .map(|(relay, pattern)| (relay.0, pattern.clone())),
    );
    Ok((cascade, messages))
}

fn blind(
    shelf: &Shelf<'_>,
    wanted: Option<&BigUint>,
    scrambler: &mut Option<Scrambler>,
) -> Result<(Cascade, BigUint)> {
    let spec = shelf.spec;
    let (slots, weights, letters) = (spec.block, &spec.weights, spec.alphabet.letters());
    let mut relays = shelf.books(slots, weights, weights);
    // Relay 1 numbers scrambled pairs, so no later relay may take its pattern for its own.
    relays[0] = shelf.books(slots, weights, &weights[..1]).remove(0);

    let values = spec.shares[0].values();
    let pairs = fewest_messages(&relays[1..])
        .into_iter()
        .fold(relays[0].words() / SEEDS, BigUint::min);
    let heard = listening(slots, weights).saturating_sub(UNHEARD_MARGIN);
    let most = (pairs / &values).min(BigUint::from(letters).pow(heard as u32) - 1u8);
    let messages = settle(spec, most, wanted)?;

    let digits = symbols_for(letters, &(&messages + 1u8)).unwrap_or(heard);
    let source = Arc::new(LinearBook::new(spec.alphabet, slots, digits));
    *scrambler = Some(Scrambler::new(&relays[0].words(), Arc::clone(&source)));
    let mut cascade = shelf.cascade(slots, source, relays, weights);
    cascade.idle.insert(1, Pattern::silent(slots));
    Ok((cascade, messages))
}
