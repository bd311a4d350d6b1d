//! A code as plain data, for `serde`. This is the code file's format.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use relay_timing_core::NodeId;

use super::record::{Lenient, records};
use crate::code::scheme::rules;
use crate::code::spec::{At, Key, KeyedError, RelaySegment, Spec};
use crate::code::{Code, CodeBuilder};
use crate::codebook::Table;
use crate::error::{Error, Result, refuse};
use crate::medium::Medium;
use crate::text::decimal::parse_index;
use crate::word::Pattern;

/// The newest format version. A code is written in the oldest that can hold it.
const FORMAT: u64 = 3;

// A new key needs `#[serde(default)]`. Stored values then stay readable in every serde format.
records! {
    pub(super) struct Description {
        format: Lenient<u64>,
        #[serde(default)]
        scheme: Option<String>,
        #[serde(default)]
        order: Option<String>,
        #[serde(default)]
        q: Option<Lenient<u32>>,
        #[serde(default)]
        links: Option<Vec<Lenient<u32>>>,
        block: Lenient<usize>,
        #[serde(default)]
        relays: Option<Lenient<usize>>,
        weights: Vec<Lenient<usize>>,
        #[serde(default)]
        messages: Option<Lenient<String>>,
        #[serde(default)]
        spare: Lenient<bool>,
        #[serde(default)]
        lag: Option<Lenient<usize>>,
        #[serde(default)]
        noise: Option<Vec<Lenient<f64>>>,
        #[serde(default)]
        loss: Option<Lenient<f64>>,
        #[serde(default)]
        corrects: Option<Vec<Lenient<usize>>>,
        #[serde(default)]
        parity_slots: Option<Lenient<usize>>,
        #[serde(default)]
        own_codebooks: Vec<Lenient<usize>>,
        #[serde(default)]
        share: Vec<ShareEntry>,
        #[serde(default)]
        second_segment: Option<SegmentEntry>,
        #[serde(default)]
        segment: Vec<RelaySegmentEntry>,
        #[serde(default)]
        table: Vec<TableEntry>,
        #[serde(default)]
        idle: Vec<IdleEntry>,
        #[serde(default)]
        medium: Option<String>,
        #[serde(default)]
        acknowledged: Lenient<bool>,
        #[serde(default)]
        soft: Option<Vec<Lenient<f64>>>,
        #[serde(default)]
        checks: Option<Vec<Lenient<usize>>>,
    }

    struct ShareEntry {
        relay: Lenient<usize>,
        bits: Lenient<usize>,
        #[serde(default)]
        steady: Lenient<bool>,
    }

    struct SegmentEntry {
        slots: Lenient<usize>,
        weights: Vec<Lenient<usize>>,
    }

    struct RelaySegmentEntry {
        relay: Lenient<usize>,
        slots: Lenient<usize>,
        weights: Vec<Lenient<usize>>,
        carries: Vec<Lenient<usize>>,
    }

    struct TableEntry {
        node: Lenient<usize>,
        words: Vec<String>,
    }

    struct IdleEntry {
        relay: Lenient<usize>,
        slots: Vec<Lenient<usize>>,
    }
}

pub(super) fn check_format(version: u64) -> Result<(), KeyedError> {
    let newest = FORMAT;
    if version > newest {
        return Err(Error::NewerFormat { version, newest }).at(Key::Format);
    }
    Error::check("the format version", version as usize, 1, newest as usize).at(Key::Format)
}

fn wrap<T: Copy>(numbers: &[T]) -> Vec<Lenient<T>> {
    numbers.iter().copied().map(Lenient).collect()
}

fn unwrap<T: Copy>(numbers: &[Lenient<T>]) -> Vec<T> {
    numbers.iter().map(|number| number.0).collect()
}

