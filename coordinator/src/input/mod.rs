//! What every file reader shares: decoding text, parsing TOML, and an error that says where, why and what to do.

mod error;
mod formula;
mod text;
mod toml;

pub use self::error::{InputError, quote};
pub(crate) use self::error::{nearest, printable};
pub(crate) use self::formula::{is_formula, unguard};
pub use self::text::read_text;
pub(crate) use self::text::{decode_any, line_at, read_bytes, read_stdin};
pub use self::toml::parse_toml;
