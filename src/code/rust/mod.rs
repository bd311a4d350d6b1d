//! A code as Rust source, for firmware on the core.
//!
//! Emitted files are users' programs. So they use only the core's public API, and take every size
//! of memory from its const fns. They have no inner attributes, so that `include!` takes them too.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use itertools::Itertools;
use relay_timing_core::Share;
use relay_timing_core::layout::{Leg, Parity, Part, Segment, SoftParity, Words};

use super::Code;
use crate::code::construction::RunCode;
use crate::code::scheme::rules;
use crate::error::{Result, refuse};
use crate::medium::Medium;

/// What is the same for every code: the sizes and the constructors.
const NODES: &str = include_str!("nodes.rs.in");

/// The same for the queues of packets, without and with acknowledgements.
const PACKETS: &str = include_str!("packets.rs.in");
const ACKNOWLEDGED: &str = include_str!("acknowledged.rs.in");

/// The columns that a line of a table may fill.
const WIDTH: usize = 100;

impl Code {
    /// The code as a Rust module for [`relay_timing_core`], so that a device needs no planner. It
    /// has the layout, the size of each buffer, and constructors through which a buffer that is too
    /// small fails to compile. The text does not depend on the table budget.
    ///
    /// ```
    /// use relay_timing::Code;
    ///
    /// let code = Code::builder().block(256).noise(1e-4).lag(2).build()?;
    /// assert!(code.to_rust()?.contains("pub static LAYOUT"));
    /// # Ok::<(), relay_timing::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Unsupported`](crate::Error::Unsupported) for the blind and the forward scheme, and
    /// for a [`Codebook`](crate::Codebook) of your own.
    pub fn to_rust(&self) -> Result<String> {
        let scheme = self.scheme();
        if !rules(scheme).runs_on_core() {
            return refuse(format!(
                "the {scheme} scheme cannot be written as Rust: the core runs timing and fixed"
            ));
        }
        let (layout, mut tables) = (self.layout(), Tables::default());
        let segments = list(layout.segments(), |segment| tables.segment(segment));
        let legs = layout.legs().iter().map(|leg| tables.leg(leg));
        let legs = list(legs.collect::<Result<Vec<_>>>()?, |leg| leg);
        let (block, relays, lag) = (layout.block(), layout.relays(), layout.lag());
        let mut value = format!("Layout::new(\n    {block}, {relays}, {lag},\n{segments}{legs})");
        if !layout.shares().is_empty() {
            let shares = list(layout.shares(), share);
            let parts = list(layout.parts(), |part| tables.part(part));
            value += &format!(".with_shares(\n{shares}{parts})");
        }
        if self.protection().is_some() {
            let parities = list(&self.0.draft().runs, |run| {
                let (mask, covered, start) = (&run.mask, run.covered, run.start);
                match &run.code {
                    RunCode::Bch(code) => {
                        tables.parity(&code.compact().parity(mask, covered, start))
                    }
                    RunCode::Ldpc(code) => tables.soft_parity(&code.parity(mask, covered, start)),
                }
            });
            let kind = if self.soft().is_some() { "soft_" } else { "" };
            value += &format!(".with_{kind}parities(\n{parities})");
        }
        if self.medium() == Medium::Shared {
            value += ".on_shared_medium()";
        }
        let (mut queues, mut imports, mut names) = (PACKETS, "", " PacketReader, PacketWriter,");
        if self.is_acknowledged() {
            value += &format!(".with_answer({:?})", layout.answer());
            imports = "use relay_timing_core::acknowledged::{Inbox, Outbox};\n";
            (queues, names) = (ACKNOWLEDGED, "");
        }
        Ok(format!(
            "// Written by `relay-timing plan --emit rust`. Plan again instead of editing it.\n\
             \n\
             {imports}\
             use relay_timing_core::layout::{{self, Layout}};\n\
             use relay_timing_core::{{Misuse, NodeId,{names} Port, Relay, Sink, Source}};\n\
             \n\
             {}\
             #[rustfmt::skip]\n\
             pub static LAYOUT: Layout<'static> = {value};\n\
             {NODES}{queues}{}",
            self.rust_summary(),
            tables.text
        ))
    }

