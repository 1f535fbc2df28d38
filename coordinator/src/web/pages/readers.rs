//! The readers: which are down, and which interfere.

use axum::extract::Query;
use maud::{Markup, html};

use super::{PER_PAGE, Visit, pager};
use crate::offload;
use crate::view::{Floor, badge, counted, link};
use crate::web::selection::Selection;

/// A row names this many of a reader's neighbours.
const NEIGHBOURS: usize = 8;

pub(crate) async fn page(visit: Visit, Query(selection): Query<Selection>) -> Markup {
    offload(move || render(&visit, selection.skipped(PER_PAGE))).await
}

fn render(visit: &Visit, skipped: usize) -> Markup {
    let (facility, plan, readers) = (visit.service.hub.facility(), visit.service.hub.plan(), &visit.readers);
    let mut order: Vec<_> = (0..readers.len()).collect();
    order.sort_by_key(|&reader| readers[reader].state() != "offline");
    let neighbours = |reader: usize| {
        let others =
            plan.edges().iter().filter_map(|&(a, b)| (a == reader).then_some(b).or((b == reader).then_some(a)));
        let names: Vec<_> = others.map(|other| readers[other].id.as_str()).collect();
        let more = names.len().checked_sub(NEIGHBOURS).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
        names[..names.len().min(NEIGHBOURS)].join(", ") + &more.unwrap_or_default()
    };
    let offline = readers.iter().filter(|reader| reader.state() == "offline").count();
    let below = html! {
        (counted(readers.len(), "reader", "readers")) " in " (counted(plan.batches().len(), "batch", "batches"))
        ", " (offline) " offline"
    };
    let content = html! {
        (visit.heading_with_audit("Readers", below))
        @for warning in plan.warnings() { p.banner.warning { strong { "Warning: " } (warning) "." } }
        section.card {
            h2 { "Floor plan" }
            (Floor { facility, plan, report: visit.service.known().latest.as_deref(), live: Some(readers) })
        }
        section.card {
            table.cards {
                thead { tr { th { "Reader" } th { "State" } th { "Batch" } th { "Model" } th { "Interferes with" } } }
                @let shown = order.iter().skip(skipped).take(PER_PAGE).map(|&index| (index, &readers[index]));
                tbody { @for (index, reader) in shown { tr {
                    td {
                        a.item href=(link("/tags", &[("reader", reader.id.as_str()), ("verdict", "all")])) {
                            (reader.id)
                        }
                        small { (reader.zone.as_deref().unwrap_or("")) }
                    }
                    td {
                        (badge(if reader.state() == "transmitting" { "online" } else { reader.state() }))
                        small { (reader.error.as_deref().unwrap_or("")) }
                    }
                    td data-label="Batch" {
                        @if let Some(batch) = plan.batches().iter().position(|it| it.binary_search(&index).is_ok()) {
                            (batch + 1)
                        }
                    }
                    td data-label="Model" {
                        @if let Some(model) = &reader.model {
                            (model) small { (reader.firmware.as_deref().unwrap_or("")) }
                        }
                    }
                    td.muted data-label="Interferes with" { (neighbours(index)) }
                } } }
            }
            (pager(skipped, readers.len(), |page| link("/readers", &[("page", page)])))
        }
    };
    visit.live_page("Readers", content)
}
