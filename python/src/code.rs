//! Planning a code, and reading its figures.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use relay_timing::{self as rt, Alphabet, CodeBuilder, NodeId, Pattern, Share, Slot, Table, Word};

use crate::codebook::{Foreign, NodeCodebook};
use crate::convert::Int;
use crate::failure::Result;
use crate::patience::{aside, stepwise};

/// The words of a table, as slot text or as slots.
#[derive(FromPyObject)]
enum Words {
    Texts(Vec<String>),
    Rows(Vec<Vec<u8>>),
}

/// The keywords of `Code`. `None` leaves the library's default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    relays: Option<usize>,
    q: Option<u32>,
    links: Option<Vec<u32>>,
    block: Option<usize>,
    medium: Option<String>,
    scheme: Option<String>,
    order: Option<String>,
    noise: Option<Vec<f64>>,
    soft: Option<Vec<f64>>,
    loss: Option<f64>,
    lag: Option<usize>,
    shares: BTreeMap<usize, usize>,
    steady_shares: BTreeMap<usize, usize>,
    time_sharing: bool,
    spare: bool,
    acknowledged: bool,
    weights: Option<Vec<usize>>,
    second_segment: Option<(usize, Vec<usize>)>,
    messages: Option<Int>,
    tables: BTreeMap<usize, Words>,
    idle_patterns: BTreeMap<usize, Vec<u8>>,
    codebooks: BTreeMap<usize, Foreign>,
    table_budget: Option<usize>,
}

#[pyclass(frozen, module = "relay_timing._native")]
pub struct Builder(pub CodeBuilder);

#[pymethods]
impl Builder {
    #[new]
    fn new(options: Options) -> Result<Self> {
        let mut code = rt::Code::builder()
            .time_sharing(options.time_sharing)
            .acknowledged(options.acknowledged)
            .spare(options.spare);
        macro_rules! set {
            ($($value:expr => $method:ident),+) => {
                $(code = $value.into_iter().fold(code, CodeBuilder::$method);)+
            };
        }
        set!(
            options.relays => relays,
            options.q => q,
            options.links.clone() => links,
            options.block => block,
            options.medium.map(|name| name.parse()).transpose()? => medium,
            options.scheme.map(|name| name.parse()).transpose()? => scheme,
            options.order.map(|name| name.parse()).transpose()? => order,
            options.noise => link_noise,
            options.soft => link_soft,
            options.loss => loss,
            options.lag => lag,
            options.weights => weights,
            options.messages.map(|count| count.0) => messages,
            options.table_budget => table_budget
        );
        if let Some((slots, weights)) = options.second_segment {
            code = code.second_segment(slots, weights);
        }
        for (relay, bits) in options.shares {
            code = code.share(NodeId(relay), bits);
        }
        for (relay, bits) in options.steady_shares {
            code = code.steady_share(NodeId(relay), bits);
        }
        for (node, words) in options.tables {
            let link = options.links.as_ref().and_then(|links| links.get(node));
            let alphabet = link
                .copied()
                .or(options.q)
                .map_or(Ok(Alphabet::BINARY), Alphabet::new);
            let table = match words {
                Words::Texts(texts) => Table::parse(texts, alphabet?),
                Words::Rows(rows) => {
                    Table::new(rows.iter().map(|row| Word::from(Slot::from_bytes(row))))
                }
            };
            code = code.table(NodeId(node), table?);
        }
        for (relay, bits) in options.idle_patterns {
            code = code.idle_pattern(NodeId(relay), Pattern::of(Slot::from_bytes(&bits)));
        }
        for (node, codebook) in options.codebooks {
            code = code.codebook(NodeId(node), codebook);
        }
        Ok(Self(code))
    }

    fn build(&self, py: Python<'_>) -> Result<Code> {
        let builder = self.0.clone();
        aside(py, move || Ok(Code(builder.build()?)))
    }

    fn shortest_for_messages(&self, py: Python<'_>, messages: Int) -> Result<Code> {
        let builder = self.0.clone();
        aside(py, move || {
            Ok(Code(builder.shortest_for_messages(messages.0)?))
        })
    }

    fn shortest_for_capacity(&self, py: Python<'_>, fraction: f64) -> Result<Code> {
        let builder = self.0.clone();
        aside(py, move || {
            Ok(Code(builder.shortest_for_capacity(fraction)?))
        })
    }
}

#[pyclass(frozen, module = "relay_timing._native")]
pub struct Code(pub rt::Code);

#[pymethods]
impl Code {
    #[staticmethod]
    fn read(py: Python<'_>, file: Vec<u8>, table_budget: Option<usize>) -> Result<Self> {
        aside(py, move || {
            Ok(Self(match table_budget {
                None => rt::Code::read_toml(&file[..])?,
                Some(bytes) => CodeBuilder::read_toml(&file[..])?
                    .table_budget(bytes)
                    .build()?,
            }))
        })
    }

    fn to_toml(&self, py: Python<'_>) -> Result<String> {
        stepwise(py, |_| Ok(self.0.to_toml()))
    }

    fn to_rust(&self, py: Python<'_>) -> Result<String> {
        let code = self.0.clone();
        aside(py, move || Ok(code.to_rust()?))
    }

    fn equals(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    fn codebook(&self, py: Python<'_>, node: usize) -> Result<NodeCodebook> {
        stepwise(py, |_| Ok(NodeCodebook(self.0.codebook(NodeId(node))?)))
    }

    fn limits(&self, py: Python<'_>) -> Result<(f64, f64)> {
        let code = self.0.clone();
        aside(py, move || Ok((code.capacity(), code.fixed_schedule())))
    }

    fn facts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (code, protection) = (&self.0, self.0.protection());
        let shares = |is_wanted: fn(&Share) -> bool| -> BTreeMap<usize, usize> {
            let shares = code.shares().iter().filter(|it| is_wanted(it));
            shares.map(|it| (it.relay().0, it.bits())).collect()
        };
        let second = code.second_segment().map(|second| {
            PyResult::Ok(dict!(py, "slots": second.slots(), "weights": second.weights()))
        });
        let segments = code.relay_segments().iter().map(|segment| {
            Ok(dict!(py,
                "relay": segment.relay().0,
                "slots": segment.slots(),
                "weights": segment.weights(),
                "carries": segment.carries(),
            ))
        });
        Ok(dict!(py,
            "scheme": code.scheme().to_string(),
            "order": code.order().to_string(),
            "q": code.alphabet().q(),
            "links": code.links().iter().map(|link| link.q()).collect::<Vec<_>>(),
            "block": code.block(),
            "relays": code.relays(),
            "medium": code.medium().to_string(),
            "acknowledged": code.is_acknowledged(),
            "lag": code.lag(),
            "idle_blocks": code.idle_blocks(),
            "sending": code.sending(),
            "pulses_per_bit": code.pulses_per_bit(),
            "weights": code.weights(),
            "source_symbols": code.source_symbols(),
            "second_segment": second.transpose()?,
            "segments": segments.collect::<PyResult<Vec<_>>>()?,
            "messages": Int(code.messages().clone()),
            "spare_messages": Int(code.spare_messages()),
            "bits": code.bits(),
            "rate": code.rate(),
            "own_bits": shares(|_| true),
            "shares": shares(|it| !it.is_steady()),
            "steady_shares": shares(Share::is_steady),
            "noise": protection.map(|it| it.noise()),
            "parity": protection.map(|it| it.parity()),
            "corrects": protection.filter(|it| it.soft().is_none()).map(|it| it.corrects()),
            "soft": protection.and_then(|it| it.soft()),
            "loss": protection.map(|it| it.loss()),
        ))
    }
}
