//! Why a whole list cannot be packed, and why one item is not placed.

use packline_api::exact::Decimal;
use packline_formats::{Column, Material, ReadError, Unit};
use packline_session::RequestRefusal;

/// An error that stops the packing of a list.
#[derive(Debug, thiserror::Error)]
pub enum ListError {
    #[error("{file}: {error}")]
    Read { file: String, error: ReadError },
    #[error(transparent)]
    Settings(#[from] RequestRefusal),
    #[error("the file does not say what to pack it into")]
    NoContainer,
    #[error("the stock is empty")]
    EmptyStock,
    #[error("{length} {from} cannot be converted to {to}: give lengths of one kind")]
    InconvertibleLength { length: Decimal, from: Unit, to: Unit },
    #[error(
        "the stock has both {} and {}, and the items do not say which they are cut from",
        .0[0], .0[1]
    )]
    AmbiguousStock(Box<[Material; 2]>),
    /// Two materials match the same stock, which has a count. Each material is packed on its own,
    /// so they cannot share that count.
    #[error("the stock {stock} has a count, and may be {} or {}", materials[0], materials[1])]
    SharedStock { stock: String, materials: Box<[Material; 2]> },
    #[error("the stock's {0} limits the weight of a bin, and the items have no weights")]
    NoWeights(Column),
    #[error("at line {line} the list passes {limit} items")]
    TooLongToReorder { line: u64, limit: u64 },
}

/// Why an item is not placed. The rest of the list is still packed.
#[derive(Debug, thiserror::Error)]
pub enum Rejection {
    #[error(transparent)]
    Refused(#[from] RequestRefusal),
    /// A server refused the item with this message.
    #[error("{0}")]
    RefusedByServer(String),
    /// No stock matches the material with this name.
    #[error("there is no stock of {0}")]
    NoStock(String),
}
