//! Audits that build on each other, with the memory that the service keeps but with no store.

use std::sync::Arc;

use crate::audit::{self, Experience, Request};
use crate::gs1::Identity;
use crate::hub::Hub;
use crate::outcome::Outcome;
use crate::time::Timestamp;
use crate::verdict::{self, Case, Memory, Occasion, Recollection};

/// Audits of one facility, each of which knows what the earlier ones learnt: where each tag was, its seat, and how good
/// the air is at each reader. The first is slower than [`audit::run`], and the rest are much quicker.
#[derive(Debug, Default)]
pub struct Series {
    memory: Memory,
    experience: Experience,
    audits: u64,
}

impl Series {
    /// Runs the next audit. What `request` says of earlier audits is replaced by what the series knows.
    ///
    /// Dropping the future cancels the audit safely.
    pub async fn run(&mut self, hub: &Hub, mut request: Request) -> Outcome {
        let facility = hub.facility();
        if !self.memory.readers.iter().eq(facility.readers().iter().map(|reader| &reader.id)) {
            self.memory = Memory::empty(facility);
        }
        if !Arc::ptr_eq(&self.memory.list, &request.inventory) {
            self.memory = self.memory.arranged_for(request.inventory.clone(), Vec::new());
        }
        brief(&mut request, &self.memory, &mut self.experience);
        let mut evidence = audit::gather(hub, &request).await;
        if let Some(experience) = evidence.experience.take() {
            self.experience = experience;
        }
        let Request { inventory, promise, .. } = &request;
        verdict::match_identities(&mut evidence, inventory, facility);
        let case =
            Case { facility, inventory, evidence: &evidence, memory: &self.memory, promise: *promise, scope: None };
        let mut judgement = verdict::judge(&case);
        self.audits += 1;
        let occasion = Occasion { audit: self.audits, at: Timestamp::now(), oldest_kept: 0 };
        self.memory = verdict::remember(&case, &judgement, occasion);
        Outcome::new(evidence, &mut judgement)
    }

    /// A copy that goes on from here as a coordinator does that is restarted, or restored from a backup made now.
    pub fn backup(&self) -> Self {
        let mut experience = self.experience.clone();
        experience.hand_over();
        Self { memory: self.memory.clone(), experience, audits: self.audits }
    }
}

/// Tells an audit what earlier ones have learnt. `memory` is in the order of its list.
pub(crate) fn brief(request: &mut Request, memory: &Memory, experience: &mut Experience) {
    // A tag whose EPC the list has guessed wrongly is a stranger at first, and a lone one may go unnoticed.
    let is_new = |tag: &Recollection| tag.reader.is_none() && tag.missing_since.is_none();
    let mut tags = memory.listed.iter().zip(request.inventory.epcs());
    request.wary = tags.any(|(tag, epc)| is_new(tag) && Identity::of(epc).is_some());
    request.last_readers = memory.listed.iter().map(|tag| u16::try_from(tag.reader?).ok()).collect();
    request.last_ports = memory.listed.iter().map(|tag| tag.port.into()).collect();
    request.unheard_before = memory.listed.iter().map(|tag| tag.missing_since.is_some()).collect();
    request.strangers = memory.expected_strangers();
    request.absent_strangers = memory.absent_strangers();
    request.experience = Some(experience.hand_over());
}
