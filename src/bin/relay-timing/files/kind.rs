//! Tells stored files from pipes. `Metadata::is_file` cannot, since on Windows it holds for pipes too.

use std::fs::File;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A regular file. It has a length, and no read waits.
    Regular,
    /// A block device. Like a regular file it keeps bytes at places, where a second writer overwrites them.
    #[cfg(unix)]
    Disk,
    Pipe,
    /// A terminal, a socket, or a device like `/dev/null`.
    Other,
}

impl Kind {
    #[cfg(unix)]
    pub fn of(file: &File) -> Self {
        use std::os::unix::fs::FileTypeExt;
        match file.metadata().map(|data| data.file_type()) {
            Ok(kind) if kind.is_file() => Self::Regular,
            Ok(kind) if kind.is_block_device() => Self::Disk,
            Ok(kind) if kind.is_fifo() => Self::Pipe,
            _ => Self::Other,
        }
    }

    #[cfg(windows)]
    pub fn of(file: &File) -> Self {
        match winapi_util::file::typ(file) {
            Ok(kind) if kind.is_disk() => Self::Regular,
            Ok(kind) if kind.is_pipe() => Self::Pipe,
            _ => Self::Other,
        }
    }

    #[cfg(not(any(unix, windows)))]
    pub fn of(file: &File) -> Self {
        match file.metadata() {
            Ok(data) if data.is_file() => Self::Regular,
            _ => Self::Other,
        }
    }
}

pub fn is_regular(file: &File) -> bool {
    Kind::of(file) == Kind::Regular
}
