//! How large an import may make the list, so that every tag can be read back.
//!
//! gRPC clients take 4 MiB by default. That holds one tag's values with either the columns' names, as in an event, or
//! the 1 MiB of other tags that may come before it in a stream.

use rollcall_common::Epc;

use super::{Change, Inventory, MAX_COLUMNS, MAX_FILE_BYTES, MAX_TAGS};

/// The most text in all of one tag's values.
const MAX_VALUE_BYTES: usize = 2 << 20;
/// The most text in the names of all the columns.
const MAX_NAME_BYTES: usize = 1 << 20;

/// The limit that an import would cross.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Excess {
    #[error(
        "a list may have at most {MAX_TAGS} tags, {MAX_COLUMNS} other columns and {} GiB of text; split the site",
        MAX_FILE_BYTES >> 30
    )]
    List,
    #[error(
        "the values of tag {epc} would come to {bytes} bytes, and the limit is {} MiB; nothing was changed. Shorten \
         them, or replace the list with one that has fewer columns",
        MAX_VALUE_BYTES >> 20
    )]
    Values { epc: Epc, bytes: usize },
    #[error(
        "the names of the columns would come to {0} bytes, and the limit is {limit} MiB; nothing was changed. Shorten \
         them, or replace the list with one that has fewer columns",
        limit = MAX_NAME_BYTES >> 20
    )]
    Names(usize),
}

impl Change {
    /// What an earlier release let past a limit may stay or shrink, so that it blocks no import and can be mended.
    pub fn check_limits(&self, old: &Inventory) -> Result<(), Excess> {
        let next = &self.next;
        if next.len() > MAX_TAGS || next.columns().len() > MAX_COLUMNS {
            return Err(Excess::List);
        }
        if name_bytes(next) > MAX_NAME_BYTES.max(name_bytes(old)) {
            return Err(Excess::Names(name_bytes(next)));
        }
        for tag in self.begun.iter().map(|&tag| tag as usize) {
            let epc = &next.epcs()[tag];
            let bytes = next.value_bytes(tag);
            if bytes > MAX_VALUE_BYTES && old.position(epc).is_none_or(|was| bytes > old.value_bytes(was)) {
                return Err(Excess::Values { epc: epc.clone(), bytes });
            }
        }
        Ok(())
    }
}

fn name_bytes(list: &Inventory) -> usize {
    list.columns().iter().map(String::len).sum()
}
