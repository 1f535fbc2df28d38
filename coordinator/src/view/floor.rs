//! The floor plan. A reader shows its batch by number as well as by color, and its state by shape.

use std::collections::HashMap;

use maud::{Markup, Render, html};

use super::{counted, grouped, link};
use crate::facility::Facility;
use crate::hub::ReaderStatus;
use crate::plan::Plan;
use crate::report::{Report, Verdict};

/// The room for the readers' ranges, and the margin around it, in the drawing's units.
const ROOM: (f64, f64) = (840.0, 600.0);
const MARGIN: f64 = 24.0;
/// More lines than this would hide the floor.
const MOST_EDGES: usize = 6000;
/// With more readers than this, the keyboard skips the plan and uses the tables.
const MOST_TAB_STOPS: usize = 40;
pub(super) const COLORS: usize = 8;

pub(crate) struct Floor<'a> {
    pub facility: &'a Facility,
    pub plan: &'a Plan,
    /// The audit whose missing tags are counted.
    pub report: Option<&'a Report>,
    /// How the readers are now. With it, readers link to their tags.
    pub live: Option<&'a [ReaderStatus]>,
}

/// Where everything is drawn.
struct Geometry {
    size: (f64, f64),
    /// Units for each metre.
    scale: f64,
    places: Vec<(f64, f64)>,
    /// About how far a reader is from its neighbours.
    spacing: f64,
    /// The top of the rows of readers that have no position, if there are any.
    shelf: Option<f64>,
}

impl Geometry {
    fn of(facility: &Facility) -> Self {
        let discs: Vec<_> =
            facility.readers().iter().filter_map(|it| Some((it.position?, it.read_range.max(0.5)))).collect();
        let extent = |along: fn(&crate::facility::Point) -> f64| {
            discs.iter().fold((f64::MAX, f64::MIN), |(low, high), (at, range)| {
                (low.min(along(at) - range), high.max(along(at) + range))
            })
        };
        let ((west, east), (south, north)) = (extent(|at| at.x), extent(|at| at.y));
        let scale = (ROOM.0 / (east - west)).min(ROOM.1 / (north - south)).min(22.0);
        let (width, depth) =
            if discs.is_empty() { (0.0, 0.0) } else { ((east - west) * scale, (north - south) * scale) };
        let (unplaced, full_width) = (facility.readers().len() - discs.len(), width.max(600.0) + 2.0 * MARGIN);
        let pitch: f64 = if unplaced > 40 { 40.0 } else { 120.0 };
        let (in_a_row, top) = (((full_width - 2.0 * MARGIN) / pitch) as usize, depth + 2.0 * MARGIN);
        let mut on_shelf = (0..).map(|at: usize| {
            // Every other one is set lower, so that a line between two does not run through a third.
            let row = (at / in_a_row) as f64 * 0.8 + (at % 2) as f64 * 0.15;
            (MARGIN + pitch * ((at % in_a_row) as f64 + 0.5), top + 44.0 + pitch * row)
        });
        let place = |reader: &crate::facility::Reader| match reader.position {
            Some(at) => Some(((full_width - width) / 2.0 + (at.x - west) * scale, MARGIN + (north - at.y) * scale)),
            None => on_shelf.next(),
        };
        let spread = if discs.is_empty() { pitch } else { (width * depth / discs.len() as f64).sqrt() };
        Self {
            places: facility.readers().iter().filter_map(place).collect(),
            size: (
                full_width,
                top + if unplaced > 0 { 16.0 + pitch * 0.8 * unplaced.div_ceil(in_a_row) as f64 } else { 0.0 },
            ),
            spacing: if unplaced > 0 { spread.min(pitch) } else { spread },
            shelf: (unplaced > 0).then_some(top),
            scale: if discs.is_empty() { 0.0 } else { scale },
        }
    }
}

fn unit(value: f64) -> String {
    format!("{value:.1}")
}

/// A count in at most four characters.
fn brief(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        1000..10_000 => format!("{:.1}k", count as f64 / 1000.0),
        _ => format!("{}k", count / 1000),
    }
}