    /// The layout's doc comment.
    fn rust_summary(&self) -> String {
        fn each<T: PartialEq + core::fmt::Display>(links: impl Iterator<Item = T>) -> String {
            let links = links.collect_vec();
            let shown = if links.iter().all_equal() {
                1
            } else {
                links.len()
            };
            links[..shown].iter().join(", ")
        }
        let mut lines = alloc::vec![
            format!("scheme: {}", self.scheme()),
            format!("relays: {}", self.relays()),
            format!("q: {}", each(self.links().iter().map(|link| link.q()))),
            format!("block: {} slots, for {} bits", self.block(), self.bits()),
            format!("lag: {}", self.lag()),
        ];
        if self.medium() == Medium::Shared {
            lines.push("medium: shared".into());
        }
        lines.extend(self.is_acknowledged().then(|| "acknowledged".into()));
        if let Some(snrs) = self.soft() {
            lines.push(format!("soft, for {} dB", each(snrs.iter())));
        } else if let Some(protection) = self.protection() {
            let noise = each(protection.noise().iter().map(|noise| format!("{noise:e}")));
            let corrects = each(protection.corrects().iter());
            lines.push(format!("noise: {noise}; wrong slots corrected: {corrects}"));
        }
        let shares = self.shares().iter();
        lines.extend(shares.map(|own| format!("relay {} adds {} bits", own.relay(), own.bits())));
        let lines = lines.iter().map(|line| format!("/// - {line}\n")).join("");
        format!("/// The code, which all nodes must share.\n///\n{lines}")
    }
}

/// An argument that is a slice, with an item on each line.
fn list<T>(items: impl IntoIterator<Item = T>, mut write: impl FnMut(T) -> String) -> String {
    let mut lines = items
        .into_iter()
        .map(|item| format!("        {},\n", write(item)));
    format!("    &[\n{}    ],\n", lines.join(""))
}

/// A record of the module `layout`, from lines of fields.
fn record(name: &str, lines: &[String]) -> String {
    let mut lines = lines.iter().map(|line| format!("            {line},\n"));
    format!("layout::{name} {{\n{}        }}", lines.join(""))
}

fn share(share: &Share) -> String {
    let steady = if share.is_steady() { ".steady()" } else { "" };
    let (relay, bits) = (share.relay(), share.bits());
    format!("layout::Share::new(NodeId({relay}), {bits}){steady}")
}

/// The arrays that the records point to. Equal ones are written once.
#[derive(Default)]
struct Tables {
    text: String,
    /// The type and the items of each, and its name.
    names: alloc::collections::BTreeMap<(&'static str, Vec<String>), String>,
}

impl Tables {
    /// An expression for a slice of these items.
    fn slice(&mut self, name: &str, kind: &'static str, items: Vec<String>) -> String {
        if items.iter().map(|item| item.len() + 2).sum::<usize>() <= 16 {
            return format!("&[{}]", items.join(", "));
        }
        let name = format!("{name}_{}", self.names.len());
        let name = self
            .names
            .entry((kind, items))
            .or_insert_with_key(|(_, items)| {
                let widest = items.iter().map(String::len).max().unwrap_or(0);
                let lines = items.chunks((WIDTH - 3) / (widest + 2));
                let lines = lines
                    .map(|line| format!("    {},\n", line.join(", ")))
                    .join("");
                let len = items.len();
                self.text +=
                    &format!("\n#[rustfmt::skip]\nstatic {name}: [{kind}; {len}] = [\n{lines}];\n");
                name
            });
        format!("&{name}")
    }

    fn limbs(&mut self, name: &str, limbs: &[u64]) -> String {
        let write = |&limb: &u64| match limb {
            ..10_000 => format!("{limb}"),
            _ => format!("0x{:08x}_{:08x}", limb >> 32, limb as u32),
        };
        self.slice(name, "u64", limbs.iter().map(write).collect())
    }

