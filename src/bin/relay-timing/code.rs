//! The flags that choose a code, and those that the three pipe commands share.

use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use relay_timing::stream::{SlotFormat, SlotWriter};
use relay_timing::{Code, CodeBuilder, Error, Medium, Scheme, Word};

use crate::files::{ForRelay, Input};
use crate::lists::{self, PerLink};

#[derive(clap::Args)]
#[command(next_help_heading = "Code")]
pub struct CodeArgs {
    /// A code file from `plan -o`, in place of the other flags
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["relays", "q", "block", "scheme", "share", "links", "noise", "soft", "loss", "lag", "time_sharing", "medium", "acknowledged"])]
    pub code: Option<PathBuf>,

    /// Number of relays, 0 to 1000
    #[arg(long, value_name = "R", default_value_t = 3)]
    pub relays: usize,

    /// Number of symbols, 1 to 255 [default: 2, or 1 for on-off keying]
    #[arg(long)]
    pub q: Option<u32>,

    /// Symbols of each link, the source's first, in place of --q and --relays
    #[arg(long, value_name = "Q,Q,...", value_parser = lists::links, conflicts_with_all = ["relays", "q"])]
    pub links: Option<PerLink<u32>>,

    /// Slots per block, parity included, up to 65536; up to 16384 with --noise or --soft
    #[arg(long, value_name = "N", default_value_t = 1024)]
    pub block: usize,

    /// timing, fixed, blind or forward
    #[arg(long, value_name = "S", default_value_t)]
    pub scheme: Scheme,

    /// directed, if a node hears only its predecessor; shared, if it hears its successor too
    #[arg(long, value_name = "M", default_value_t)]
    pub medium: Medium,

    /// Nodes check their successor's echo, and the source repeats lost packets; needs --medium shared, and --noise or --soft
    #[arg(long)]
    pub acknowledged: bool,

    /// Relay V adds BITS of its own to each block; may repeat
    #[arg(long, value_name = "V=BITS")]
    share: Vec<ForRelay<usize>>,

    /// Give each relay with a share a segment of the block
    #[arg(long)]
    time_sharing: bool,

    /// Add BCH parity for links that change a slot with probability P, 0 to 0.1; or a P for each link
    #[arg(long, value_name = "P[,P...]", value_parser = lists::noise, allow_negative_numbers = true)]
    pub noise: Option<PerLink<f64>>,

    /// Add LDPC parity for soft decisions on on-off keying at this SNR, 6 to 18 dB; or an SNR for each link
    #[arg(long, value_name = "DB[,DB...]", value_parser = lists::snrs, allow_hyphen_values = true)]
    #[arg(conflicts_with = "noise")]
    pub soft: Option<PerLink<f64>>,

    /// Most probability with which a link may then lose a block [default: 1e-9, or 1e-4 with --soft]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub loss: Option<f64>,

    /// Blocks between hearing a message and sending it: 1, or 2 to give a step a whole block
    #[arg(long, value_name = "1|2", default_value_t = 1)]
    pub lag: usize,
}

/// The number of symbols unless a flag gives it. An SNR and a waveform are those of on-off keying.
pub fn default_q(is_on_off: bool) -> u32 {
    if is_on_off { 1 } else { 2 }
}

impl CodeArgs {
    pub fn q(&self) -> u32 {
        self.q.unwrap_or(default_q(self.soft.is_some()))
    }

    /// Makes q = 1 the default, if another flag asks for on-off keying.
    pub fn default_to_on_off(&mut self, is_on_off: bool) {
        self.q = self.q.or(is_on_off.then_some(1));
    }

    pub fn load(&self) -> Result<Code> {
        if let Some(path) = &self.code {
            let input = Input::open(path)?;
            let context = format!("code file {}", input.name());
            return Code::read_toml(input).context(context);
        }
        self.builder().build().map_err(|error| {
            let sharing = self.builder().time_sharing(true).table_budget(0);
            match !self.time_sharing && sharing.build().is_ok() {
                true => anyhow!("{error}; add --time-sharing"),
                false => error.into(),
            }
        })
    }

    /// What the flags ask for, without the code file.
    pub fn builder(&self) -> CodeBuilder {
        let mut builder = match &self.links {
            Some(links) => Code::builder().links(links.values()),
            None => Code::builder().relays(self.relays).q(self.q()),
        };
        builder = builder
            .block(self.block)
            .medium(self.medium)
            .acknowledged(self.acknowledged)
            .scheme(self.scheme);
        builder = builder.lag(self.lag).time_sharing(self.time_sharing);
        if let Some(noise) = &self.noise {
            builder = builder.link_noise(noise.values());
        }
        let snrs = self.soft.iter().map(PerLink::values);
        builder = snrs.fold(builder, CodeBuilder::link_soft);
        builder = self.loss.into_iter().fold(builder, CodeBuilder::loss);
        let shares = self.share.iter();
        shares.fold(builder, |builder, &ForRelay(relay, bits)| {
            builder.share(relay, bits)
        })
    }
}

#[derive(clap::Args)]
pub struct PipeArgs {
    /// The input; - is standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,

    /// Form of the slots: text, u8, or f32 for the waveform of on-off keying, which needs --soft, or --noise and q = 1
    #[arg(long, default_value_t)]
    pub format: SlotFormat,

    /// Samples in a slot of --format f32, 4 to 64 [default: 8]
    #[arg(long, value_name = "N")]
    pub samples: Option<usize>,

    #[command(flatten)]
    pub code: CodeArgs,
}

impl PipeArgs {
    /// Its code, which must work without a way back.
    pub fn load(&mut self) -> Result<Code> {
        self.code.default_to_on_off(self.format == SlotFormat::F32);
        let code = self.code.load()?;
        code.check_one_way()?;
        // A writer refuses all that is wrong with a waveform, and does so before any file is opened.
        let mut writer = self.writer(io::sink(), &code)?;
        if self.format == SlotFormat::F32 {
            writer.write_block(&Word::silent(code.block()))?;
        }
        Ok(code)
    }

    pub fn writer<W: io::Write>(&self, output: W, code: &Code) -> Result<SlotWriter<W>> {
        let writer = SlotWriter::new(output, code, self.format);
        Ok((self.samples.into_iter()).try_fold(writer, SlotWriter::with_samples)?)
    }
}

/// Names the input in an error about its slots. The errors of files name them already.
pub fn explain(error: io::Error, input: &str) -> anyhow::Error {
    let error = match error.downcast::<Error>() {
        Ok(error) => error,
        Err(error) => return error.into(),
    };
    match &error {
        Error::Line { line: 1, cause, .. } if matches!(**cause, Error::WrongLength { .. }) => {
            anyhow!("{input}: {error}; do all nodes have the same code?")
        }
        _ => anyhow!("{input}: {error}"),
    }
}
