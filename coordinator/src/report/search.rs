//! Chooses among a report's tags, and puts a page of them in order.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::folding::fold;
use super::{Report, TagLine, Verdict, ms};
use crate::gs1;

/// More words than this in a search are left out.
const MOST_WORDS: usize = 8;

/// Which of a report's tags to show.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filter {
    /// Only tags with one of these verdicts.
    pub verdicts: Vec<Verdict>,
    /// Unless empty, only tags that were last heard in one of these zones.
    pub zones: Vec<String>,
    pub(crate) reader: Option<String>,
    /// In lower case, without accents. Each must be in the tag's EPC, one of its values, its zone or its reader.
    words: Vec<String>,
}

impl Filter {
    /// The tags with one of `verdicts`.
    pub fn new(verdicts: &[Verdict]) -> Self {
        Self { verdicts: verdicts.to_vec(), ..Self::default() }
    }

    /// Whether a tag in this zone, or in none, may pass.
    pub fn takes_zone(&self, zone: Option<&str>) -> bool {
        self.zones.is_empty() || self.zones.iter().any(|wanted| Some(wanted.as_str()) == zone)
    }

    pub(crate) fn search_for(&mut self, text: &str) {
        // An identity is shown without its `urn:epc:id:`, and stands for an EPC whatever the filter value.
        let (text, hints) = (text.trim(), gs1::Hints { filter: Some(0), company_prefix_length: None });
        let pure = gs1::parse(&format!("urn:epc:id:{}", text.trim_start_matches("urn:epc:id:")), hints)
            .map(|epc| epc.to_string()[3..].to_owned());
        let text = pure
            .or_else(|_| gs1::read_epc(text, hints).map(|epc| epc.to_string()))
            .ok()
            .filter(|it| it.len() > 16)
            .unwrap_or(text.into());
        self.words = text.split_whitespace().take(MOST_WORDS).map(fold).collect();
    }

    pub(crate) fn passes(&self, tag: &TagLine<'_>) -> bool {
        let at_reader = self.reader.is_none() || self.reader.as_deref() == tag.reader;
        self.verdicts.contains(&tag.verdict)
            && self.takes_zone(tag.zone)
            && at_reader
            && self.words.iter().all(|word| mentions(tag, word))
    }
}

fn mentions(tag: &TagLine<'_>, word: &str) -> bool {
    let has_as_written = |text: &[u8]| match word.as_bytes() {
        wanted @ [first, ..] => memchr::memchr2_iter(*first, first.to_ascii_uppercase(), text)
            .any(|at| text[at..].get(..wanted.len()).is_some_and(|found| found.eq_ignore_ascii_case(wanted))),
        [] => true,
    };
    let has_folded = |text: &[u8]| {
        text.utf8_chunks().map(|chunk| chunk.valid()).any(|value| !value.is_ascii() && fold(value).contains(word))
    };
    let has = |text: &[u8]| has_as_written(text) || has_folded(text);
    let in_epc =
        || word.bytes().all(|byte| byte.is_ascii_hexdigit()) && has_digits(tag.epc.as_bytes(), word.as_bytes());
    has(tag.row()) || [tag.zone, tag.reader].into_iter().flatten().any(|place| has(place.as_bytes())) || in_epc()
}

/// Whether an EPC has these hex digits in a row. Writing a million EPCs out as text would take too long.
fn has_digits(epc: &[u8], wanted: &[u8]) -> bool {
    let digit = |at: usize| b"0123456789abcdef"[usize::from(epc[at / 2] >> (4 - at % 2 * 4) & 0xF)];
    // EPCs differ most at their ends, so comparing from there fails soonest.
    (0..(epc.len() * 2 + 1).saturating_sub(wanted.len()))
        .any(|start| wanted.iter().enumerate().rev().all(|(at, &it)| digit(start + at) == it))
}

/// The column that says what an item is: the one so named, or else the first.
pub(crate) fn name_column(columns: &[String]) -> usize {
    let named = |wanted: &&str| columns.iter().position(|column| column.to_lowercase() == *wanted);
    ["name", "item", "title", "description", "product"].iter().find_map(named).unwrap_or(0)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Verdict,
    Name,
    Zone,
    /// The most recent first.
    LastSeen,
    /// The longest missing first.
    MissingSince,
}

impl Order {
    pub const ALL: [Self; 5] = [Self::Verdict, Self::Name, Self::Zone, Self::LastSeen, Self::MissingSince];

    pub fn name(self) -> &'static str {
        ["verdict", "name", "zone", "last_seen", "missing_since"][self as usize]
    }
}

impl Report {
    /// How many tags pass a filter, and up to `count` of them after the first `skip`.
    pub(crate) fn page(&self, filter: &Filter, order: Order, skip: usize, count: usize) -> (usize, Vec<TagLine<'_>>) {
        let (listed, name) = (self.listed.states.len(), name_column(self.columns()));
        let line = |at: usize| {
            if at < listed { self.listed.line(at, self) } else { self.unlisted.line(at - listed, self) }
        };
        let keyed = |at: usize| {
            let tag = Some(line(at)).filter(|tag| filter.passes(tag))?;
            let (text, number) = match order {
                Order::Verdict => (None, 0),
                Order::Name => (tag.values().nth(name), 0),
                Order::Zone => (tag.zone.or(tag.reader), 0),
                Order::LastSeen => (None, -ms(tag.last_seen)),
                Order::MissingSince => (None, tag.missing_since.map_or(i64::MAX, |since| since.ms())),
            };
            Some((Reverse(text.is_some()), text, number, tag.verdict, at as u32))
        };
        let mut found: Vec<_> = (0..listed + self.unlisted.states.len()).into_par_iter().filter_map(keyed).collect();
        // Only the page itself needs sorting.
        let (total, end) = (found.len(), skip.saturating_add(count).min(found.len()));
        let Some(last) = end.checked_sub(1).filter(|&last| last >= skip) else { return (total, Vec::new()) };
        found.select_nth_unstable(last);
        found[..end].select_nth_unstable(skip);
        found[skip..end].sort_unstable();
        (total, found[skip..end].iter().map(|it| line(it.4 as usize)).collect())
    }
}