impl Description {
    pub(super) fn of(code: &Code) -> Self {
        let spec = &code.construction().spec;
        let share = spec.shares.iter().map(|share| ShareEntry {
            relay: Lenient(share.relay().0),
            bits: Lenient(share.bits()),
            steady: Lenient(share.is_steady()),
        });
        let table = spec.tables.iter().map(|(node, table)| TableEntry {
            node: Lenient(node.0),
            words: table
                .words()
                .iter()
                .map(|word| word.to_text(spec.alphabet()))
                .collect(),
        });
        let idle = spec.idle.iter().map(|(relay, pattern)| IdleEntry {
            relay: Lenient(relay.0),
            slots: pattern.slots().map(Lenient).collect(),
        });
        let segment = spec.segments.iter().map(|segment| RelaySegmentEntry {
            relay: Lenient(segment.relay.0),
            slots: Lenient(segment.slots),
            weights: wrap(&segment.weights),
            carries: wrap(&segment.carries),
        });
        let (protection, is_equal) = (spec.protection.as_ref(), spec.has_equal_links());
        let hard = protection.filter(|protection| protection.soft().is_none());
        let mut description = Self {
            format: Lenient(1),
            medium: (spec.medium != Medium::default()).then(|| spec.medium.to_string()),
            acknowledged: Lenient(spec.is_acknowledged),
            scheme: Some(spec.scheme.to_string()),
            order: Some(spec.order.to_string()),
            q: is_equal.then(|| Lenient(spec.alphabet().q())),
            links: (!is_equal).then(|| spec.links.iter().map(|link| Lenient(link.q())).collect()),
            block: Lenient(spec.block),
            relays: Some(Lenient(spec.relays())),
            weights: wrap(&spec.weights),
            messages: Some(Lenient(code.messages().to_string())),
            spare: Lenient(spec.spare),
            lag: (spec.lag > 1).then_some(Lenient(spec.lag)),
            noise: hard.map(|protection| wrap(&protection.noise)),
            soft: spec.soft().map(wrap),
            checks: spec
                .soft()
                .and(protection)
                .map(|soft| wrap(&soft.strengths)),
            loss: protection.map(|protection| Lenient(protection.loss)),
            corrects: hard.map(|protection| wrap(&protection.strengths)),
            parity_slots: protection
                .map(|protection| Lenient(protection.slots))
                .filter(|slots| slots.0 > 0),
            own_codebooks: spec.codebooks.keys().map(|node| Lenient(node.0)).collect(),
            segment: segment.collect(),
            share: share.collect(),
            second_segment: spec.second.as_ref().map(|second| SegmentEntry {
                slots: Lenient(second.slots),
                weights: wrap(&second.weights),
            }),
            table: table.collect(),
            idle: idle.collect(),
        };
        if let Some((format, _)) = description.newest_key(spec) {
            description.format = Lenient(format);
        }
        description
    }

    /// The oldest format that can hold it, with a key that needs that format. `None` stands for format 1.
    fn newest_key(&self, spec: &Spec) -> Option<(u64, Key)> {
        if spec.medium != Medium::default() {
            return Some((3, Key::Medium));
        }
        if self.soft.is_some() {
            return Some((3, Key::Soft));
        }
        let keys = [
            (rules(spec.scheme).first_format() > 1, Key::Scheme),
            (self.links.is_some(), Key::Links),
            (self.lag.is_some(), Key::Lag),
            (self.noise.is_some(), Key::Noise),
            (!self.own_codebooks.is_empty(), Key::Format),
        ];
        let segment = self
            .segment
            .first()
            .map(|entry| Key::Segment(NodeId(entry.relay.0)));
        keys.into_iter()
            .find_map(|(is_used, key)| is_used.then_some(key))
            .or(segment)
            .map(|key| (2, key))
    }

