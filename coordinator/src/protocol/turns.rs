//! The one interface between an audit and a kind of radio.

use std::collections::BTreeMap;
use std::time::Duration;

use rollcall_common::{AirTime, Cost, Epc, Timing};
use rollcall_proto::v1::{Reply, Round};

use super::gen2::Llrp;
use super::{Batch, Notes};

/// For each of the audit's tags, the reader that has heard it best so far.
pub(crate) type Holders = [Option<u16>];

/// Takes the readers that have one kind of radio through their turns, for a whole audit. Readers are known by their
/// index in the facility, and tags by their number in the audit: the list first, and then the known strangers.
pub(crate) trait Turns: Send {
    /// Whether this is one of its readers, and has a turn to take.
    fn is_due(&self, reader: usize) -> bool;

    /// Starts the turns of a batch. `readers` is in ascending order, and their fields are open.
    fn begin(&mut self, readers: &[usize], batch: &Batch, actions: &mut Vec<Action>);

    /// Takes the reply to a reader's latest round.
    fn handle(&mut self, reader: usize, reply: Reply, actions: &mut Vec<Action>);

    /// A reader has failed, and takes no further turn.
    fn lose(&mut self, reader: usize, actions: &mut Vec<Action>);

    /// Ends the batch, and gives each turn that was begun.
    fn end(&mut self) -> Vec<Taken>;

    /// A new epoch has woken every tag that was silenced.
    fn wake(&mut self) {}

    /// Every turn that was due has been taken. This may make more of them due.
    fn review(&mut self, _holders: &Holders) {}

    /// What there is to say at the audit's end.
    fn conclude(&mut self, _holders: &Holders, _remarks: &mut Remarks) {}
}

/// What the driver is to do.
pub(crate) enum Action {
    /// Send one round through these readers. A sound one takes at most `longest` over it, apart from the network.
    Send { readers: Vec<usize>, round: Round, longest: Duration },
    /// This reader's turn is over.
    Finish(usize),
    /// This reader cannot finish.
    Fail(usize, String),
}

/// A round that a reader ran, and what the air model charges for it.
#[derive(Clone, Copy)]
pub(crate) struct Ran {
    pub kind: &'static str,
    pub cost: Cost,
    /// While tags wrote to their memory.
    pub write: AirTime,
}

impl Ran {
    pub fn time(&self, timing: &Timing) -> AirTime {
        timing.time(&self.cost) + self.write
    }
}

/// One reader's turn.
#[derive(Default)]
pub(crate) struct Taken {
    pub reader: usize,
    /// The rounds whose time comes from the air model.
    pub rounds: Vec<Ran>,
    /// The time that was measured instead.
    pub measured: Duration,
    /// The tags that it heard and silenced.
    pub silenced: Option<Notes>,
    /// The tags that it heard and left awake.
    pub reads: Vec<Read>,
    /// It may have silenced tags that it never reported, so the pass must be run again.
    pub spoilt: bool,
}

/// A tag whose ID was read.
pub(crate) struct Read {
    pub epc: Epc,
    /// How well it was heard, in dB. Only differences mean anything.
    pub strength: i16,
    /// It was slow to answer, so it may lie at the rim of the field, however loud the answer was.
    pub slow: bool,
    /// The port, or 0 if the reader does not say.
    pub antenna: u16,
    /// The spans of quiet air before it answered.
    pub wait: u16,
}

/// What kinds of radio add to an audit's result.
#[derive(Default)]
pub(crate) struct Remarks {
    pub warnings: Vec<String>,
    /// Each reads on from "the verdicts assume".
    pub caveats: Vec<String>,
    pub llrp: Option<Llrp>,
    /// By reader, for those that may miss a tag that is there.
    pub efforts: BTreeMap<usize, Effort>,
}

/// How well a reader listened.
#[derive(Debug, Clone, Default)]
pub(crate) struct Effort {
    /// The chances that it gave a weak tag.
    pub spans: f64,
    /// Whether it failed for want of time.
    pub out_of_time: bool,
    /// For each port that it read from, whether that heard any tag. It is empty if the reader does not say.
    pub antennas: BTreeMap<u16, bool>,
}
