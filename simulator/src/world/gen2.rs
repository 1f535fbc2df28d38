//! What every tag does for a commodity reader: Gen2's Select, and its four session flags.

use std::collections::HashMap;
use std::time::Duration;

use rollcall_common::Epc;
use tokio::time::Instant;

/// How long each session's flag stays set. Session 0's goes with the power, and session 1's is the longest that Gen2
/// allows. Gen2 sets no upper limit for the other two.
const PERSISTENCE: [Duration; 4] =
    [Duration::ZERO, Duration::from_secs(5), Duration::from_secs(120), Duration::from_secs(120)];

/// What a Select does to SL or to a session's flag.
#[derive(Debug, Clone, Copy)]
pub(super) enum Action {
    /// Asserts SL, or clears the flag to A.
    Admit,
    /// Deasserts SL, or sets the flag to B.
    Bar,
    Flip,
    Leave,
}

#[derive(Debug, Clone)]
pub(super) struct Select {
    /// The session whose flag it changes, or `None` for SL.
    pub target: Option<usize>,
    /// Where the mask starts in the EPC bank. `None` for another bank, which these tags do not have.
    pub pointer: Option<usize>,
    pub mask: Vec<bool>,
    /// For the tags that match, and for the others.
    pub actions: [Action; 2],
}

impl Select {
    fn matches(&self, epc: &Epc) -> bool {
        // The bank holds a CRC, which is not modelled, then the length in words, then the EPC.
        let head = [0, 0, (epc.bits() as u16 / 16 * 8) as u8, 0];
        let bit = |at: usize| head.iter().chain(epc.as_bytes()).nth(at / 8).map(|byte| byte << (at % 8) & 0x80 != 0);
        let found = |offset: usize| self.pointer.and_then(|pointer| bit(pointer + offset));
        self.mask.iter().enumerate().rev().all(|(offset, &wanted)| found(offset) == Some(wanted))
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Query {
    pub selects: Vec<Select>,
    pub session: usize,
    /// Whether it is for the tags whose flag is B, not A.
    pub for_b: bool,
    /// The state of SL that it is for, unless any will do.
    pub sl: Option<bool>,
}

/// For a tag and a session, until when its flag is B.
#[derive(Default)]
pub(super) struct Flags(HashMap<(u32, usize), Instant>);

impl Flags {
    /// Whether a tag answers a query. One that does flips its flag.
    pub fn answers(&mut self, tag: u32, epc: &Epc, query: &Query) -> bool {
        let now = Instant::now();
        let mut at_a = [0, 1, 2, 3].map(|session| self.0.get(&(tag, session)).is_none_or(|&until| until <= now));
        let (before, mut sl) = (at_a, false);
        for select in &query.selects {
            let flag = select.target.map_or(&mut sl, |session| &mut at_a[session]);
            *flag = match select.actions[usize::from(!select.matches(epc))] {
                Action::Admit => true,
                Action::Bar => false,
                Action::Flip => !*flag,
                Action::Leave => *flag,
            };
        }
        let answers = at_a[query.session] != query.for_b && query.sl.is_none_or(|wanted| wanted == sl);
        at_a[query.session] ^= answers;
        for session in (1..4).filter(|&session| at_a[session] != before[session]) {
            self.0.insert((tag, session), if at_a[session] { now } else { now + PERSISTENCE[session] });
        }
        answers
    }
}
