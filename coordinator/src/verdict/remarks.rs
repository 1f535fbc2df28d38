//! What an audit's verdicts as a whole take on trust, and reasons to doubt them.

use super::Case;

pub(super) fn warnings(case: &Case<'_>) -> Vec<String> {
    let evidence = case.evidence;
    let mut warnings = Vec::new();
    if assumed_clean_channel(case) && evidence.dirty_channel {
        warnings.push(format!(
            "these verdicts may be wrong: {} assumes a clean channel, and it heard proof of lost replies or unlisted \
             tags; use the auto protocol",
            evidence.protocol
        ));
    }
    warnings.extend_from_slice(&evidence.remarks.warnings);
    warnings
}

/// With no memory and no reference tags, a site whose antennas are all dead looks just like an empty one.
pub(super) fn total_silence(case: &Case<'_>, missing: usize) -> Option<&'static str> {
    let is_silent = missing > 0 && !case.evidence.hearing.iter().any(|heard| heard.any_tag);
    is_silent.then_some("no reader heard any tag at all; check the antennas and their power before trusting this")
}

pub(super) fn caveat(case: &Case<'_>) -> Option<String> {
    let of_protocol = if assumed_clean_channel(case) {
        Some(
            "that no command or reply is lost, there is no noise, no tag forgets that it was heard, and no unlisted tag is in reach",
        )
    } else if case.evidence.unchecked {
        Some(
            "that no stray tag hid among the listed ones, and that no noise stood in for one; there was no sign of \
             either, and a thorough audit makes sure",
        )
    } else {
        None
    };
    let caveats: Vec<_> =
        of_protocol.into_iter().chain(case.evidence.remarks.caveats.iter().map(String::as_str)).collect();
    (!caveats.is_empty()).then(|| caveats.join("; and "))
}

fn assumed_clean_channel(case: &Case<'_>) -> bool {
    case.evidence.protocol.assumes_clean_channel() && case.evidence.costs.air().rounds > 0
}
