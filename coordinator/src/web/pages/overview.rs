//! The first page: the latest audit on the floor plan.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::{Page, Visit, changes, empty};
use crate::offload;
use crate::report::{Audit, Report, Verdict};
use crate::time::Timestamp;
use crate::view::{self, Floor, badge, counted, grouped, link, span};

const ZONES: usize = 6;

pub(crate) async fn page(visit: Visit) -> Page {
    let audits = visit.service.audit_list(Some(40), None).await?;
    Ok(offload(move || render(&visit, &audits)).await)
}

fn render(visit: &Visit, audits: &[Audit]) -> Markup {
    let (known, hub) = (visit.service.known(), &visit.service.hub);
    let (latest, enabled) = (known.latest.as_deref(), visit.readers.iter().filter(|reader| reader.enabled));
    let (online, enabled) = (enabled.clone().filter(|reader| reader.online).count(), enabled.count());
    let below = html! {
        @if let Some(audit) = latest.and_then(Report::audit) {
            (badge(audit.result())) " " a href={ "/audits/" (audit.run.id) } { "Audit " (audit.run.id) } ", "
            (span(Timestamp::now().since(audit.run.ended.unwrap_or(audit.run.started)))) " ago · "
        }
        a #online href="/readers" { (online) " of " (counted(enabled, "reader", "readers")) " online" }
    };
    let site = hub.site();
    let live = hub.readers_of(site);
    let floor = Floor { facility: &site.facility, plan: &site.plan, report: latest, live: Some(&live) };
    let content = html! {
        (visit.heading_with_audit(hub.facility().name(), below))
        (super::receivers::blocked(visit))
        @if let Some(failed) = audits.first().filter(|audit| matches!(audit.result(), "failed" | "interrupted")) {
            p.banner.error {
                "Audit " (failed.run.id) " has no verdicts: it "
                (failed.run.error.as_ref().map_or("was interrupted".into(), |it| format!("failed, as {it}"))) "."
            }
        }
        @if let Some(audit) = audits.first().filter(|audit| audit.result() == "cancelled") {
            p.muted { (badge("cancelled")) " Audit " (audit.run.id) " was stopped, and has no verdicts." }
        }
        @if let Some(latest) = latest {
            @if known.list_version != known.audited_version {
                p.banner.warning { "The list has changed since this audit. Run another to bring it up to date." }
            }
            (view::doubts(&latest.summary)) (view::tiles(&latest.summary, Some("")))
        }
        div.columns {
            div {
                section.card { h2 { "Floor plan" } (floor) }
                @if latest.is_some() {
                    section.card {
                        header { h2 { "History" } a href="/audits" { "All audits" } }
                        div.wide { (view::history(audits, 700.0)) }
                        div.slim { (view::history(audits, 340.0)) }
                    }
                }
            }
            div {
                @if let Some(latest) = latest {
                    section.card {
                        header { h2 { "Missing, by last zone" } a href="/tags?verdict=missing" { "All missing" } }
                        (zones(latest))
                    }
                    section.card {
                        header { h2 { "Since the audit before" } a href="/changes" { "All changes" } }
                        (changes::digest(&known))
                    }
                } @else {
                    (first_steps(known.list.len(), online, enabled))
                }
            }
        }
    };
    visit.live_page(hub.facility().name(), content)
}

fn zones(report: &Report) -> Markup {
    let mut counts = BTreeMap::new();
    report
        .with_verdict(Verdict::Missing)
        .for_each(|tag| *counts.entry((tag.zone, tag.reader.filter(|_| tag.zone.is_none()))).or_insert(0) += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|it| std::cmp::Reverse(it.1));
    html! {
        @if counts.is_empty() {
            @if report.summary.complete { (empty("No tag is missing", html! { "Every listed tag was heard." })) }
            @else { (empty("Not known", html! { "The audit is partial, and any unverified tag may be missing." })) }
        }
        table.compact { tbody {
            @for &((zone, reader), count) in counts.iter().take(ZONES) {
                @let query = [("verdict", "missing"), ("zone", zone.unwrap_or("")), ("reader", reader.unwrap_or(""))];
                @let href = link("/tags", &query);
                tr {
                    td { a href=[zone.or(reader).map(|_| href)] { (zone.or(reader).unwrap_or("Never heard")) } }
                    td.n { (grouped(count)) }
                }
            }
            @if counts.len() > ZONES {
                tr.muted {
                    td { (counts.len() - ZONES) " more" }
                    td.n { (grouped(counts[ZONES..].iter().map(|it| it.1).sum())) }
                }
            }
        } }
    }
}

fn first_steps(listed: usize, online: usize, enabled: usize) -> Markup {
    html! {
        section.card {
            h2 { "No audit yet" }
            ol.steps {
                li {
                    strong { "Load the list of tags. " }
                    @if listed > 0 {
                        (badge("done")) small { (counted(listed, "tag is", "tags are")) " listed." }
                    } @else {
                        a href="/list" { "Upload a file" }
                    }
                }
                li {
                    strong { "Connect the readers. " }
                    @if online == enabled {
                        (badge("done"))
                    } @else {
                        small {
                            "For each one, run:" br; code { "rollcall agent --reader ID" br; "--radio llrp://HOST" }
                        }
                    }
                }
                li {
                    strong { "Run an audit. " }
                    small { "Missing tags then show on the floor plan, where they were last heard." }
                }
            }
        }
    }
}
