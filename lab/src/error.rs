//! What can go wrong in a measurement.

use std::io;
use std::path::PathBuf;

/// Why a measurement could not be made.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A simulator or a peer failed.
    #[error("{0}")]
    Decoder(String),
    /// A peer is not installed.
    #[error("cannot load {name} ({cause}): install it with `apt install {package}`")]
    MissingPeer { name: &'static str, package: &'static str, cause: String },
    /// A folder of recordings cannot be listed.
    #[error("{}: {cause}", path.display())]
    Folder { path: PathBuf, cause: io::Error },
}
