//! The advice on a plan.

use maud::{Markup, html};

use crate::facility::Facility;
use crate::plan::{Advice, Gap};

pub(super) fn coverage(advice: &Advice) -> Markup {
    html! {
        section.card #coverage {
            h2 { "Coverage" }
            @for floor in &advice.coverage {
                p { (floor.in_words()) }
                @if !floor.gaps.is_empty() {
                    table.compact {
                        thead { tr { @for heading in Gap::HEADINGS { th { (heading) } } } }
                        tbody { @for gap in &floor.gaps { tr { @for cell in gap.cells() { td { (cell) } } } } }
                    }
                }
            }
            @if let Some(caveat) = advice.caveat() { p.muted { (caveat) } }
        }
    }
}

pub(super) fn separations(facility: &Facility, advice: &Advice) -> Markup {
    let readers = facility.readers();
    let pairs = &advice.separations.pairs;
    html! {
        section.card #separations {
            h2 { "Saving a batch" }
            p { (advice.separations.in_words()) }
            @if !pairs.is_empty() {
                ul { @for &(a, b) in pairs { li { (readers[a].id) " and " (readers[b].id) } } }
                p.muted { "Move them apart, turn one down or shield it, and then say so in the facility file." }
            }
        }
    }
}