impl Floor<'_> {
    fn state(&self, index: usize) -> &'static str {
        let reader = &self.facility.readers()[index];
        match (self.live, self.report) {
            (Some(live), _) => live[index].state(),
            _ if !reader.enabled => "disabled",
            (_, Some(report)) if report.summary.failed_readers.contains(&reader.id) => "failed",
            _ => "online",
        }
    }

    fn reader(&self, index: usize, batch: Option<usize>, missing: u64, geometry: &Geometry) -> Markup {
        let (reader, (x, y), state) = (&self.facility.readers()[index], geometry.places[index], self.state(index));
        let (id, size) = (reader.id.as_str(), (geometry.spacing * 0.3).clamp(2.0, 15.0) / 15.0);
        let facts = [
            Some(id.to_owned()),
            reader.zone.clone(),
            batch.map(|batch| format!("batch {}", batch + 1)),
            (self.live.is_some() || state != "online").then(|| state.into()),
            self.report.map(|_| format!("{} missing", grouped(missing))),
        ];
        let (about, count) = (facts.into_iter().flatten().collect::<Vec<_>>().join(", "), brief(missing));
        let short: String =
            if id.chars().count() > 16 { id.chars().take(15).chain(['…']).collect() } else { id.into() };
        let href = self
            .live
            .map(|_| link("/tags", &[("reader", id), ("verdict", if missing > 0 { "missing" } else { "all" })]));
        let pill = 12 + 8 * count.len() as i32;
        html! {
            a class={ "reader b" (batch.unwrap_or(0) % COLORS) } data-reader=(index) data-state=(state) href=[href]
                tabindex=[(geometry.places.len() > MOST_TAB_STOPS).then_some(-1)] {
                title { (about) }
                g transform={ "translate(" (unit(x)) " " (unit(y)) ") scale(" (format!("{size:.2}")) ")" } {
                    g.marker {
                        circle.pulse r="22" {}
                        circle.dot r="15" {}
                        text.number y="5" { (batch.map_or("–".into(), |batch| (batch + 1).to_string())) }
                        path.cross d="M-7-7 7 7M7-7-7 7" {}
                        @if missing > 0 {
                            rect.pill x=(17 - pill / 2) y="-28" width=(pill) height="20" rx="10" {}
                            text.count x="17" y="-13.5" { (count) }
                        }
                    }
                    @if geometry.spacing >= 85.0 { text.label y="36" { (short) } }
                }
            }
        }
    }
}

impl Render for Floor<'_> {
    fn render(&self) -> Markup {
        let (geometry, readers, edges) = (Geometry::of(self.facility), self.facility.readers(), self.plan.edges());
        let mut batches = vec![None; readers.len()];
        self.plan
            .batches()
            .iter()
            .enumerate()
            .for_each(|(batch, its)| its.iter().for_each(|&it| batches[it] = Some(batch)));
        let mut missing = HashMap::new();
        self.report
            .iter()
            .flat_map(|it| it.with_verdict(Verdict::Missing))
            .for_each(|tag| *missing.entry(tag.reader).or_insert(0) += 1);
        let point = |reader: usize| format!("{:.1} {:.1}", geometry.places[reader].0, geometry.places[reader].1);
        let drawn = if edges.len() > MOST_EDGES { &[] } else { edges };
        let lines: String = drawn.iter().map(|&(a, b)| format!("M{}L{}", point(a), point(b))).collect();
        let metres = 10f64.powf((120.0 / geometry.scale).log10().floor());
        html! {
            svg.floor.dense[geometry.spacing < 50.0]
                viewBox={ "0 0 " (unit(geometry.size.0)) " " (unit(geometry.size.1)) } role="group" aria-label="Floor plan" {
                @for (index, reader) in readers.iter().enumerate().filter(|(_, it)| it.position.is_some()) {
                    circle class={ "range b" (batches[index].unwrap_or(0) % COLORS) } data-reader=(index)
                        data-state=(self.state(index)) r=(unit(reader.read_range * geometry.scale))
                        cx=(unit(geometry.places[index].0)) cy=(unit(geometry.places[index].1)) {}
                }
                path.edges d=[(!lines.is_empty()).then_some(lines)] {}
                @if geometry.scale > 0.0 {
                    g transform={ "translate(6 " (unit(geometry.shelf.unwrap_or(geometry.size.1) - 12.0)) ")" } {
                        path.rule d={ "M0-4v4h" (unit(metres * geometry.scale)) "v-4" } {}
                        text.note x=(unit(metres * geometry.scale + 6.0)) { (metres) " m" }
                    }
                }
                @if let Some(top) = geometry.shelf { text.note x="6" y=(unit(top + 10.0)) { "No position given" } }
                @for (index, reader) in readers.iter().enumerate() {
                    @let missing = missing.get(&Some(reader.id.as_str())).copied().unwrap_or(0);
                    (self.reader(index, batches[index], missing, &geometry))
                }
            }
            ul.legend {
                li { span.key.b0 { "1" } "Reader and its batch" }
                li {
                    span.key.line {}
                    @if drawn.len() < edges.len() { "Too many pairs interfere to draw" } @else { "Interference" }
                }
                @if self.live.is_some() { li { span.key.ring {} "Transmitting" } }
                @if self.live.is_some() || self.report.is_some() {
                    li { span.key.off { "×" } @if self.live.is_some() { "Offline" } @else { "Failed" } }
                    li { span.key.count { "n" } "Missing, by last reader" }
                }
            }
            @if let Some(&never) = missing.get(&None) {
                p.muted {
                    (counted(never as usize, "missing tag has", "missing tags have"))
                    " never been heard, and so cannot be placed."
                }
            }
        }
    }
}
