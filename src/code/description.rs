//! A code as plain data, for `serde`. This is the code file's format.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use num_bigint::BigUint;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Code, SecondSegment, Table};
use crate::decimal::parse_index;
use crate::error::{Error, Result};
use crate::{Alphabet, NodeId, Pattern};

/// The format version that this release writes, and the newest that it reads.
const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Description {
    format: u64,
    scheme: Option<String>,
    order: Option<String>,
    q: u32,
    block: usize,
    relays: Option<usize>,
    weights: Vec<usize>,
    messages: Option<Number>,
    #[serde(default, skip_serializing_if = "core::ops::Not::not")]
    spare: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    share: Vec<ShareEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    second_segment: Option<SegmentEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    table: Vec<TableEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    idle: Vec<IdleEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "messages must be a whole number, in quotes if it is large"
)]
enum Number {
    Digits(String),
    Small(u64),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ShareEntry {
    relay: usize,
    bits: usize,
    #[serde(default, skip_serializing_if = "core::ops::Not::not")]
    steady: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SegmentEntry {
    slots: usize,
    weights: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TableEntry {
    node: usize,
    words: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct IdleEntry {
    relay: usize,
    slots: Vec<usize>,
}

/// An error with the key that it is about.
pub(super) type Blame = (&'static str, Error);

pub(super) fn check_format(version: u64) -> Result<()> {
    let newest = FORMAT;
    if version > newest {
        return Err(Error::NewerFormat { version, newest });
    }
    Error::check("the format version", version as usize, 1, newest as usize)
}

impl Description {
    pub(super) fn of(code: &Code) -> Self {
        let spec = &code.construction().spec;
        let share = spec.shares.iter().map(|share| ShareEntry {
            relay: share.relay.0,
            bits: share.bits,
            steady: share.steady,
        });
        let table = spec.tables.iter().map(|(node, table)| TableEntry {
            node: node.0,
            words: table
                .words()
                .iter()
                .map(|word| word.to_text(spec.alphabet))
                .collect(),
        });
        let idle = spec.idle.iter().map(|(relay, pattern)| IdleEntry {
            relay: relay.0,
            slots: pattern.slots().collect(),
        });
        Self {
            format: FORMAT,
            scheme: Some(spec.scheme.to_string()),
            order: Some(spec.order.to_string()),
            q: spec.alphabet.q(),
            block: spec.block,
            relays: Some(spec.relays),
            weights: spec.weights.clone(),
            messages: Some(Number::Digits(code.messages().to_string())),
            spare: spec.spare,
            share: share.collect(),
            second_segment: (spec.second.clone())
                .map(|SecondSegment { slots, weights }| SegmentEntry { slots, weights }),
            table: table.collect(),
            idle: idle.collect(),
        }
    }

    pub(super) fn build(self) -> Result<Code, Blame> {
        let at = |key: &'static str| move |error| (key, error);
        check_format(self.format).map_err(at("format"))?;
        let alphabet = Alphabet::new(self.q).map_err(at("q"))?;
        let mut builder = Code::builder().q(self.q).block(self.block);
        builder = builder
            .relays(self.relays.unwrap_or(self.weights.len()))
            .weights(self.weights);
        if let Some(scheme) = self.scheme {
            builder = builder.scheme(scheme.parse().map_err(at("scheme"))?);
        }
        if let Some(order) = self.order {
            builder = builder.order(order.parse().map_err(at("order"))?);
        }
        if let Some(messages) = self.messages {
            builder = builder.messages(match messages {
                Number::Digits(digits) => parse_index(&digits).map_err(at("messages"))?,
                Number::Small(number) => BigUint::from(number),
            });
        }
        for ShareEntry {
            relay,
            bits,
            steady,
        } in self.share
        {
            builder = match steady {
                true => builder.steady_share(NodeId(relay), bits),
                false => builder.share(NodeId(relay), bits),
            };
        }
        builder.second = (self.second_segment)
            .map(|SegmentEntry { slots, weights }| SecondSegment { slots, weights });
        // Each stage adds what one key says, so an error belongs to the key of its stage.
        let spec = builder
            .spec()
            .map_err(|error| (key_of(&error, "share"), error))?;
        spec.check_layout()
            .map_err(|error| (key_of(&error, "weights"), error))?;

        once_each(self.table.iter().map(|entry| entry.node), "table").map_err(at("table"))?;
        for TableEntry { node, words } in self.table {
            builder = builder.table(
                NodeId(node),
                Table::parse(words, alphabet).map_err(at("table"))?,
            );
        }
        once_each(self.idle.iter().map(|entry| entry.relay), "idle pattern").map_err(at("idle"))?;
        Table::check_size(self.idle.len().saturating_mul(spec.first_slots()))
            .map_err(at("idle"))?;
        for IdleEntry { relay, slots } in self.idle {
            let pattern = Pattern::from_slots(spec.first_slots(), slots).map_err(at("idle"))?;
            builder = builder.idle_pattern(NodeId(relay), pattern);
        }
        builder
            .spare(self.spare)
            .build()
            .map_err(|error| (key_of(&error, ""), error))
    }
}

fn once_each(nodes: impl Iterator<Item = usize>, what: &str) -> Result<()> {
    let mut seen = alloc::collections::BTreeSet::new();
    match nodes.into_iter().find(|&node| !seen.insert(node)) {
        Some(node) => Err(Error::Unsupported(format!(
            "node {node} has more than one {what}"
        ))),
        None => Ok(()),
    }
}

/// The key that an error of the builder is about.
fn key_of(error: &Error, otherwise: &'static str) -> &'static str {
    match error {
        Error::Parameter { name, .. } if name.contains("block") => "block",
        Error::Parameter { name, .. } if name.contains("relays") => "relays",
        Error::Parameter { name, .. } if name.contains("share") => "share",
        Error::Parameter { name, .. } if name.contains("segment") => "second_segment",
        Error::Unsupported(reason) if reason.contains("scheme") => "scheme",
        Error::WeightCount { .. }
        | Error::WeightDoesNotFit { .. }
        | Error::BlockTooShort { .. } => "weights",
        Error::MessageCount { .. } => "messages",
        Error::BrokenRule { .. } => "table",
        _ => otherwise,
    }
}

/// Writes the keys of a code file.
impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Description::of(self).serialize(serializer)
    }
}

/// Reads the keys of a code file from a self-describing format, and checks them.
impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let built = Description::deserialize(deserializer)?.build();
        built.map_err(|(_, error)| serde::de::Error::custom(error))
    }
}
