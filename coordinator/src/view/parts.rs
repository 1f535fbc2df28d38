//! An audit's totals, its doubts and its tags.

use maud::{Markup, Render, html};

use super::{counted, grouped, link, span};
use crate::gs1;
use crate::report::{Summary, TagLine, Verdict, name_column};
use crate::time::Timestamp;

/// A banner names this many readers, and counts the rest.
const NAMED_READERS: usize = 6;

/// A word of ours, such as a verdict or a state, in its color.
pub(crate) fn badge(word: &'static str) -> Markup {
    html! { span class={ "badge " (word) } { (word) } }
}

/// The totals. With `audit`, each links to its tags.
pub(crate) fn tiles(summary: &Summary, audit: Option<&str>) -> Markup {
    let meaning = |verdict| match verdict {
        Verdict::Missing => "Listed, and no reader heard them".into(),
        Verdict::Unverified => "Not heard, but they may be there".into(),
        Verdict::Unexpected => "Heard, but not on the list".into(),
        Verdict::Present => format!("Of {} on the list", grouped(summary.counts.listed)),
    };
    html! {
        div.tiles {
            @for (verdict, count) in Verdict::ALL.map(|verdict| (verdict, summary.counts.of(verdict))) {
                a class={ "tile " @if count > 0 { (verdict) } } id={ "count-" (verdict) }
                    href=[audit.map(|audit| link("/tags", &[("audit", audit), ("verdict", verdict.name())]))] {
                    span.what { (verdict) } strong { (grouped(count)) } span.muted { (meaning(verdict)) }
                }
            }
        }
    }
}

/// Whatever makes the verdicts less than whole or less than sure.
pub(crate) fn doubts(summary: &Summary) -> Markup {
    let gaps: Vec<_> = summary.gaps().collect();
    html! {
        @if let Some(scope) = summary.scope_in_words() { p.banner #scope { strong { "Some zones: " } (scope) "." } }
        @if !summary.complete {
            section.banner.partial #partial {
                h2 { "Partial audit" }
                p {
                    @if !gaps.is_empty() { (counted(gaps.len(), "reader", "readers")) " did not finish. " }
                    "Unverified tags, which may or may not be there: " (grouped(summary.counts.unverified)) "."
                }
                ul { @for gap in gaps.iter().take(NAMED_READERS) { li { (gap) } } }
                @if gaps.len() > NAMED_READERS {
                    details {
                        summary { (gaps.len() - NAMED_READERS) " more" }
                        ul { @for gap in &gaps[NAMED_READERS..] { li { (gap) } } }
                    }
                }
            }
        }
        @for doubt in summary.doubts_in_words() { p.banner.warning.doubt { strong { "Doubt: " } (doubt) "." } }
        @for warning in &summary.warnings { p.banner.warning { strong { "Warning: " } (warning) "." } }
    }
}

pub(crate) struct TagTable<'a> {
    pub tags: &'a [TagLine<'a>],
    pub columns: &'a [String],
    /// On the dashboard: the time now. Tags then link to their pages, and times count back from it.
    pub now: Option<Timestamp>,
}

impl Render for TagTable<'_> {
    fn render(&self) -> Markup {
        let name = name_column(self.columns);
        let time = |time: Timestamp, suffix: &str| {
            html! {
                time datetime=(time) title=(time.plain()) {
                    (self.now.map_or(time.plain(), |now| span(now.since(time)) + suffix))
                }
            }
        };
        let timed = self.now.is_some() || self.tags.iter().any(|tag| tag.last_seen.or(tag.missing_since).is_some());
        let placed = self.now.is_some() || self.tags.iter().any(|tag| tag.reader.is_some());
        html! {
            table.cards {
                thead { tr {
                    th { "Item" } th { "Tag" } th { "Verdict" } @if placed { th { "Last heard in" } }
                    @if timed {
                        th { "Last heard" } th { @if self.now.is_some() { "Missing for" } @else { "Missing since" } }
                    }
                } }
                tbody {
                    @for tag in self.tags {
                        @let others = tag.values().enumerate()
                            .filter(|&(at, value)| at != name && !value.is_empty()).take(3);
                        @let unnamed = if tag.verdict == Verdict::Unexpected { "Unlisted tag" } else { "Unnamed item" };
                        tr {
                            td {
                                a.item href=[self.now.map(|_| format!("/tags/{}", tag.epc))] {
                                    (tag.values().nth(name).filter(|it| !it.is_empty()).unwrap_or(unnamed))
                                }
                                small { (others.map(|it| it.1).collect::<Vec<_>>().join(" · ")) }
                            }
                            td {
                                code { (tag.epc) }
                                small { (gs1::identity(tag.epc).unwrap_or_default().trim_start_matches("urn:epc:id:")) }
                            }
                            td { (badge(tag.verdict.name())) @if let Some(doubt) = tag.doubt { small { (doubt.text) } } }
                            @if placed {
                                td data-label="Last heard in" {
                                    (tag.zone.or(tag.reader).unwrap_or("Never heard"))
                                    small { (tag.zone.and(tag.reader).unwrap_or("")) }
                                }
                            }
                            @if timed {
                                td data-label="Last heard" {
                                    @if let Some(seen) = tag.last_seen { (time(seen, " ago")) }
                                }
                                td data-label="Missing for" {
                                    @if let Some(since) = tag.missing_since { (time(since, "")) }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}
