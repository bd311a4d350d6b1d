//! Refuses a command that uses one file in two ways which harm each other.
//!
//! It compares the open files, so it sees through links and redirections.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};
use same_file::Handle;

use super::kind::Kind;

/// What a command does with a file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Input,
    Stdout,
    Stderr,
    /// A named output that is written in one piece, before the report.
    Document,
    /// A named output that is written while others are.
    Stream,
}

/// Whether one file of this kind can have both usages.
fn can_serve(kind: Kind, one: Usage, other: Usage) -> bool {
    use Usage::{Document, Input, Stderr, Stdout};
    match (one.min(other), one.max(other)) {
        // Refusing an input that is standard error would be what writes into it.
        (Input, Input | Stderr) | (Stdout, Stderr) => true,
        (Stdout, Document) | (Stderr, _) => kind == Kind::Pipe,
        _ => false,
    }
}

struct Claim {
    /// A handle's hash stands for it, since a trace has more files than may be open at once.
    identity: u64,
    usage: Usage,
    name: String,
}

static CLAIMS: Mutex<Vec<Claim>> = Mutex::new(Vec::new());

/// Notes that the command uses this file, unless that would harm an earlier use. Any usages may share a
/// terminal, a socket or a device like `/dev/null`.
pub fn claim(file: &File, usage: Usage, name: &str) -> Result<()> {
    let kind = Kind::of(file);
    if kind == Kind::Other {
        return Ok(());
    }
    let Ok(handle) = file.try_clone().and_then(Handle::from_file) else {
        return Ok(());
    };
    let mut hasher = DefaultHasher::new();
    handle.hash(&mut hasher);
    let (identity, name) = (hasher.finish(), name.to_owned());

    let mut claims = CLAIMS.lock().unwrap_or_else(PoisonError::into_inner);
    let clashes =
        |other: &&Claim| other.identity == identity && !can_serve(kind, usage, other.usage);
    if let Some(other) = claims.iter().find(clashes) {
        let other = match other.usage {
            Usage::Input if other.name == name => "an input",
            _ if other.name == name => "a second output",
            _ => &other.name,
        };
        bail!("{name} is both an output and another file of this command: it is also {other}");
    }
    claims.push(Claim {
        identity,
        usage,
        name,
    });
    Ok(())
}
