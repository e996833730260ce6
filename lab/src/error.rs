//! What can go wrong in a measurement.

/// Why a measurement could not be made.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A simulator or a peer failed.
    #[error("{0}")]
    Decoder(String),
}