    fn numbers(&mut self, name: &str, numbers: &[u32]) -> String {
        let write = |&number: &u32| match number {
            ..100_000 => format!("{number}"),
            _ => format!("0x{:04x}_{:04x}", number >> 16, number as u16),
        };
        self.slice(name, "u32", numbers.iter().map(write).collect())
    }

    fn decimals<T: core::fmt::Display>(
        &mut self,
        name: &str,
        kind: &'static str,
        numbers: &[T],
    ) -> String {
        let items = numbers.iter().map(|number| format!("{number}"));
        self.slice(name, kind, items.collect())
    }

    fn segment(&mut self, segment: &Segment<'_>) -> String {
        let &Segment {
            source,
            first_leg,
            messages,
            whitening,
            rests,
            most_bits,
        } = segment;
        let messages = self.limbs("MESSAGES", messages);
        let whitening = self.limbs("WHITENING", whitening);
        let fields = [
            format!("source: NodeId({source}), first_leg: {first_leg}, rests: {rests}"),
            format!("messages: {messages}, whitening: {whitening}, most_bits: {most_bits}"),
        ];
        record("Segment", &fields)
    }

    fn leg(&mut self, leg: &Leg<'_>) -> Result<String> {
        let &Leg {
            q,
            start,
            slots,
            listening,
            weight,
            words,
            extras,
            idle,
            repeats,
        } = leg;
        let words = match words {
            Words::Letters => "Letters".into(),
            Words::Halving(symbols) => format!("Halving({symbols})"),
            Words::Lexicographic(symbols) => format!("Lexicographic({symbols})"),
            Words::Table(letters) => format!("Table({})", self.decimals("WORDS", "u8", letters)),
            _ => {
                return refuse(
                    "a codebook of your own cannot be written as Rust: give its words as a table",
                );
            }
        };
        let (extras, idle) = (self.limbs("EXTRAS", extras), self.limbs("IDLE", idle));
        let fields = [
            format!(
                "q: {q}, start: {start}, slots: {slots}, listening: {listening}, weight: {weight}"
            ),
            format!(
                "words: layout::Words::{words}, extras: {extras}, idle: {idle}, repeats: {repeats}"
            ),
        ];
        Ok(record("Leg", &fields))
    }

    fn part(&mut self, part: &Part<'_>) -> String {
        let &Part {
            relay,
            segment,
            values,
        } = part;
        let values = self.limbs("VALUES", values);
        format!("layout::Part {{ relay: NodeId({relay}), segment: {segment}, values: {values} }}")
    }

    fn parity(&mut self, parity: &Parity<'_>) -> String {
        let &Parity {
            start,
            covered,
            checks,
            corrects,
            first_root,
            prime,
            digits,
            row_digits,
            ..
        } = parity;
        let mask = self.decimals("MASK", "u8", parity.mask);
        let logs = self.numbers("LOGS", parity.logs);
        let zech = self.numbers("ZECH", parity.zech);
        let rows = self.numbers("ROWS", parity.rows);
        let fields = [
            format!("start: {start}, covered: {covered}, checks: {checks}, corrects: {corrects}"),
            format!(
                "first_root: {first_root}, prime: {prime}, digits: {digits}, row_digits: {row_digits}"
            ),
            format!("mask: {mask}, logs: {logs}, zech: {zech}, rows: {rows}"),
        ];
        record("Parity", &fields)
    }

    fn soft_parity(&mut self, parity: &SoftParity<'_>) -> String {
        let &SoftParity {
            start,
            covered,
            compared,
            tolerance,
            snr,
            prior,
            ..
        } = parity;
        let mask = self.decimals("MASK", "u8", parity.mask);
        let edges = self.decimals("EDGES", "u16", parity.edges);
        let layers = self.decimals("LAYERS", "u16", parity.layers);
        let fields = [
            format!("start: {start}, covered: {covered}, snr: {snr}, prior: {prior}"),
            format!("compared: {compared}, tolerance: {tolerance}"),
            format!("mask: {mask}, edges: {edges}, layers: {layers}"),
        ];
        record("SoftParity", &fields)
    }
}
