//! The rules on a tag that was not heard. It is `missing` only on evidence that it would have been.

use super::coverage::Coverage;
use super::doubt::{Cause, Reason};
use super::memory::Recollection;
use super::{Case, Scope};

/// What stands between an unheard tag and `missing`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Obstacle {
    Own(Cause),
    /// It has never been heard, so it may lie in any of the audit's gaps.
    AnyGap,
}

pub(super) fn obstacle(case: &Case<'_>, coverage: &Coverage, known: &Recollection) -> Option<Obstacle> {
    if case.scope.is_some_and(|scope| !scope.covers(case.facility, known)) {
        return Some(Obstacle::Own(Cause::Outside));
    }
    let Some(reader) = known.reader.map(|reader| reader as usize) else {
        // A bay that stays empty must not reopen every old case.
        let counts = |gap: &Cause| gap.reason() != Reason::AntennaSilent || known.missing_since.is_none();
        return coverage.gaps.first().is_some_and(counts).then_some(Obstacle::AnyGap);
    };
    let cause = coverage.gap_at(case, reader, known);
    let cause = cause.or_else(|| gap_at_earlier_reader(case, coverage, known));
    let cause = cause.or_else(|| is_unread_kind(case, known).then_some(Cause::PlainTag));
    let cause = cause.or_else(|| is_hard_to_read(case, reader, known).then_some(Cause::HardToRead));
    let cause = cause.or_else(|| case.scope.and(Scope::cause(known)));
    cause.map(Obstacle::Own)
}

pub(super) fn gap_at_earlier_reader(case: &Case<'_>, coverage: &Coverage, known: &Recollection) -> Option<Cause> {
    let earlier = known.weakness.as_ref()?.relies_on.as_ref()?;
    match case.facility.index_of(earlier.as_str()) {
        Some(reader) => coverage.gap_at(case, reader, &Recollection::default()),
        None => Some(Cause::Left(earlier.clone())),
    }
}

fn is_unread_kind(case: &Case<'_>, known: &Recollection) -> bool {
    known.plain && !case.evidence.read_plain_tags
}

fn is_hard_to_read(case: &Case<'_>, reader: usize, known: &Recollection) -> bool {
    let ease = known.weakness.as_ref().and_then(|weakness| weakness.ease);
    ease.zip(case.effort(reader)).is_some_and(|(ease, effort)| ease.needs_more_than(effort.spans, case.promise))
}
