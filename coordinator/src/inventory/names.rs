//! What a column's heading says about it. A heading in another language says nothing, and the content decides.

/// What a heading names, from the least like an EPC to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Named {
    /// Something that may look like an EPC and is not: a TID, a barcode, user memory.
    Other,
    Nothing,
    Filter,
    PrefixLength,
    Serial,
    Gtin,
    /// A word that is also used for printed labels.
    Tag,
    Epc,
}

/// The words of a heading in lower case, split also where the case changes.
fn words(heading: &str) -> Vec<String> {
    let (mut spaced, mut before) = (String::new(), ' ');
    let mut letters = heading.chars().take(80).peekable();
    while let Some(letter) = letters.next() {
        let ends_acronym =
            before.is_uppercase() && letters.peek().is_some_and(|&next| next.is_lowercase() && next != 's');
        if (letter.is_uppercase() && (before.is_lowercase() || ends_acronym)) || letter.is_ascii() != before.is_ascii()
        {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
        before = letter;
    }
    spaced.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(String::from).collect()
}

pub(super) fn named(heading: &str) -> Named {
    let words = words(heading);
    let (has, joined) = (|wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str())), words.concat());
    let contains = |parts: &[&str]| parts.iter().any(|part| joined.contains(part));
    let is_epc = has(&["epc", "epcs", "uii", "sgtin"]) || joined.starts_with("epc") || joined.ends_with("epc");
    let bar_code = [
        "barcode",
        "strichcode",
        "codebarre",
        "codeàbarre",
        "debarras",
        "codiceabarre",
        "streepjescode",
        "штрих",
        "条码",
        "條碼",
        "バーコード",
    ];
    if has(&["filter"]) {
        Named::Filter
    } else if contains(&["prefixlen", "gcplen"]) {
        Named::PrefixLength
    } else if has(&["count", "total", "length", "ascii", "rssi", "crc", "time", "date"])
        || joined.starts_with("tid")
        || has(&["tid", "tids"])
    {
        Named::Other
    } else if is_epc {
        Named::Epc
    } else if has(&["gtin", "ean", "upc"]) {
        Named::Gtin
    } else if has(&["serial", "sn"]) || contains(&["serien", "serie", "série"]) {
        Named::Serial
    } else if has(&["chip", "user", "uid", "uuid", "guid", "isbn", "sku", "pc", "reserved", "password", "mac", "hash"])
        || contains(&bar_code)
    {
        Named::Other
    } else if has(&["tag", "tags", "tagid", "rfid", "transponder"]) {
        Named::Tag
    } else {
        Named::Nothing
    }
}

/// Whether a cell labels a row of totals.
pub(super) fn is_total(cell: &str) -> bool {
    let totals = ["total", "totals", "totale", "totaal", "sum", "summe", "gesamt", "count", "итого", "合计", "合計"];
    cell.len() < 20 && words(cell).iter().any(|word| totals.contains(&word.as_str()))
}
