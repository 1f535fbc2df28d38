//! Cells that a spreadsheet would run. Rollcall writes an apostrophe before them, and takes it off when reading.

pub(crate) fn is_formula(cell: &str) -> bool {
    let text = cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    let is_number = || text.bytes().skip(1).all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.starts_with(['=', '+', '@']) || (text.starts_with('-') && !is_number())
}

/// A cell without the apostrophe that kept it from being run.
pub(crate) fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}
