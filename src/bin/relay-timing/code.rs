//! The flags that choose a code, and those that the three pipe commands share.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use relay_timing::stream::{SlotFormat, SlotReader};
use relay_timing::{Code, Error, Scheme, Slot};

use crate::files::{ForRelay, Input, Output};
use crate::output;

#[derive(clap::Args)]
#[command(next_help_heading = "Code")]
pub struct CodeArgs {
    /// A code file from `plan -o`, in place of the other flags
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["relays", "q", "block", "scheme", "share"])]
    pub code: Option<PathBuf>,

    /// Number of relays, 0 to 1000
    #[arg(long, value_name = "R", default_value_t = 3)]
    pub relays: usize,

    /// Number of symbols, 1 to 255
    #[arg(long, default_value_t = 2)]
    pub q: u32,

    /// Slots per block, up to 65536
    #[arg(long, value_name = "N", default_value_t = 1024)]
    pub block: usize,

    /// timing, blind or forward
    #[arg(long, value_name = "S", default_value_t)]
    pub scheme: Scheme,

    /// Relay V adds BITS of its own to each block; may repeat
    #[arg(long, value_name = "V=BITS")]
    share: Vec<ForRelay<usize>>,
}

impl CodeArgs {
    pub fn load(&self) -> Result<Code> {
        if let Some(path) = &self.code {
            let input = Input::open(path)?;
            let context = format!("code file {}", input.name());
            return Code::read_toml(input).context(context);
        }
        let builder = Code::builder()
            .relays(self.relays)
            .q(self.q)
            .block(self.block)
            .scheme(self.scheme);
        let shares = self.share.iter();
        Ok(shares
            .fold(builder, |builder, &ForRelay(relay, bits)| {
                builder.share(relay, bits)
            })
            .build()?)
    }
}

#[derive(clap::Args)]
pub struct PipeArgs {
    /// The input; - is standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,

    /// Form of the slots: text or u8
    #[arg(long, default_value_t)]
    pub format: SlotFormat,

    #[command(flatten)]
    pub code: CodeArgs,
}

impl PipeArgs {
    /// The files that the command reads.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.code
            .code
            .iter()
            .chain([&self.file])
            .map(PathBuf::as_path)
    }
}

/// The blocks that a relay or a sink hears.
pub struct Blocks {
    name: String,
    slots: SlotReader<Input>,
    count: u64,
}

impl Blocks {
    pub fn new<'a>(
        input: Input,
        outputs: impl IntoIterator<Item = &'a Output>,
        code: &Code,
        format: SlotFormat,
    ) -> Self {
        Self {
            name: input.name().into(),
            slots: SlotReader::new(input.flushing(outputs), code, format),
            count: 0,
        }
    }

    /// The blocks so far.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The next block. An incomplete one ends the input, with a warning that starts with `who`.
    pub fn next(&mut self, who: &str) -> Result<Option<&[Slot]>> {
        match self.slots.read_block() {
            Ok(None) if self.count == 0 => output::warn(format_args!("{who}: the input is empty")),
            Ok(block) => {
                self.count += u64::from(block.is_some());
                return Ok(block);
            }
            Err(error) => match error.downcast::<Error>() {
                Ok(cut @ Error::CutBlock { .. }) => output::warn(format_args!("{who}: {cut}")),
                Ok(error) => return Err(explain(&error).context(self.name.clone())),
                Err(error) => return Err(io::Error::into(error)),
            },
        }
        Ok(None)
    }
}

fn explain(error: &Error) -> anyhow::Error {
    match error {
        Error::Line { line: 1, cause, .. } if matches!(**cause, Error::WrongLength { .. }) => {
            anyhow!("{error}; do all nodes have the same code?")
        }
        _ => anyhow!("{error}"),
    }
}
