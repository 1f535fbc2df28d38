//! A listed tag may be on the floor under another EPC of the same identity, since many lists have to guess theirs.

use std::collections::{HashMap, HashSet};

use rollcall_common::Epc;

use crate::audit::Evidence;
use crate::facility::Facility;
use crate::inventory::{Inventory, spellings};

/// Credits each unheard listed tag with the sighting of an unlisted one that has its identity. Gives the real EPC for
/// each such listed one.
pub(crate) fn match_identities(
    evidence: &mut Evidence,
    inventory: &Inventory,
    facility: &Facility,
) -> HashMap<Epc, Epc> {
    if evidence.unlisted.is_empty() {
        return HashMap::new();
    }
    let references: HashSet<_> = facility.references().collect();
    let unheard = inventory.epcs().iter().zip(&evidence.listed).filter(|(_, sighting)| sighting.is_none());
    let unheard: Vec<_> = unheard.map(|(epc, _)| epc).filter(|epc| !references.contains(epc)).collect();
    let strangers: Vec<_> = evidence.unlisted.keys().filter(|epc| !references.contains(epc)).collect();
    let pairs = spellings::pairs(&unheard, &strangers).into_iter();
    let real_epcs: HashMap<_, _> = pairs.map(|(listed, real)| (listed.clone(), real.clone())).collect();
    for (listed, real) in &real_epcs {
        if let Some(tag) = inventory.position(listed) {
            evidence.listed[tag] = evidence.unlisted.remove(real);
        }
    }
    if let Some((listed, real)) = real_epcs.iter().min() {
        evidence.remarks.warnings.push(format!(
            "{} of the present tags answered with another EPC of the listed identity, such as {real} for {listed}",
            real_epcs.len()
        ));
    }
    real_epcs
}
