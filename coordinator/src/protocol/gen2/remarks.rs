//! Puts into words what may have cost commodity readers a tag, and what their verdicts take on trust.

use std::collections::BTreeMap;

use super::listener::Listener;
use crate::protocol::turns::Remarks;

const NAMED_READERS: usize = 5;
/// What is taken from one agent, whatever it sends.
const MOST_WARNINGS: usize = 8;
const LONGEST_WARNING: usize = 400;

/// `any_unheard` is whether a listed tag went unheard. If none did, nothing rests on the listening.
pub(super) fn add(listeners: &[&Listener], any_unheard: bool, remarks: &mut Remarks) {
    let finished: Vec<_> = listeners.iter().copied().filter(|listener| !listener.failed).collect();
    let mut by_text = BTreeMap::<_, Vec<_>>::new();
    for &listener in listeners {
        for warning in warnings(listener, any_unheard && !listener.failed) {
            by_text.entry(warning).or_default().push(listener);
        }
    }
    remarks.warnings.extend(by_text.iter().map(|(text, readers)| format!("at {}, {text}", names(readers))));

    let such = |holds: fn(&Listener) -> bool| {
        let readers: Vec<_> = finished.iter().copied().filter(|listener| holds(listener)).collect();
        (any_unheard && !readers.is_empty()).then(|| names(&readers))
    };
    if let Some(readers) = such(|listener| listener.repeats.is_some()) {
        remarks.caveats.push(format!(
            "that counts of repeats show how well {readers} listened, at every antenna; a newer agent measures it"
        ));
    }
    if let Some(readers) = such(|listener| listener.latest.counts_repeats) {
        remarks.caveats.push(format!(
            "that counts of repeats show how well {readers} listened, where tags could not be read once each"
        ));
    }
    if such(|listener| listener.repeats.is_none() && !listener.latest.counts_repeats && !listener.stale).is_some() {
        remarks.caveats.push(
            "that no weak tag is silent from being read just before, by another program or at another place".into(),
        );
    }
    if listeners.iter().any(|listener| listener.limits.antennas_assumed) {
        let ports = "that no antenna was unplugged before its agent started; the setting `antennas` checks";
        remarks.caveats.push(ports.into());
    }
}

fn warnings(listener: &Listener, any_unheard: bool) -> Vec<String> {
    let listened = &listener.latest;
    let from_agent = listened.warnings.iter().take(MOST_WARNINGS);
    let mut warnings: Vec<String> = from_agent.map(|text| text.chars().take(LONGEST_WARNING).collect()).collect();
    if listened.low_share > 0.0 {
        warnings.push(format!(
            "tags answer in only about {:.0}% of hops, so reads are being lost and it listened longer; check power, \
             cables and interference",
            100.0 * listened.low_share
        ));
    }
    if !any_unheard {
        return warnings;
    }
    if listener.curtailed {
        warnings.push(
            "some tags are too weak for the time allowed, so a missing one may only be hard to read; move an antenna \
             nearer, or lower `promise.share`"
                .into(),
        );
    }
    let silent = listened.antennas.iter().filter(|antenna| antenna.tags == 0).take(32);
    let ports: Vec<_> = silent.map(|antenna| antenna.port.to_string()).collect();
    if !ports.is_empty() {
        let antennas = if ports.len() == 1 { "antenna" } else { "antennas" };
        warnings.push(format!("{antennas} {} heard no tag at all; check the cabling", ports.join(", ")));
    }
    warnings
}

fn names(listeners: &[&Listener]) -> String {
    let named: Vec<_> = listeners.iter().take(NAMED_READERS).map(|listener| listener.id.as_str()).collect();
    let named = named.join(", ");
    match listeners.len() {
        1 => format!("reader {named}"),
        ..=NAMED_READERS => format!("readers {named}"),
        all => format!("readers {named} and {} more", all - NAMED_READERS),
    }
}