    /// Adds what format 1 cannot say.
    fn add_newer_requests(&self, mut builder: CodeBuilder) -> Result<CodeBuilder, KeyedError> {
        if let Some(node) = self.own_codebooks.first() {
            let reason = format!(
                "node {} has a codebook of a program's own, which no file can hold",
                node.0
            );
            return refuse(reason).at(Key::Format);
        }
        builder = match (self.q, &self.links) {
            (Some(q), None) => builder.q(q.0),
            (None, Some(links)) => builder.links(unwrap(links)),
            (None, None) => return Err(Error::Syntax("missing key `q`".into())).at(Key::Q),
            _ => return refuse("a code has `q` or `links`, but not both").at(Key::Links),
        };
        builder = self
            .lag
            .iter()
            .fold(builder, |builder, lag| builder.lag(lag.0));
        builder = self
            .noise
            .iter()
            .fold(builder, |builder, noise| builder.link_noise(unwrap(noise)));
        builder = self
            .loss
            .iter()
            .fold(builder, |builder, loss| builder.loss(loss.0));
        builder = self
            .soft
            .iter()
            .fold(builder, |builder, snrs| builder.link_soft(unwrap(snrs)));
        let strengths = match (&self.soft, &self.checks, &self.corrects) {
            (Some(_), strengths, None) | (None, None, strengths) => strengths,
            (Some(_), ..) => {
                return refuse("a soft code has `checks` in place of `corrects`").at(Key::Soft);
            }
            (None, ..) => return refuse("`checks` needs `soft`").at(Key::Corrects),
        };
        builder.parity = match (strengths, self.parity_slots) {
            (None, Some(_)) => {
                let needed = self.place(Key::Corrects).0;
                return refuse(format!("`parity_slots` needs `{needed}`")).at(Key::ParitySlots);
            }
            (strengths, slots) => strengths
                .as_ref()
                .map(|strengths| (unwrap(strengths), slots.unwrap_or_default().0)),
        };
        let segments = self.segment.iter().map(|entry| RelaySegment {
            relay: NodeId(entry.relay.0),
            slots: entry.slots.0,
            weights: unwrap(&entry.weights),
            carries: unwrap(&entry.carries),
        });
        builder.segments = segments.collect();
        Ok(builder)
    }

    pub(super) fn code(&self) -> Result<Code, KeyedError> {
        self.requests()?.construct()
    }

    /// A builder that is known to build. The check spends nothing on tables.
    pub(super) fn builder(&self) -> Result<CodeBuilder, KeyedError> {
        let builder = self.requests()?;
        builder.clone().table_budget(0).construct()?;
        Ok(builder)
    }

    fn requests(&self) -> Result<CodeBuilder, KeyedError> {
        check_format(self.format.0)?;
        let mut builder = self.add_newer_requests(Code::builder().block(self.block.0))?;
        builder = builder.weights(unwrap(&self.weights)).spare(self.spare.0);
        builder = builder.acknowledged(self.acknowledged.0);
        if let Some(relays) = self.relays {
            builder = builder.relays(relays.0);
        }
        if let Some(medium) = &self.medium {
            builder = builder.medium(medium.parse().at(Key::Medium)?);
        }
        if let Some(scheme) = &self.scheme {
            builder = builder.scheme(scheme.parse().at(Key::Scheme)?);
        }
        if let Some(order) = &self.order {
            builder = builder.order(order.parse().at(Key::Order)?);
        }
        if let Some(digits) = &self.messages {
            builder = builder.messages(parse_index(&digits.0).at(Key::Messages)?);
        }
        for share in &self.share {
            let (relay, bits) = (NodeId(share.relay.0), share.bits.0);
            builder = match share.steady.0 {
                true => builder.steady_share(relay, bits),
                false => builder.share(relay, bits),
            };
        }
        if let Some(second) = &self.second_segment {
            builder = builder.second_segment(second.slots.0, unwrap(&second.weights));
        }

        // Tables and patterns are read against the alphabet and the slots, so those come first.
        let spec = builder.spec()?;
        if let Some((format, key)) = self
            .newest_key(&spec)
            .filter(|newest| self.format.0 < newest.0)
        {
            return refuse(format!(
                "this `{}` needs `format = {format}`",
                self.place(key).0
            ))
            .at(key);
        }
        rules(spec.scheme).check_weights(&spec)?;
        let tables = self.table.iter().map(|entry| NodeId(entry.node.0));
        once_each(tables.clone(), Key::Table, "table")?;
        for (node, entry) in tables.zip(&self.table) {
            let table = Table::parse(&entry.words, spec.alphabet());
            builder = builder.table(node, table.at(Key::Table(node))?);
        }
        let (idle, slots) = (
            self.idle.iter().map(|entry| NodeId(entry.relay.0)),
            spec.first_slots(),
        );
        once_each(idle.clone(), Key::Idle, "idle pattern")?;
        for (before, (relay, entry)) in idle.zip(&self.idle).enumerate() {
            Table::check_size((before + 1) * slots).at(Key::Idle(relay))?;
            let pattern = Pattern::from_slots(slots, unwrap(&entry.slots));
            builder = builder.idle_pattern(relay, pattern.at(Key::Idle(relay))?);
        }
        Ok(builder)
    }

    /// The name of a key, and which entry of that name is meant if it has a list of them.
    pub(super) fn place(&self, key: Key) -> (&'static str, Option<usize>) {
        fn last<T>(entries: &[T], node: NodeId, of: fn(&T) -> usize) -> Option<usize> {
            entries.iter().rposition(|entry| of(entry) == node.0)
        }
        match key {
            Key::Format => ("format", None),
            Key::Medium => ("medium", None),
            Key::Acknowledged => ("acknowledged", None),
            Key::Scheme => ("scheme", None),
            Key::Order => ("order", None),
            Key::Links => ("links", None),
            Key::Lag => ("lag", None),
            Key::Noise if self.soft.is_none() => ("noise", None),
            Key::Noise | Key::Soft => ("soft", None),
            Key::Loss => ("loss", None),
            Key::Corrects if self.soft.is_some() || self.checks.is_some() => ("checks", None),
            Key::Corrects => ("corrects", None),
            Key::ParitySlots => ("parity_slots", None),
            Key::Segment(relay) => ("segment", last(&self.segment, relay, |entry| entry.relay.0)),
            Key::Q if self.links.is_some() => ("links", None),
            Key::Q => ("q", None),
            Key::Block => ("block", None),
            Key::Relays if self.relays.is_some() => ("relays", None),
            Key::Relays | Key::Weights => ("weights", None),
            Key::Messages => ("messages", None),
            Key::Spare => ("spare", None),
            Key::SecondSegment => ("second_segment", None),
            Key::Share(relay) => ("share", last(&self.share, relay, |entry| entry.relay.0)),
            Key::Table(node) => ("table", last(&self.table, node, |entry| entry.node.0)),
            Key::Idle(relay) => ("idle", last(&self.idle, relay, |entry| entry.relay.0)),
        }
    }
}

fn once_each(
    mut nodes: impl Iterator<Item = NodeId>,
    key: fn(NodeId) -> Key,
    what: &str,
) -> Result<(), KeyedError> {
    let mut seen = BTreeSet::new();
    match nodes.find(|&node| !seen.insert(node)) {
        Some(node) => refuse(format!("node {node} has more than one {what}")).at(key(node)),
        None => Ok(()),
    }
}

/// Writes the keys of a code file. In a binary format they form a map from names to values.
impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Description::of(self).serialize(serializer)
    }
}

/// Reads the keys of a code file, and checks them.
impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let code = super::record::read::<Description, D>(deserializer)?.code();
        code.map_err(|keyed| serde::de::Error::custom(keyed.error))
    }
}

/// Reads a serialized [`Code`] and checks it, but leaves it unbuilt, so that you can set its
/// [`table_budget`](CodeBuilder::table_budget).
impl<'de> Deserialize<'de> for CodeBuilder {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let builder = super::record::read::<Description, D>(deserializer)?.builder();
        builder.map_err(|keyed| serde::de::Error::custom(keyed.error))
    }
}
