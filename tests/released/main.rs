//! A program written against the first release. It only has to compile. `write_items.py` made it; never edit it.

#![allow(warnings, clippy::all)]

/// A value of a type that belongs to a crate which these tests cannot name.
fn any<T>() -> T {
    unimplemented!()
}

#[rustfmt::skip]
const _: () = {
    use rollcall_agent::Agent;
    fn call_new(a0: &str, a1: std::sync::Arc<dyn rollcall_agent::Radio>) { let _: Agent = Agent::new(a0, a1); }
    fn call_with_patience(a0: Agent, a1: std::time::Duration) { let _: Agent = Agent::with_patience(a0, a1); }
    fn call_with_jitter_seed(a0: Agent, a1: u64) { let _: Agent = Agent::with_jitter_seed(a0, a1); }
    fn call_linked(a0: &Agent) { let _: tokio::sync::watch::Receiver<bool> = Agent::linked(a0); }
    async fn call_run(a0: Agent, a1: impl rollcall_agent::Dial, a2: tokio_util::sync::CancellationToken) { let _: std::result::Result<(), rollcall_agent::LinkError> = Agent::run(a0, a1, a2).await; }
    fn traits() where Agent: Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::Dial;
    struct Own; impl Dial for Own {
    fn dial<'life0, 'async_trait>(self: &'life0 Self, uplink: tokio::sync::mpsc::UnboundedReceiver<rollcall_proto::v1::FromAgent>) -> std::pin::Pin<Box<dyn Future<Output = std::result::Result<rollcall_agent::Downlink, rollcall_agent::LinkError>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { any() }
    }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::Downlink;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::GrpcDial;
    fn call_new(a0: rollcall_proto::transport::Connection) { let _: GrpcDial = GrpcDial::new(a0); }
    fn traits() where GrpcDial: Clone + Send + Sync + rollcall_agent::Dial + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::GrpcRadio;
    fn call_new(a0: rollcall_proto::transport::Connection, a1: &str) { let _: GrpcRadio = GrpcRadio::new(a0, a1); }
    fn traits() where GrpcRadio: Clone + Send + Sync + rollcall_agent::Radio + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::LinkError;
    fn shape(value: &LinkError) { match value { LinkError::Broken { 0: f0 } => { let _: &String = f0; } LinkError::Refused { 0: f0 } => { let _: &String = f0; } _ => {} } }
    fn traits() where LinkError: Clone + Eq + From<tonic::Status> + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::Radio;
    struct Own; impl Radio for Own {
    fn describe<'life0, 'async_trait>(self: &'life0 Self) -> std::pin::Pin<Box<dyn Future<Output = std::result::Result<rollcall_proto::v1::RadioInfo, rollcall_agent::RadioError>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { any() }
    fn clock<'life0, 'async_trait>(self: &'life0 Self) -> std::pin::Pin<Box<dyn Future<Output = std::result::Result<rollcall_proto::v1::Stamp, rollcall_agent::RadioError>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { any() }
    fn open<'life0, 'async_trait>(self: &'life0 Self, lease: rollcall_proto::v1::Lease, batch: u32) -> std::pin::Pin<Box<dyn Future<Output = std::result::Result<(), rollcall_agent::RadioError>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { any() }
    fn renew<'life0, 'async_trait>(self: &'life0 Self, lease: rollcall_proto::v1::Lease) -> std::pin::Pin<Box<dyn Future<Output = std::result::Result<(), rollcall_agent::RadioError>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { any() }
    fn transmit<'life0, 'async_trait>(self: &'life0 Self, round: rollcall_proto::v1::Round) -> std::pin::Pin<Box<dyn Future<Output = std::result::Result<rollcall_proto::v1::Reply, rollcall_agent::RadioError>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { any() }
    fn close<'life0, 'async_trait>(self: &'life0 Self, turn: u64) -> std::pin::Pin<Box<dyn Future<Output = std::result::Result<(), rollcall_agent::RadioError>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { any() }
    }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::RadioError;
    fn shape(value: &RadioError) { match value { RadioError::NoLease {  } => {  } RadioError::BadRound { 0: f0 } => { let _: &String = f0; } RadioError::Down { 0: f0 } => { let _: &String = f0; } _ => {} } }
    fn traits() where RadioError: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::SteadyClock;
    fn call_start() { let _: SteadyClock = SteadyClock::start(); }
    fn call_stamp(a0: &SteadyClock) { let _: rollcall_proto::v1::Stamp = SteadyClock::stamp(a0); }
    fn call_end_of(a0: &SteadyClock, a1: &rollcall_proto::v1::Lease) { let _: std::result::Result<tokio::time::Instant, rollcall_agent::RadioError> = SteadyClock::end_of(a0, a1); }
    fn traits() where SteadyClock: Clone + Copy + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp::Address;
    fn traits() where Address: Clone + Eq + PartialEq + Send + Sync + rollcall_agent::llrp::Connect + std::fmt::Debug + std::str::FromStr {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp::Capabilities;
    fn shape(value: &Capabilities) { match value { Capabilities { maker: f0, model: f1, firmware: f2, antennas: f3, power_levels: f4, hop_table: f5, max_rospecs: f6, max_select_filters: f7, state_aware: f8, .. } => { let _: &u32 = f0; let _: &u32 = f1; let _: &String = f2; let _: &u16 = f3; let _: &Vec<(u16,i16,)> = f4; let _: &Option<u8> = f5; let _: &u32 = f6; let _: &u16 = f7; let _: &bool = f8; } } }
    fn call_name(a0: &Capabilities) { let _: String = Capabilities::name(a0); }
    fn call_power_range(a0: &Capabilities) { let _: Option<(f64,f64,)> = Capabilities::power_range(a0); }
    fn traits() where Capabilities: Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp::Connect;
    struct Own; impl Connect for Own {
    fn connect<'life0, 'async_trait>(self: &'life0 Self) -> std::pin::Pin<Box<dyn Future<Output = std::io::Result<Box<dyn rollcall_agent::llrp::Socket>>> + Send + 'async_trait>> where Self: 'async_trait, 'life0: 'async_trait { any() }
    }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp::LlrpRadio;
    fn call_start(a0: impl rollcall_agent::llrp::Connect, a1: rollcall_agent::llrp::Settings) { let _: LlrpRadio = LlrpRadio::start(a0, a1); }
    fn traits() where LlrpRadio: Send + Sync + rollcall_agent::Radio {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp::Probe;
    fn shape(value: &Probe) { match value { Probe { capabilities: f0, antennas: f1, new_in_each_scan: f2, finished: f3, tags: f4, .. } => { let _: &rollcall_agent::llrp::Capabilities = f0; let _: &Vec<u16> = f1; let _: &Vec<usize> = f2; let _: &bool = f3; let _: &Vec<rollcall_agent::llrp::TagRead> = f4; } } }
    fn traits() where Probe: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp::Settings;
    fn shape(value: &Settings) { match value { Settings { antennas: f0, power_dbm: f1, session: f2, scan_time: f3, quiet_scans: f4, turn_time: f5, call_time: f6, call_budget: f7, .. } => { let _: &Vec<u16> = f0; let _: &Option<f64> = f1; let _: &u8 = f2; let _: &std::time::Duration = f3; let _: &u32 = f4; let _: &std::time::Duration = f5; let _: &std::time::Duration = f6; let _: &std::time::Duration = f7; } } }
    fn traits() where Settings: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp::Socket;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp::TagRead;
    fn shape(value: &TagRead) { match value { TagRead { epc: f0, antenna: f1, rssi: f2, .. } => { let _: &rollcall_common::Epc = f0; let _: &Option<u16> = f1; let _: &Option<i8> = f2; } } }
    fn traits() where TagRead: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_agent::llrp::probe;
    async fn call_probe(a0: &dyn rollcall_agent::llrp::Connect, a1: &rollcall_agent::llrp::Settings) { let _: std::result::Result<rollcall_agent::llrp::Probe, rollcall_agent::RadioError> = probe(a0, a1).await; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::AirTime;
    const fn call_from_ms(a0: f64) { let _: AirTime = AirTime::from_ms(a0); }
    fn call_ms(a0: AirTime) { let _: f64 = AirTime::ms(a0); }
    fn traits() where AirTime: Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + std::fmt::Debug + std::iter::Sum + std::ops::Add + std::ops::AddAssign + std::ops::Mul<u32> {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::BitVec;
    fn call_zeros(a0: usize) { let _: BitVec = BitVec::zeros(a0); }
    fn call_from_bytes(a0: Vec<u8>, a1: usize) { let _: Option<BitVec> = BitVec::from_bytes(a0, a1); }
    fn call_into_bytes(a0: BitVec) { let _: Vec<u8> = BitVec::into_bytes(a0); }
    fn call_as_bits(a0: &BitVec) { let _: rollcall_common::Bits<'_> = BitVec::as_bits(a0); }
    fn call_len(a0: &BitVec) { let _: usize = BitVec::len(a0); }
    fn call_is_empty(a0: &BitVec) { let _: bool = BitVec::is_empty(a0); }
    fn call_get(a0: &BitVec, a1: u32) { let _: bool = BitVec::get(a0, a1); }
    fn call_set(a0: &mut BitVec, a1: u32) { BitVec::set(a0, a1); }
    fn call_slice(a0: &BitVec, a1: u32, a2: u32) { let _: BitVec = BitVec::slice(a0, a1, a2); }
    fn call_count_ones(a0: &BitVec) { let _: usize = BitVec::count_ones(a0); }
    fn call_count_ones_in(a0: &BitVec, a1: u32, a2: u8) { let _: u32 = BitVec::count_ones_in(a0, a1, a2); }
    fn call_ones(a0: &BitVec) { BitVec::ones(a0); }
    fn traits() where BitVec: Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Bits;
    fn call_new<'a>(a0: &'a [u8], a1: usize) { let _: Option<Bits<'a>> = Bits::new(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Command;
    fn shape(value: &Command) { match value { Command::Open { epoch: f0, key: f1 } => { let _: &u64 = f0; let _: &u32 = f1; } Command::Index { seed: f0, pair_seed: f1, frame: f2, placed: f3 } => { let _: &u16 = f0; let _: &u16 = f1; let _: &u32 = f2; let _: &u32 = f3; } Command::Verify { strings: f0 } => { let _: &rollcall_common::Strings = f0; } Command::Frame { seed: f0, strings: f1, frames: f2 } => { let _: &u16 = f0; let _: &rollcall_common::Strings = f1; let _: &u8 = f2; } Command::Silence { frame: f0 } => { let _: &u32 = f0; } Command::Query { seed: f0, slots: f1, spread: f2 } => { let _: &u16 = f0; let _: &u32 = f1; let _: &u32 = f2; } Command::Count { seed: f0, strings: f1 } => { let _: &u16 = f0; let _: &rollcall_common::Strings = f1; } Command::Place { seed: f0, strings: f1, buckets: f2, shift: f3, hush: f4 } => { let _: &u16 = f0; let _: &rollcall_common::Strings = f1; let _: &u32 = f2; let _: &u8 = f3; let _: &bool = f4; } Command::Acknowledge { listing: f0, spare: f1 } => { let _: &rollcall_common::Listing = f0; let _: &bool = f1; } Command::Check { seed: f0, listing: f1, print_bits: f2, width: f3 } => { let _: &u16 = f0; let _: &rollcall_common::Listing = f1; let _: &u8 = f2; let _: &u8 = f3; } Command::Call { listing: f0 } => { let _: &rollcall_common::Listing = f0; } _ => {} } }
    fn get_EPOCHS() { let _: u64 = Command::EPOCHS; }
    fn get_MAX_FRAMES() { let _: u8 = Command::MAX_FRAMES; }
    fn call_slots(a0: &Command) { let _: rollcall_common::Slots = Command::slots(a0); }
    fn traits() where Command: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Cost;
    fn shape(value: &Cost) { match value { Cost { header_bits: f0, payload_bits: f1, slots: f2, slot_bits: f3, id_slots: f4 } => { let _: &u32 = f0; let _: &u32 = f1; let _: &u32 = f2; let _: &u32 = f3; let _: &u32 = f4; } } }
    fn get_SEGMENT_BITS() { let _: u32 = Cost::SEGMENT_BITS; }
    fn call_new(a0: u32, a1: u32, a2: rollcall_common::Slots) { let _: Cost = Cost::new(a0, a1, a2); }
    fn call_reader_bits(a0: &Cost) { let _: u64 = Cost::reader_bits(a0); }
    fn call_tag_bits(a0: &Cost) { let _: u64 = Cost::tag_bits(a0); }
    fn traits() where Cost: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::DecodeError;
    fn shape(value: &DecodeError) { match value { DecodeError::Truncated {  } => {  } DecodeError::UnknownOpcode { 0: f0 } => { let _: &u8 = f0; } DecodeError::OutOfRange { 0: f0 } => { let _: &&'static str = f0; } DecodeError::Payload {  } => {  } _ => {} } }
    fn traits() where DecodeError: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Epc;
    fn get_MAX_BITS() { let _: usize = Epc::MAX_BITS; }
    fn call_from_bytes(a0: &[u8]) { let _: std::result::Result<Epc, rollcall_common::EpcError> = Epc::from_bytes(a0); }
    fn call_as_bytes(a0: &Epc) { let _: &[u8] = Epc::as_bytes(a0); }
    fn call_bits(a0: &Epc) { let _: usize = Epc::bits(a0); }
    fn traits() where Epc: Clone + Eq + Ord + PartialEq + PartialOrd + Send + Sync + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::str::FromStr {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::EpcError;
    fn shape(value: &EpcError) { match value { EpcError::Empty {  } => {  } EpcError::NotHex { 0: f0 } => { let _: &char = f0; } EpcError::PartialWord { 0: f0 } => { let _: &usize = f0; } EpcError::TooLong { 0: f0 } => { let _: &usize = f0; } _ => {} } }
    fn traits() where EpcError: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Heard;
    struct Own; impl Heard for Own {
    fn command(self: &Self) -> &rollcall_common::Command { any() }
    fn entry(self: &Self, index: u32) -> Option<(u32,u32,)> { any() }
    }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Indexed;
    fn call_decode(a0: rollcall_common::Bits<'_>) { let _: std::result::Result<Indexed, rollcall_common::DecodeError> = Indexed::decode(a0); }
    fn call_cost(a0: &Indexed) { let _: rollcall_common::Cost = Indexed::cost(a0); }
    fn traits() where Indexed: Clone + Send + Sync + rollcall_common::Heard + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Listing;
    fn shape(value: &Listing) { match value { Listing { first: f0, count: f1, shift: f2 } => { let _: &u32 = f0; let _: &u32 = f1; let _: &u8 = f2; } } }
    fn traits() where Listing: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::MAX_FRAME_BITS;
    fn get() { let _: u32 = MAX_FRAME_BITS; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::MAX_ID_SLOTS;
    fn get() { let _: u32 = MAX_ID_SLOTS; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::MAX_WIDTH;
    fn get() { let _: u8 = MAX_WIDTH; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Message;
    fn call_decode<'a>(a0: rollcall_common::Bits<'a>) { let _: std::result::Result<Message<'a>, rollcall_common::DecodeError> = Message::decode(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Reply;
    fn shape(value: &Reply) { match value { Reply::Bit { 0: f0 } => { let _: &u32 = f0; } Reply::Id { 0: f0 } => { let _: &u32 = f0; } } }
    fn traits() where Reply: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Slots;
    fn shape(value: &Slots) { match value { Slots::None {  } => {  } Slots::Strings { 0: f0 } => { let _: &rollcall_common::Strings = f0; } Slots::Ids { 0: f0 } => { let _: &u32 = f0; } } }
    fn traits() where Slots: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Strings;
    fn shape(value: &Strings) { match value { Strings { count: f0, width: f1 } => { let _: &u32 = f0; let _: &u8 = f1; } } }
    fn call_holding(a0: usize, a1: u8) { let _: Strings = Strings::holding(a0, a1); }
    fn call_fitting(a0: usize) { let _: Strings = Strings::fitting(a0); }
    fn call_bits(a0: Strings) { let _: u32 = Strings::bits(a0); }
    fn traits() where Strings: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Tag;
    fn call_programmable() { let _: Tag = Tag::programmable(); }
    fn call_plain() { let _: Tag = Tag::plain(); }
    fn call_hear(a0: &mut Tag, a1: &[u8], a2: &impl rollcall_common::Heard, a3: impl FnMut(rollcall_common::Reply)) { Tag::hear(a0, a1, a2, a3); }
    fn call_hear_acknowledged(a0: &mut Tag, a1: &[u8], a2: &[u8]) { Tag::hear_acknowledged(a0, a1, a2); }
    fn traits() where Tag: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::Timing;
    fn shape(value: &Timing) { match value { Timing { segment: f0, short_slot: f1, bit: f2, id_slot: f3 } => { let _: &rollcall_common::AirTime = f0; let _: &rollcall_common::AirTime = f1; let _: &rollcall_common::AirTime = f2; let _: &rollcall_common::AirTime = f3; } } }
    fn call_time(a0: &Timing, a1: &rollcall_common::Cost) { let _: rollcall_common::AirTime = Timing::time(a0, a1); }
    fn call_payload_time(a0: &Timing, a1: &rollcall_common::Cost) { let _: rollcall_common::AirTime = Timing::payload_time(a0, a1); }
    fn traits() where Timing: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::Encoded;
    fn call_command(a0: &Encoded) { let _: &rollcall_common::Command = Encoded::command(a0); }
    fn call_cost(a0: &Encoded) { let _: rollcall_common::Cost = Encoded::cost(a0); }
    fn call_into_bits(a0: Encoded) { let _: rollcall_common::BitVec = Encoded::into_bits(a0); }
    fn traits() where Encoded: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::Mark;
    fn shape(value: &Mark) { match value { Mark::Wait {  } => {  } Mark::Single {  } => {  } Mark::Pair {  } => {  } } }
    fn traits() where Mark: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::acknowledge;
    fn call_acknowledge(a0: &[u32], a1: bool) { let _: rollcall_common::encode::Encoded = acknowledge(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::call;
    fn call_call(a0: &[u32]) { let _: rollcall_common::encode::Encoded = call(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::check;
    fn call_check(a0: u16, a1: &[u32], a2: u8, a3: impl Fn(usize) -> u32) { let _: rollcall_common::encode::Encoded = check(a0, a1, a2, a3); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::count;
    fn call_count(a0: u16, a1: rollcall_common::Strings) { let _: rollcall_common::encode::Encoded = count(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::frame;
    fn call_frame(a0: u16, a1: rollcall_common::Strings, a2: u8) { let _: rollcall_common::encode::Encoded = frame(a0, a1, a2); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::index;
    fn call_index(a0: u16, a1: u16, a2: u32, a3: &[rollcall_common::encode::Mark]) { let _: rollcall_common::encode::Encoded = index(a0, a1, a2, a3); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::open;
    fn call_open(a0: u64, a1: u32) { let _: rollcall_common::encode::Encoded = open(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::place;
    fn call_place(a0: u16, a1: rollcall_common::Strings, a2: &[u32], a3: bool) { let _: rollcall_common::encode::Encoded = place(a0, a1, a2, a3); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::query;
    fn call_query(a0: u16, a1: u32, a2: u32) { let _: rollcall_common::encode::Encoded = query(a0, a1, a2); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::silence;
    fn call_silence(a0: &rollcall_common::BitVec) { let _: rollcall_common::encode::Encoded = silence(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::encode::verify;
    fn call_verify(a0: rollcall_common::Strings) { let _: rollcall_common::encode::Encoded = verify(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::hash;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::hash::Digest;
    fn shape(value: &Digest) { match value { Digest { 0: f0 } => { let _: &u64 = f0; } } }
    fn get_PILOT_STEPS() { let _: u32 = Digest::PILOT_STEPS; }
    fn call_new(a0: u32, a1: &[u8]) { let _: Digest = Digest::new(a0, a1); }
    fn call_pick(a0: Digest, a1: u16, a2: u32, a3: u32) { let _: u32 = Digest::pick(a0, a1, a2, a3); }
    fn call_geometric(a0: Digest, a1: u16, a2: u32, a3: u32) { let _: u32 = Digest::geometric(a0, a1, a2, a3); }
    fn call_bucket(a0: Digest, a1: u16, a2: u32) { let _: u32 = Digest::bucket(a0, a1, a2); }
    fn call_pilot_start(a0: Digest, a1: u16, a2: u32, a3: u32) { let _: u32 = Digest::pilot_start(a0, a1, a2, a3); }
    fn call_piloted(a0: Digest, a1: u16, a2: u32, a3: u32) { let _: u32 = Digest::piloted(a0, a1, a2, a3); }
    fn call_fingerprint(a0: Digest, a1: u16, a2: u8) { let _: u32 = Digest::fingerprint(a0, a1, a2); }
    fn traits() where Digest: Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::hash::derive;
    fn call_derive(a0: u64, a1: &[u64]) { let _: u64 = derive(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_common::hash::scramble;
    fn call_scramble(a0: u64) { let _: u64 = scramble(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::Gate;
    fn call_open() { let _: std::sync::Arc<Gate> = Gate::open(); }
    fn call_from_file(a0: rollcall_coordinator::access::TokenFile) { let _: std::result::Result<std::sync::Arc<Gate>, rollcall_coordinator::input::InputError> = Gate::from_file(a0); }
    fn call_single(a0: &rollcall_proto::transport::Secret) { let _: std::sync::Arc<Gate> = Gate::single(a0); }
    fn call_is_on(a0: &Gate) { let _: bool = Gate::is_on(a0); }
    fn call_guard_for_agents(a0: &std::sync::Arc<Gate>, a1: tonic::service::Routes) { Gate::guard_for_agents(a0, a1); }
    fn traits() where Gate: Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::Grant;
    fn shape(value: &Grant) { match value { Grant { name: f0, role: f1, readers: f2, .. } => { let _: &String = f0; let _: &rollcall_coordinator::access::Role = f1; let _: &Vec<String> = f2; } } }
    fn traits() where Grant: Clone + Eq + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::Port;
    async fn call_bind(a0: std::net::SocketAddr, a1: &rollcall_coordinator::access::Security) { let _: std::result::Result<Port, rollcall_coordinator::access::PortError> = Port::bind(a0, a1).await; }
    async fn call_local() { let _: std::io::Result<Port> = Port::local().await; }
    fn call_url(a0: &Port, a1: &str) { let _: String = Port::url(a0, a1); }
    async fn call_serve_grpc(a0: Port) { Port::serve_grpc(a0, any()).await; }
    fn traits() where Port: Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::PortError;
    fn shape(value: &PortError) { match value { PortError::Exposed { 0: f0, 1: f1 } => { let _: &std::net::SocketAddr = f0; let _: &&'static str = f1; } PortError::Bind { 0: f0, 1: f1 } => { let _: &std::net::SocketAddr = f0; let _: &std::io::Error = f1; } _ => {} } }
    fn traits() where PortError: Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::Role;
    fn shape(value: &Role) { match value { Role::Viewer {  } => {  } Role::Operator {  } => {  } Role::Agent {  } => {  } } }
    fn call_name(a0: Role) { let _: &'static str = Role::name(a0); }
    fn traits() where Role: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::Security;
    fn shape(value: &Security) { match value { Security { tls: f0, gate: f1, insecure: f2, max_connections: f3, .. } => { let _: &Option<rollcall_coordinator::access::Tls> = f0; let _: &std::sync::Arc<rollcall_coordinator::access::Gate> = f1; let _: &bool = f2; let _: &usize = f3; } } }
    fn traits() where Security: Clone + Default + Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::Tls;
    fn call_load(a0: &std::path::Path, a1: &std::path::Path) { let _: std::result::Result<Tls, rollcall_coordinator::input::InputError> = Tls::load(a0, a1); }
    fn traits() where Tls: Clone + Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::TokenFile;
    fn call_new(a0: &std::path::Path) { let _: TokenFile = TokenFile::new(a0); }
    fn call_list(a0: &TokenFile) { let _: std::result::Result<Vec<rollcall_coordinator::access::Grant>, rollcall_coordinator::input::InputError> = TokenFile::list(a0); }
    fn call_add(a0: &TokenFile, a1: &str, a2: rollcall_coordinator::access::Role, a3: Vec<String>) { let _: std::result::Result<rollcall_proto::transport::Secret, rollcall_coordinator::input::InputError> = TokenFile::add(a0, a1, a2, a3); }
    fn call_revoke(a0: &TokenFile, a1: &str) { let _: std::result::Result<(), rollcall_coordinator::input::InputError> = TokenFile::revoke(a0, a1); }
    fn traits() where TokenFile: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::read_secret;
    fn call_read_secret(a0: &std::path::Path) { let _: std::result::Result<rollcall_proto::transport::Secret, rollcall_coordinator::input::InputError> = read_secret(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::access::set_up;
    fn call_set_up(a0: &std::path::Path, a1: &[String], a2: &rollcall_coordinator::facility::Facility, a3: &[(&str,String,)]) { let _: std::result::Result<(), rollcall_coordinator::input::InputError> = set_up(a0, a1, a2, a3); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::audit;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::audit::Finding;
    fn shape(value: &Finding) { match value { Finding::Present { reader: f0 } => { let _: &u16 = f0; } Finding::Missing {  } => {  } Finding::Unverified {  } => {  } } }
    fn traits() where Finding: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::audit::Outcome;
    fn shape(value: &Outcome) { match value { Outcome { findings: f0, unexpected: f1, failed: f2, warnings: f3, caveat: f4, trace: f5, thinking: f6, llrp: f7, .. } => { let _: &Vec<rollcall_coordinator::audit::Finding> = f0; let _: &Vec<(rollcall_common::Epc,usize,)> = f1; let _: &std::collections::BTreeMap<usize, String> = f2; let _: &Vec<String> = f3; let _: &Option<String> = f4; let _: &Vec<rollcall_coordinator::audit::TraceLine> = f5; let _: &std::time::Duration = f6; let _: &Option<rollcall_coordinator::report::Llrp> = f7; } } }
    fn call_air(a0: &Outcome) { let _: rollcall_coordinator::report::Air = Outcome::air(a0); }
    fn call_counts(a0: &Outcome) { let _: rollcall_coordinator::report::Counts = Outcome::counts(a0); }
    fn call_summary(a0: &Outcome, a1: &rollcall_coordinator::facility::Facility) { let _: rollcall_coordinator::report::Summary = Outcome::summary(a0, a1); }
    fn traits() where Outcome: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::audit::Progress;
    fn shape(value: &Progress) { match value { Progress { pass: f0, batches_done: f1, batches: f2, rounds: f3, present: f4, listed: f5 } => { let _: &u32 = f0; let _: &u32 = f1; let _: &u32 = f2; let _: &u64 = f3; let _: &u64 = f4; let _: &u64 = f5; } } }
    fn traits() where Progress: Clone + Copy + Default + Eq + From<rollcall_proto::v1::Progress> + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::audit::Request;
    fn shape(value: &Request) { match value { Request { inventory: f0, protocol: f1, tuning: f2, timing: f3, seed: f4, last_readers: f5, strangers: f6, trace: f7, progress: f8, .. } => { let _: &std::sync::Arc<rollcall_coordinator::inventory::Inventory> = f0; let _: &rollcall_coordinator::protocol::Protocol = f1; let _: &rollcall_coordinator::protocol::Tuning = f2; let _: &rollcall_common::Timing = f3; let _: &u64 = f4; let _: &Vec<Option<u16>> = f5; let _: &Vec<rollcall_common::Epc> = f6; let _: &bool = f7; let _: &tokio::sync::watch::Sender<rollcall_coordinator::audit::Progress> = f8; } } }
    fn call_new(a0: std::sync::Arc<rollcall_coordinator::inventory::Inventory>) { let _: Request = Request::new(a0); }
    fn traits() where Request: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::audit::TraceLine;
    fn shape(value: &TraceLine) { match value { TraceLine { pass: f0, batch: f1, reader: f2, kind: f3, header_bits: f4, payload_bits: f5, slots: f6, slot_bits: f7, id_slots: f8, ms: f9, .. } => { let _: &u32 = f0; let _: &u32 = f1; let _: &rollcall_coordinator::facility::ReaderId = f2; let _: &&'static str = f3; let _: &u32 = f4; let _: &u32 = f5; let _: &u32 = f6; let _: &u32 = f7; let _: &u32 = f8; let _: &f64 = f9; } } }
    fn traits() where TraceLine: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::audit::run;
    async fn call_run(a0: &rollcall_coordinator::hub::Hub, a1: rollcall_coordinator::audit::Request) { let _: rollcall_coordinator::audit::Outcome = run(a0, a1).await; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::events;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::events::Event;
    fn shape(value: &Event) { match value { Event { id: f0, uid: f1, kind: f2, at: f3, audit: f4, epc: f5, identity: f6, reader: f7, zone: f8, from_reader: f9, fields: f10, complete: f11, counts: f12, problem: f13, .. } => { let _: &u64 = f0; let _: &String = f1; let _: &rollcall_coordinator::events::Kind = f2; let _: &rollcall_coordinator::time::Timestamp = f3; let _: &Option<u64> = f4; let _: &Option<String> = f5; let _: &Option<String> = f6; let _: &Option<String> = f7; let _: &Option<String> = f8; let _: &Option<String> = f9; let _: &serde_json::Map<String, serde_json::Value> = f10; let _: &Option<bool> = f11; let _: &Option<rollcall_coordinator::report::Counts> = f12; let _: &Option<String> = f13; } } }
    fn traits() where Event: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::events::Kind;
    fn shape(value: &Kind) { match value { Kind::Missing {  } => {  } Kind::Returned {  } => {  } Kind::Moved {  } => {  } Kind::Unexpected {  } => {  } Kind::AuditFinished {  } => {  } Kind::ReaderOffline {  } => {  } Kind::ReaderOnline {  } => {  } _ => {} } }
    fn call_name(a0: Kind) { let _: &'static str = Kind::name(a0); }
    fn traits() where Kind: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::events::Options;
    fn shape(value: &Options) { match value { Options { missing_after: f0, moved_after: f1, offline_after: f2, retention: f3, receivers: f4, .. } => { let _: &u32 = f0; let _: &u32 = f1; let _: &std::time::Duration = f2; let _: &std::time::Duration = f3; let _: &Vec<rollcall_coordinator::events::Receiver> = f4; } } }
    fn traits() where Options: Clone + Default + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::events::Receiver;
    fn call_webhook(a0: &str, a1: rollcall_proto::transport::Secret, a2: Option<&[u8]>) { let _: std::result::Result<Receiver, rollcall_coordinator::events::ReceiverError> = Receiver::webhook(a0, a1, a2); }
    fn call_mqtt(a0: &str, a1: &str, a2: Option<(String,rollcall_proto::transport::Secret,)>, a3: Option<&[u8]>) { let _: std::result::Result<Receiver, rollcall_coordinator::events::ReceiverError> = Receiver::mqtt(a0, a1, a2, a3); }
    fn traits() where Receiver: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::events::ReceiverError;
    fn traits() where ReceiverError: Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::export;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::export::CsvWriter;
    fn call_new<W>(a0: W, a1: bool) where W: std::io::Write { let _: std::io::Result<CsvWriter<W>> = CsvWriter::new(a0, a1); }
    fn call_row<'a, W>(a0: &mut CsvWriter<W>, a1: impl IntoIterator<Item = &'a str>) where W: std::io::Write { let _: std::io::Result<()> = CsvWriter::row(a0, a1); }
    fn call_finish<W>(a0: CsvWriter<W>) where W: std::io::Write { let _: std::io::Result<()> = CsvWriter::finish(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::export::Json;
    fn call_new<'a>(a0: &'a rollcall_coordinator::report::Report, a1: &'a rollcall_coordinator::report::Filter) { let _: Json<'a> = Json::new(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::export::list_headings;
    fn call_list_headings(a0: &[&str], a1: &[String]) { let _: Vec<String> = list_headings(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::export::write_csv;
    fn call_write_csv(a0: &rollcall_coordinator::report::Report, a1: &rollcall_coordinator::report::Filter, a2: impl std::io::Write) { let _: std::io::Result<()> = write_csv(a0, a1, a2); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::export::write_epcis;
    fn call_write_epcis(a0: &rollcall_coordinator::report::Report, a1: &rollcall_coordinator::report::Filter, a2: impl std::io::Write) { let _: std::io::Result<()> = write_epcis(a0, a1, a2); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::export::write_inventory_csv;
    fn call_write_inventory_csv(a0: &rollcall_coordinator::inventory::Inventory, a1: impl std::io::Write) { let _: std::io::Result<()> = write_inventory_csv(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::export::write_inventory_xlsx;
    fn call_write_inventory_xlsx(a0: &rollcall_coordinator::inventory::Inventory, a1: impl std::io::Write) { let _: std::io::Result<()> = write_inventory_xlsx(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::export::write_xlsx;
    fn call_write_xlsx(a0: &rollcall_coordinator::report::Report, a1: &rollcall_coordinator::report::Filter, a2: impl std::io::Write) { let _: std::io::Result<()> = write_xlsx(a0, a1, a2); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::facility;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::facility::Facility;
    fn call_load(a0: &std::path::Path) { let _: std::result::Result<Facility, rollcall_coordinator::input::InputError> = Facility::load(a0); }
    fn call_parse(a0: &str, a1: &str) { let _: std::result::Result<Facility, rollcall_coordinator::input::InputError> = Facility::parse(a0, a1); }
    fn call_grid(a0: u32, a1: u32) { let _: std::result::Result<Facility, rollcall_coordinator::input::InputError> = Facility::grid(a0, a1); }
    fn call_new(a0: &str, a1: Vec<rollcall_coordinator::facility::Reader>) { let _: std::result::Result<Facility, rollcall_coordinator::input::InputError> = Facility::new(a0, a1); }
    fn call_with_plain_tags(a0: Facility, a1: bool) { let _: Facility = Facility::with_plain_tags(a0, a1); }
    fn call_name(a0: &Facility) { let _: &str = Facility::name(a0); }
    fn call_plain_tags(a0: &Facility) { let _: bool = Facility::plain_tags(a0); }
    fn call_readers(a0: &Facility) { let _: &[rollcall_coordinator::facility::Reader] = Facility::readers(a0); }
    fn call_index_of(a0: &Facility, a1: &str) { let _: Option<usize> = Facility::index_of(a0, a1); }
    fn call_require_positions(a0: &Facility) { let _: std::result::Result<(), rollcall_coordinator::input::InputError> = Facility::require_positions(a0); }
    fn traits() where Facility: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::facility::MAX_READERS;
    fn get() { let _: usize = MAX_READERS; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::facility::Point;
    fn shape(value: &Point) { match value { Point { x: f0, y: f1, z: f2 } => { let _: &f64 = f0; let _: &f64 = f1; let _: &f64 = f2; } } }
    fn call_distance(a0: Point, a1: Point) { let _: f64 = Point::distance(a0, a1); }
    fn traits() where Point: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::facility::Reader;
    fn shape(value: &Reader) { match value { Reader { id: f0, position: f1, read_range: f2, interference_range: f3, zone: f4, enabled: f5, interferes_with: f6, .. } => { let _: &rollcall_coordinator::facility::ReaderId = f0; let _: &Option<rollcall_coordinator::facility::Point> = f1; let _: &f64 = f2; let _: &f64 = f3; let _: &Option<String> = f4; let _: &bool = f5; let _: &Vec<rollcall_coordinator::facility::ReaderId> = f6; } } }
    fn call_at(a0: &str, a1: f64, a2: f64, a3: f64, a4: f64) { let _: Reader = Reader::at(a0, a1, a2, a3, a4); }
    fn traits() where Reader: Clone + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::facility::ReaderId;
    fn call_as_str(a0: &ReaderId) { let _: &str = ReaderId::as_str(a0); }
    fn traits() where ReaderId: Clone + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::borrow::Borrow<str> + std::fmt::Debug + std::fmt::Display + std::hash::Hash {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::grpc;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::grpc::Client;
    fn call_new(a0: &str, a1: &rollcall_proto::transport::Credentials) { let _: std::result::Result<Client, rollcall_proto::transport::AddressError> = Client::new(a0, a1); }
    async fn call_check_health(a0: &mut Client) { let _: std::result::Result<(), rollcall_coordinator::grpc::ClientError> = Client::check_health(a0).await; }
    async fn call_import(a0: &mut Client, a1: std::sync::Arc<rollcall_coordinator::inventory::Inventory>, a2: rollcall_coordinator::inventory::ImportOptions) { let _: std::result::Result<rollcall_coordinator::inventory::Imported, rollcall_coordinator::grpc::ClientError> = Client::import(a0, a1, a2).await; }
    async fn call_inventory(a0: &mut Client) { let _: std::result::Result<rollcall_coordinator::inventory::Inventory, rollcall_coordinator::grpc::ClientError> = Client::inventory(a0).await; }
    async fn call_start_audit(a0: &mut Client, a1: Option<rollcall_coordinator::protocol::Protocol>, a2: bool) { let _: std::result::Result<rollcall_coordinator::report::Audit, rollcall_coordinator::grpc::ClientError> = Client::start_audit(a0, a1, a2).await; }
    async fn call_watch_audit(a0: &mut Client, a1: u64, a2: impl FnMut(&rollcall_coordinator::report::Audit)) { let _: std::result::Result<rollcall_coordinator::report::Audit, rollcall_coordinator::grpc::ClientError> = Client::watch_audit(a0, a1, a2).await; }
    async fn call_cancel_audit(a0: &mut Client, a1: Option<u64>) { let _: std::result::Result<rollcall_coordinator::report::Audit, rollcall_coordinator::grpc::ClientError> = Client::cancel_audit(a0, a1).await; }
    async fn call_audits(a0: &mut Client, a1: u32) { let _: std::result::Result<Vec<rollcall_coordinator::report::Audit>, rollcall_coordinator::grpc::ClientError> = Client::audits(a0, a1).await; }
    async fn call_report(a0: &mut Client, a1: Option<u64>, a2: &[rollcall_coordinator::report::Verdict]) { let _: std::result::Result<rollcall_coordinator::report::Report, rollcall_coordinator::grpc::ClientError> = Client::report(a0, a1, a2).await; }
    async fn call_report_page(a0: &mut Client, a1: u64) { let _: std::result::Result<Vec<u8>, rollcall_coordinator::grpc::ClientError> = Client::report_page(a0, a1).await; }
    async fn call_tag(a0: &mut Client, a1: &rollcall_common::Epc) { let _: std::result::Result<rollcall_coordinator::report::TagHistory, rollcall_coordinator::grpc::ClientError> = Client::tag(a0, a1).await; }
    async fn call_readers(a0: &mut Client) { let _: std::result::Result<Vec<rollcall_coordinator::hub::ReaderStatus>, rollcall_coordinator::grpc::ClientError> = Client::readers(a0).await; }
    async fn call_events(a0: &mut Client, a1: u64, a2: bool, a3: impl FnMut(rollcall_coordinator::events::Event) -> bool) { let _: std::result::Result<(), rollcall_coordinator::grpc::ClientError> = Client::events(a0, a1, a2, a3).await; }
    async fn call_backup(a0: &mut Client, a1: impl std::io::Write) { let _: std::result::Result<u64, rollcall_coordinator::grpc::ClientError> = Client::backup(a0, a1).await; }
    fn traits() where Client: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::grpc::ClientError;
    fn shape(value: &ClientError) { match value { ClientError::BadRequest { 0: f0 } => { let _: &String = f0; } ClientError::Failed { 0: f0 } => { let _: &String = f0; } _ => {} } }
    fn traits() where ClientError: From<tonic::Status> + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::grpc::serve_agents;
    async fn call_serve_agents(a0: std::sync::Arc<rollcall_coordinator::hub::Hub>, a1: rollcall_coordinator::access::Port) { serve_agents(a0, a1).await; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::gs1;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::gs1::Hints;
    fn shape(value: &Hints) { match value { Hints { filter: f0, company_prefix_length: f1 } => { let _: &Option<u8> = f0; let _: &Option<u8> = f1; } } }
    fn traits() where Hints: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::gs1::Identity;
    fn call_pure_uri(a0: &Identity) { let _: String = Identity::pure_uri(a0); }
    fn call_tag_uri(a0: &Identity) { let _: String = Identity::tag_uri(a0); }
    fn call_hints(a0: &Identity) { let _: rollcall_coordinator::gs1::Hints = Identity::hints(a0); }
    fn call_of(a0: &rollcall_common::Epc) { let _: Option<Identity> = Identity::of(a0); }
    fn traits() where Identity: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::gs1::identity;
    fn call_identity(a0: &rollcall_common::Epc) { let _: Option<String> = identity(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::gs1::read_epc;
    fn call_read_epc(a0: &str, a1: rollcall_coordinator::gs1::Hints) { let _: std::result::Result<rollcall_common::Epc, String> = read_epc(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::hub;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::hub::Hub;
    fn call_link(a0: &std::sync::Arc<Hub>, a1: rollcall_proto::v1::Hello, a2: impl tokio_stream::Stream<Item = rollcall_proto::v1::FromAgent> + Send + 'static) { let _: tokio::sync::mpsc::Receiver<rollcall_proto::v1::ToAgent> = Hub::link(a0, a1, a2); }
    fn call_readers(a0: &Hub) { let _: Vec<rollcall_coordinator::hub::ReaderStatus> = Hub::readers(a0); }
    fn call_new(a0: rollcall_coordinator::facility::Facility, a1: rollcall_coordinator::hub::Patience) { let _: Hub = Hub::new(a0, a1); }
    fn call_facility(a0: &Hub) { let _: &rollcall_coordinator::facility::Facility = Hub::facility(a0); }
    fn call_plan(a0: &Hub) { let _: &rollcall_coordinator::plan::Plan = Hub::plan(a0); }
    async fn call_between_audits<T>(a0: &Hub, a1: impl FnOnce() -> T) { let _: T = Hub::between_audits(a0, a1).await; }
    fn traits() where Hub: Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::hub::Patience;
    fn shape(value: &Patience) { match value { Patience { lease: f0, agents: f1, earlier_leases: f2, .. } => { let _: &std::time::Duration = f0; let _: &std::time::Duration = f1; let _: &std::time::Duration = f2; } } }
    fn traits() where Patience: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::hub::ReaderStatus;
    fn shape(value: &ReaderStatus) { match value { ReaderStatus { id: f0, online: f1, enabled: f2, agent_connected: f3, transmitting: f4, zone: f5, model: f6, firmware: f7, error: f8, .. } => { let _: &rollcall_coordinator::facility::ReaderId = f0; let _: &bool = f1; let _: &bool = f2; let _: &bool = f3; let _: &bool = f4; let _: &Option<String> = f5; let _: &Option<String> = f6; let _: &Option<String> = f7; let _: &Option<String> = f8; } } }
    fn call_state(a0: &ReaderStatus) { let _: &'static str = ReaderStatus::state(a0); }
    fn traits() where ReaderStatus: Clone + Eq + From<rollcall_proto::v1::ReaderStatus> + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::input;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::input::InputError;
    fn call_new(a0: impl std::fmt::Display, a1: Option<usize>, a2: impl Into<String>, a3: impl Into<String>) { let _: InputError = InputError::new(a0, a1, a2, a3); }
    fn call_line(a0: &InputError) { let _: Option<usize> = InputError::line(a0); }
    fn call_cause(a0: &InputError) { let _: &str = InputError::cause(a0); }
    fn call_remedy(a0: &InputError) { let _: &str = InputError::remedy(a0); }
    fn traits() where InputError: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::input::parse_toml;
    fn call_parse_toml<T>(a0: &str, a1: &str) where T: serde::de::DeserializeOwned { let _: std::result::Result<T, rollcall_coordinator::input::InputError> = parse_toml(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::input::quote;
    fn call_quote(a0: &str) { let _: String = quote(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::input::read_text;
    fn call_read_text(a0: &std::path::Path) { let _: std::result::Result<String, rollcall_coordinator::input::InputError> = read_text(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::ImportOptions;
    fn shape(value: &ImportOptions) { match value { ImportOptions { mode: f0, dry_run: f1, allow_empty: f2 } => { let _: &rollcall_coordinator::inventory::Mode = f0; let _: &bool = f1; let _: &bool = f2; } } }
    fn traits() where ImportOptions: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::Imported;
    fn shape(value: &Imported) { match value { Imported { added: f0, removed: f1, updated: f2, unchanged: f3, listed: f4, dry_run: f5, .. } => { let _: &u64 = f0; let _: &u64 = f1; let _: &u64 = f2; let _: &u64 = f3; let _: &u64 = f4; let _: &bool = f5; } } }
    fn traits() where Imported: Clone + Copy + Default + Eq + From<rollcall_proto::v1::ImportResult> + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::Inventory;
    fn call_from_epcs(a0: impl IntoIterator<Item = rollcall_common::Epc>) { let _: Inventory = Inventory::from_epcs(a0); }
    fn call_with_columns(a0: Vec<String>) { let _: Inventory = Inventory::with_columns(a0); }
    fn call_push(a0: &mut Inventory, a1: rollcall_common::Epc, a2: &[&str]) { let _: bool = Inventory::push(a0, a1, a2); }
    fn call_len(a0: &Inventory) { let _: usize = Inventory::len(a0); }
    fn call_is_empty(a0: &Inventory) { let _: bool = Inventory::is_empty(a0); }
    fn call_epcs(a0: &Inventory) { let _: &[rollcall_common::Epc] = Inventory::epcs(a0); }
    fn call_position(a0: &Inventory, a1: &rollcall_common::Epc) { let _: Option<usize> = Inventory::position(a0, a1); }
    fn call_columns(a0: &Inventory) { let _: &[String] = Inventory::columns(a0); }
    fn call_values(a0: &Inventory, a1: usize) { Inventory::values(a0, a1); }
    fn traits() where Inventory: Clone + Default + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::List;
    fn shape(value: &List) { match value { List { inventory: f0, reading: f1, warnings: f2, .. } => { let _: &rollcall_coordinator::inventory::Inventory = f0; let _: &rollcall_coordinator::inventory::Reading = f1; let _: &Vec<String> = f2; } } }
    fn traits() where List: Clone + Default + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::MAX_TAGS;
    fn get() { let _: usize = MAX_TAGS; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::Mode;
    fn shape(value: &Mode) { match value { Mode::Replace {  } => {  } Mode::Add {  } => {  } Mode::Remove {  } => {  } } }
    fn traits() where Mode: Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::Placement;
    fn shape(value: &Placement) { match value { Placement { epc: f0, at: f1, plain: f2 } => { let _: &rollcall_common::Epc = f0; let _: &rollcall_coordinator::facility::Point = f1; let _: &bool = f2; } } }
    fn traits() where Placement: Clone + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::Placements;
    fn shape(value: &Placements) { match value { Placements { tags: f0, warnings: f1 } => { let _: &Vec<rollcall_coordinator::inventory::Placement> = f0; let _: &Vec<String> = f1; } } }
    fn traits() where Placements: Clone + Default + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::ReadOptions;
    fn shape(value: &ReadOptions) { match value { ReadOptions { allow_empty: f0, column: f1, sheet: f2, hints: f3, skip_bad_rows: f4, .. } => { let _: &bool = f0; let _: &Option<String> = f1; let _: &Option<String> = f2; let _: &rollcall_coordinator::gs1::Hints = f3; let _: &bool = f4; } } }
    fn traits() where ReadOptions: Clone + Default + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::Reading;
    fn shape(value: &Reading) { match value { Reading { form: f0, sheet: f1, header_line: f2, column: f3, titles: f4, repeats: f5, rows_without_epc: f6, bad_rows: f7, .. } => { let _: &String = f0; let _: &Option<String> = f1; let _: &Option<usize> = f2; let _: &String = f3; let _: &usize = f4; let _: &usize = f5; let _: &usize = f6; let _: &usize = f7; } } }
    fn traits() where Reading: Clone + Default + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::parse;
    fn call_parse(a0: &str, a1: Vec<u8>, a2: &rollcall_coordinator::inventory::ReadOptions) { let _: std::result::Result<rollcall_coordinator::inventory::List, rollcall_coordinator::input::InputError> = parse(a0, a1, a2); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::parse_placements;
    fn call_parse_placements(a0: &str, a1: Vec<u8>) { let _: std::result::Result<rollcall_coordinator::inventory::Placements, rollcall_coordinator::input::InputError> = parse_placements(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::read;
    fn call_read(a0: &std::path::Path, a1: &rollcall_coordinator::inventory::ReadOptions) { let _: std::result::Result<rollcall_coordinator::inventory::List, rollcall_coordinator::input::InputError> = read(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::inventory::read_placements;
    fn call_read_placements(a0: &std::path::Path) { let _: std::result::Result<rollcall_coordinator::inventory::Placements, rollcall_coordinator::input::InputError> = read_placements(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::plan;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::plan::Plan;
    fn call_new(a0: &rollcall_coordinator::facility::Facility) { let _: Plan = Plan::new(a0); }
    fn call_batches(a0: &Plan) { let _: &[Vec<usize>] = Plan::batches(a0); }
    fn call_edges(a0: &Plan) { let _: &[(usize,usize,)] = Plan::edges(a0); }
    fn call_clique(a0: &Plan) { let _: &[usize] = Plan::clique(a0); }
    fn call_warnings(a0: &Plan) { let _: &[String] = Plan::warnings(a0); }
    fn traits() where Plan: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::protocol;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::protocol::Protocol;
    fn shape(value: &Protocol) { match value { Protocol::Auto {  } => {  } Protocol::Sieve {  } => {  } Protocol::Ssmti {  } => {  } Protocol::Ismti {  } => {  } Protocol::Inventory {  } => {  } _ => {} } }
    fn get_ALL() { let _: &[Protocol] = Protocol::ALL; }
    fn call_name(a0: Protocol) { let _: &'static str = Protocol::name(a0); }
    fn traits() where Protocol: Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display + std::str::FromStr {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::protocol::Tuning;
    fn shape(value: &Tuning) { match value { Tuning { string_length: f0, load: f1, assumed_missing_rate: f2, thorough: f3, .. } => { let _: &u8 = f0; let _: &Option<f64> = f1; let _: &f64 = f2; let _: &bool = f3; } } }
    fn get_LOADS() { let _: std::ops::RangeInclusive<f64> = Tuning::LOADS; }
    fn traits() where Tuning: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Air;
    fn shape(value: &Air) { match value { Air { ms: f0, payload_ms: f1, reader_bits: f2, tag_bits: f3, slots: f4, rounds: f5, .. } => { let _: &f64 = f0; let _: &f64 = f1; let _: &u64 = f2; let _: &u64 = f3; let _: &u64 = f4; let _: &u64 = f5; } } }
    fn traits() where Air: Clone + Copy + Default + From<rollcall_proto::v1::Air> + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::AirUse;
    fn shape(value: &AirUse) { match value { AirUse { kind: f0, ms: f1, .. } => { let _: &String = f0; let _: &f64 = f1; } } }
    fn traits() where AirUse: Clone + From<rollcall_proto::v1::AirUse> + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Audit;
    fn shape(value: &Audit) { match value { Audit { run: f0, summary: f1, .. } => { let _: &rollcall_coordinator::report::Run = f0; let _: &rollcall_coordinator::report::Summary = f1; } } }
    fn call_result(a0: &Audit) { let _: &'static str = Audit::result(a0); }
    fn traits() where Audit: Clone + From<rollcall_proto::v1::Audit> + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::BatchSummary;
    fn shape(value: &BatchSummary) { match value { BatchSummary { pass: f0, readers: f1, candidates: f2, found: f3, air_ms: f4, measured_ms: f5, .. } => { let _: &u32 = f0; let _: &Vec<rollcall_coordinator::facility::ReaderId> = f1; let _: &u64 = f2; let _: &u64 = f3; let _: &f64 = f4; let _: &f64 = f5; } } }
    fn traits() where BatchSummary: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Counts;
    fn shape(value: &Counts) { match value { Counts { listed: f0, present: f1, missing: f2, unverified: f3, unexpected: f4 } => { let _: &u64 = f0; let _: &u64 = f1; let _: &u64 = f2; let _: &u64 = f3; let _: &u64 = f4; } } }
    fn call_of(a0: &Counts, a1: rollcall_coordinator::report::Verdict) { let _: u64 = Counts::of(a0, a1); }
    fn traits() where Counts: Clone + Copy + Default + Eq + From<rollcall_proto::v1::Counts> + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Difference;
    fn shape(value: &Difference) { match value { Difference { epc: f0, before: f1, after: f2, .. } => { let _: &rollcall_common::Epc = f0; let _: &Option<rollcall_coordinator::report::Side> = f1; let _: &Option<rollcall_coordinator::report::Side> = f2; } } }
    fn call_kind(a0: &Difference) { let _: &'static str = Difference::kind(a0); }
    fn traits() where Difference: Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::FailedReader;
    fn shape(value: &FailedReader) { match value { FailedReader { reader: f0, reason: f1, .. } => { let _: &rollcall_coordinator::facility::ReaderId = f0; let _: &String = f1; } } }
    fn traits() where FailedReader: Clone + Eq + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Filter;
    fn shape(value: &Filter) { match value { Filter { verdicts: f0, zones: f1, .. } => { let _: &Vec<rollcall_coordinator::report::Verdict> = f0; let _: &Vec<String> = f1; } } }
    fn call_new(a0: &[rollcall_coordinator::report::Verdict]) { let _: Filter = Filter::new(a0); }
    fn call_takes_zone(a0: &Filter, a1: Option<&str>) { let _: bool = Filter::takes_zone(a0, a1); }
    fn traits() where Filter: Clone + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Llrp;
    fn shape(value: &Llrp) { match value { Llrp { readers: f0, measured_ms: f1, scans: f2, suspects: f3, called: f4, answered: f5, .. } => { let _: &u64 = f0; let _: &f64 = f1; let _: &u64 = f2; let _: &u64 = f3; let _: &u64 = f4; let _: &u64 = f5; } } }
    fn traits() where Llrp: Clone + Copy + Default + From<rollcall_proto::v1::Llrp> + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Report;
    fn shape(value: &Report) { match value { Report { run: f0, summary: f1, .. } => { let _: &Option<rollcall_coordinator::report::Run> = f0; let _: &rollcall_coordinator::report::Summary = f1; } } }
    fn call_differences_from(a0: &Report, a1: &Report) { let _: Vec<rollcall_coordinator::report::Difference> = Report::differences_from(a0, a1); }
    fn call_new(a0: &rollcall_coordinator::audit::Outcome, a1: &rollcall_coordinator::facility::Facility, a2: std::sync::Arc<rollcall_coordinator::inventory::Inventory>) { let _: Report = Report::new(a0, a1, a2); }
    fn call_audit(a0: &Report) { let _: Option<rollcall_coordinator::report::Audit> = Report::audit(a0); }
    fn call_columns(a0: &Report) { let _: &[String] = Report::columns(a0); }
    fn call_tags<'a>(a0: &'a Report, a1: &'a rollcall_coordinator::report::Filter) { Report::tags(a0, a1); }
    fn call_with_verdict(a0: &Report, a1: rollcall_coordinator::report::Verdict) { Report::with_verdict(a0, a1); }
    fn call_find(a0: &Report, a1: &rollcall_common::Epc) { let _: Option<rollcall_coordinator::report::TagLine<'_>> = Report::find(a0, a1); }
    fn traits() where Report: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Run;
    fn shape(value: &Run) { match value { Run { id: f0, state: f1, started: f2, ended: f3, error: f4, progress: f5, .. } => { let _: &u64 = f0; let _: &rollcall_coordinator::report::State = f1; let _: &rollcall_coordinator::time::Timestamp = f2; let _: &Option<rollcall_coordinator::time::Timestamp> = f3; let _: &Option<String> = f4; let _: &Option<rollcall_coordinator::audit::Progress> = f5; } } }
    fn traits() where Run: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Side;
    fn shape(value: &Side) { match value { Side { verdict: f0, reader: f1, zone: f2, .. } => { let _: &rollcall_coordinator::report::Verdict = f0; let _: &Option<String> = f1; let _: &Option<String> = f2; } } }
    fn traits() where Side: Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::State;
    fn shape(value: &State) { match value { State::Running {  } => {  } State::Finished {  } => {  } State::Cancelled {  } => {  } State::Interrupted {  } => {  } State::Failed {  } => {  } _ => {} } }
    fn call_name(a0: State) { let _: &'static str = State::name(a0); }
    fn traits() where State: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Summary;
    fn shape(value: &Summary) { match value { Summary { facility: f0, protocol: f1, complete: f2, failed_readers: f3, failures: f4, disabled_readers: f5, warnings: f6, caveat: f7, counts: f8, air: f9, air_uses: f10, llrp: f11, batches: f12, .. } => { let _: &String = f0; let _: &String = f1; let _: &bool = f2; let _: &Vec<rollcall_coordinator::facility::ReaderId> = f3; let _: &Vec<rollcall_coordinator::report::FailedReader> = f4; let _: &Vec<rollcall_coordinator::facility::ReaderId> = f5; let _: &Vec<String> = f6; let _: &Option<String> = f7; let _: &rollcall_coordinator::report::Counts = f8; let _: &rollcall_coordinator::report::Air = f9; let _: &Vec<rollcall_coordinator::report::AirUse> = f10; let _: &Option<rollcall_coordinator::report::Llrp> = f11; let _: &Vec<rollcall_coordinator::report::BatchSummary> = f12; } } }
    fn call_gaps(a0: &Summary) { Summary::gaps(a0); }
    fn call_method(a0: &Summary) { let _: &str = Summary::method(a0); }
    fn traits() where Summary: Clone + Default + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::TagChange;
    fn shape(value: &TagChange) { match value { TagChange { audit: f0, at: f1, verdict: f2, reader: f3, .. } => { let _: &u64 = f0; let _: &Option<rollcall_coordinator::time::Timestamp> = f1; let _: &rollcall_coordinator::report::Verdict = f2; let _: &Option<String> = f3; } } }
    fn traits() where TagChange: Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::TagHistory;
    fn shape(value: &TagHistory) { match value { TagHistory { epc: f0, listed: f1, fields: f2, verdict: f3, reader: f4, zone: f5, last_seen: f6, missing_since: f7, changes: f8, .. } => { let _: &rollcall_common::Epc = f0; let _: &bool = f1; let _: &Vec<(String,String,)> = f2; let _: &Option<rollcall_coordinator::report::Verdict> = f3; let _: &Option<String> = f4; let _: &Option<String> = f5; let _: &Option<rollcall_coordinator::time::Timestamp> = f6; let _: &Option<rollcall_coordinator::time::Timestamp> = f7; let _: &Vec<rollcall_coordinator::report::TagChange> = f8; } } }
    fn traits() where TagHistory: Clone + Eq + PartialEq + Send + Sync + TryFrom<rollcall_proto::v1::TagHistory> + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::TagLine;
    fn shape<'a>(value: &TagLine<'a>) { match value { TagLine { epc: f0, verdict: f1, reader: f2, zone: f3, last_seen: f4, missing_since: f5, .. } => { let _: &&'a rollcall_common::Epc = f0; let _: &rollcall_coordinator::report::Verdict = f1; let _: &Option<&'a str> = f2; let _: &Option<&'a str> = f3; let _: &Option<rollcall_coordinator::time::Timestamp> = f4; let _: &Option<rollcall_coordinator::time::Timestamp> = f5; } } }
    fn call_values<'a>(a0: &TagLine<'a>) { TagLine::values(a0); }
    fn call_cells<'a>(a0: &TagLine<'a>, a1: usize) { TagLine::cells(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::report::Verdict;
    fn shape(value: &Verdict) { match value { Verdict::Missing {  } => {  } Verdict::Unverified {  } => {  } Verdict::Unexpected {  } => {  } Verdict::Present {  } => {  } } }
    fn get_ALL() { let _: [Verdict; 4] = Verdict::ALL; }
    fn call_name(a0: Verdict) { let _: &'static str = Verdict::name(a0); }
    fn traits() where Verdict: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display + std::str::FromStr {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::service;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::service::Options;
    fn shape(value: &Options) { match value { Options { data: f0, protocol: f1, tuning: f2, timing: f3, patience: f4, audit_every: f5, retention: f6, events: f7, web_hosts: f8, .. } => { let _: &std::path::PathBuf = f0; let _: &rollcall_coordinator::protocol::Protocol = f1; let _: &rollcall_coordinator::protocol::Tuning = f2; let _: &rollcall_common::Timing = f3; let _: &rollcall_coordinator::hub::Patience = f4; let _: &Option<std::time::Duration> = f5; let _: &std::time::Duration = f6; let _: &rollcall_coordinator::events::Options = f7; let _: &Vec<String> = f8; } } }
    fn call_new(a0: std::path::PathBuf) { let _: Options = Options::new(a0); }
    fn traits() where Options: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::service::Server;
    async fn call_open(a0: rollcall_coordinator::facility::Facility, a1: rollcall_coordinator::service::Options) { let _: std::result::Result<Server, rollcall_coordinator::store::StoreError> = Server::open(a0, a1).await; }
    fn call_hub(a0: &Server) { let _: &std::sync::Arc<rollcall_coordinator::hub::Hub> = Server::hub(a0); }
    async fn call_run(a0: Server, a1: rollcall_coordinator::access::Port, a2: rollcall_coordinator::access::Port, a3: std::sync::Arc<rollcall_coordinator::access::Gate>, a4: tokio_util::sync::CancellationToken) { Server::run(a0, a1, a2, a3, a4).await; }
    fn traits() where Server: Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::store;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::store::StoreError;
    fn shape(value: &StoreError) { match value { StoreError::Newer { path: f0, found: f1, known: f2 } => { let _: &std::path::PathBuf = f0; let _: &u32 = f1; let _: &u32 = f2; } StoreError::Held { 0: f0 } => { let _: &std::path::PathBuf = f0; } StoreError::Foreign { 0: f0 } => { let _: &std::path::PathBuf = f0; } StoreError::Exists { 0: f0 } => { let _: &std::path::PathBuf = f0; } StoreError::Full { 0: f0 } => { let _: &rusqlite::Error = f0; } StoreError::File { 0: f0, 1: f1 } => { let _: &std::path::PathBuf = f0; let _: &std::io::Error = f1; } StoreError::Database { 0: f0 } => { let _: &rusqlite::Error = f0; } _ => {} } }
    fn traits() where StoreError: From<rusqlite::Error> + From<serde_json::Error> + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::store::restore;
    fn call_restore(a0: &std::path::Path, a1: &std::path::Path) { let _: std::result::Result<(), rollcall_coordinator::store::StoreError> = restore(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::time;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::time::Timestamp;
    fn call_now() { let _: Timestamp = Timestamp::now(); }
    fn call_from_ms(a0: i64) { let _: Option<Timestamp> = Timestamp::from_ms(a0); }
    fn call_ms(a0: Timestamp) { let _: i64 = Timestamp::ms(a0); }
    fn call_since(a0: Timestamp, a1: Timestamp) { let _: std::time::Duration = Timestamp::since(a0, a1); }
    fn call_plain(a0: Timestamp) { let _: String = Timestamp::plain(a0); }
    fn traits() where Timestamp: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::view;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::view::audit_report;
    fn call_audit_report(a0: &rollcall_coordinator::report::Report, a1: &rollcall_coordinator::facility::Facility, a2: &rollcall_coordinator::plan::Plan) { let _: String = audit_report(a0, a1, a2); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::view::counted;
    fn call_counted(a0: usize, a1: &str, a2: &str) { let _: String = counted(a0, a1, a2); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::view::duration;
    fn call_duration(a0: f64) { let _: String = duration(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::view::grouped;
    fn call_grouped(a0: u64) { let _: String = grouped(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_coordinator::view::plan_report;
    fn call_plan_report(a0: &rollcall_coordinator::facility::Facility, a1: &rollcall_coordinator::plan::Plan) { let _: String = plan_report(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::DESCRIPTORS;
    fn get() { let _: &[u8] = DESCRIPTORS; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::LINK_VERSION;
    fn get() { let _: u32 = LINK_VERSION; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::MAX_MESSAGE_BYTES;
    fn get() { let _: usize = MAX_MESSAGE_BYTES; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::AddressError;
    fn traits() where AddressError: Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::Bearer;
    fn traits() where Bearer: Clone + Send + Sync + std::fmt::Debug + tonic::service::Interceptor {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::Connection;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::Credentials;
    fn shape(value: &Credentials) { match value { Credentials { ca: f0, token: f1, insecure: f2, .. } => { let _: &Option<Vec<u8>> = f0; let _: &Option<rollcall_proto::transport::Secret> = f1; let _: &bool = f2; } } }
    fn traits() where Credentials: Clone + Default + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::KEEPALIVE_EVERY;
    fn get() { let _: std::time::Duration = KEEPALIVE_EVERY; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::KEEPALIVE_TIMEOUT;
    fn get() { let _: std::time::Duration = KEEPALIVE_TIMEOUT; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::Secret;
    fn call_new(a0: &str) { let _: Secret = Secret::new(a0); }
    fn call_expose(a0: &Secret) { let _: &str = Secret::expose(a0); }
    fn traits() where Secret: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::dial;
    fn call_dial(a0: &str, a1: &rollcall_proto::transport::Credentials) { let _: std::result::Result<rollcall_proto::transport::Connection, rollcall_proto::transport::AddressError> = dial(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::explain;
    fn call_explain(a0: &tonic::Status) { let _: String = explain(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::transport::is_loopback;
    fn call_is_loopback(a0: &str) { let _: bool = is_loopback(a0); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_proto::v1;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::Channel;
    fn shape(value: &Channel) { match value { Channel { loss: f0, capture: f1, seed: f2, pace: f3 } => { let _: &f64 = f0; let _: &f64 = f1; let _: &u64 = f2; let _: &Option<rollcall_common::Timing> = f3; } } }
    fn traits() where Channel: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::Cluster;
    async fn call_start(a0: rollcall_coordinator::facility::Facility, a1: std::sync::Arc<rollcall_simulator::World>, a2: rollcall_simulator::Wiring) { let _: std::io::Result<Cluster> = Cluster::start(a0, a1, a2).await; }
    fn call_hub(a0: &Cluster) { let _: &std::sync::Arc<rollcall_coordinator::hub::Hub> = Cluster::hub(a0); }
    async fn call_audit(a0: &Cluster, a1: rollcall_coordinator::audit::Request) { let _: rollcall_coordinator::audit::Outcome = Cluster::audit(a0, a1).await; }
    async fn call_stop(a0: Cluster) { Cluster::stop(a0).await; }
    fn traits() where Cluster: Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::Layout;
    fn shape(value: &Layout) { match value { Layout::Even {  } => {  } Layout::Shelves {  } => {  } _ => {} } }
    fn traits() where Layout: Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::LlrpOptions;
    fn shape(value: &LlrpOptions) { match value { LlrpOptions { miss_rate: f0, state_aware: f1, .. } => { let _: &f64 = f0; let _: &bool = f1; } } }
    fn traits() where LlrpOptions: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::LlrpReader;
    fn call_new(a0: &std::sync::Arc<rollcall_simulator::World>, a1: &str, a2: rollcall_simulator::LlrpOptions) { let _: Option<LlrpReader> = LlrpReader::new(a0, a1, a2); }
    async fn call_listen(a0: LlrpReader, a1: tokio::net::TcpListener) { LlrpReader::listen(a0, a1).await; }
    async fn call_serve(a0: LlrpReader, a1: impl rollcall_agent::llrp::Socket) { LlrpReader::serve(a0, a1).await; }
    fn traits() where LlrpReader: Clone + Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::MemoryDial;
    fn call_new(a0: std::sync::Arc<rollcall_coordinator::hub::Hub>) { let _: MemoryDial = MemoryDial::new(a0); }
    fn traits() where MemoryDial: Clone + Send + Sync + rollcall_agent::Dial {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::Scenario;
    fn shape(value: &Scenario) { match value { Scenario { facility: f0, inventory: f1, tags: f2 } => { let _: &rollcall_coordinator::facility::Facility = f0; let _: &std::sync::Arc<rollcall_coordinator::inventory::Inventory> = f1; let _: &Vec<rollcall_coordinator::inventory::Placement> = f2; } } }
    fn call_on_grid(a0: u32, a1: u32, a2: usize, a3: &rollcall_simulator::Stock) { let _: std::result::Result<Scenario, rollcall_coordinator::input::InputError> = Scenario::on_grid(a0, a1, a2, a3); }
    fn call_within_reach(a0: rollcall_coordinator::facility::Facility, a1: rollcall_coordinator::inventory::Inventory, a2: &rollcall_simulator::Stock) { let _: std::result::Result<Scenario, rollcall_coordinator::input::InputError> = Scenario::within_reach(a0, a1, a2); }
    fn call_made_up_list(a0: usize) { let _: std::result::Result<rollcall_coordinator::inventory::Inventory, rollcall_coordinator::input::InputError> = Scenario::made_up_list(a0); }
    fn call_build(a0: Scenario, a1: rollcall_simulator::Channel) { let _: std::result::Result<rollcall_simulator::Site, rollcall_coordinator::input::InputError> = Scenario::build(a0, a1); }
    fn traits() where Scenario: Clone + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::Site;
    fn shape(value: &Site) { match value { Site { facility: f0, inventory: f1, world: f2 } => { let _: &rollcall_coordinator::facility::Facility = f0; let _: &std::sync::Arc<rollcall_coordinator::inventory::Inventory> = f1; let _: &std::sync::Arc<rollcall_simulator::World> = f2; } } }
    fn call_check(a0: &Site, a1: &rollcall_coordinator::audit::Outcome) { let _: rollcall_simulator::Truth = Site::check(a0, a1); }
    fn traits() where Site: Clone + Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::Stock;
    fn shape(value: &Stock) { match value { Stock { missing_rate: f0, unlisted: f1, layout: f2, seed: f3 } => { let _: &f64 = f0; let _: &f64 = f1; let _: &rollcall_simulator::Layout = f2; let _: &u64 = f3; } } }
    fn traits() where Stock: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::Truth;
    fn shape(value: &Truth) { match value { Truth { false_missing: f0, false_present: f1, unlisted: f2, unlisted_found: f3, invented: f4, overlaps: f5, .. } => { let _: &u64 = f0; let _: &u64 = f1; let _: &u64 = f2; let _: &u64 = f3; let _: &u64 = f4; let _: &u64 = f5; } } }
    fn call_wrong(a0: &Truth) { let _: u64 = Truth::wrong(a0); }
    fn traits() where Truth: Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::Wiring;
    fn shape(value: &Wiring) { match value { Wiring::Memory {  } => {  } Wiring::Grpc {  } => {  } Wiring::Processes { 0: f0 } => { let _: &std::path::PathBuf = f0; } _ => {} } }
    fn traits() where Wiring: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::World;
    fn call_new(a0: &rollcall_coordinator::facility::Facility, a1: Vec<rollcall_coordinator::inventory::Placement>, a2: rollcall_simulator::Channel) { let _: std::result::Result<std::sync::Arc<World>, rollcall_coordinator::input::InputError> = World::new(a0, a1, a2); }
    fn call_radio(a0: &std::sync::Arc<World>, a1: &str) { let _: Option<rollcall_simulator::WorldRadio> = World::radio(a0, a1); }
    fn call_rearrange(a0: &World, a1: Vec<rollcall_coordinator::inventory::Placement>) { World::rearrange(a0, a1); }
    fn call_overlaps(a0: &World) { let _: u64 = World::overlaps(a0); }
    fn traits() where World: Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::WorldRadio;
    fn traits() where WorldRadio: Clone + Send + Sync + rollcall_agent::Radio {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare;
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::Baseline;
    fn shape(value: &Baseline) { match value { Baseline::Edfsa {  } => {  } Baseline::Mqt {  } => {  } Baseline::Iip {  } => {  } Baseline::Mmti {  } => {  } Baseline::Sfmti {  } => {  } Baseline::Pcmti {  } => {  } Baseline::Cls {  } => {  } Baseline::CrMti {  } => {  } } }
    fn traits() where Baseline: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::Contender;
    fn shape(value: &Contender) { match value { Contender::Baseline { 0: f0 } => { let _: &rollcall_simulator::compare::Baseline = f0; } Contender::Ours { 0: f0 } => { let _: &rollcall_coordinator::protocol::Protocol = f0; } } }
    fn call_all() { Contender::all(); }
    fn call_name(a0: Contender) { let _: &'static str = Contender::name(a0); }
    fn traits() where Contender: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::str::FromStr {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::Estimate;
    fn shape(value: &Estimate) { match value { Estimate { mean: f0, margin: f1 } => { let _: &f64 = f0; let _: &Option<f64> = f1; } } }
    fn traits() where Estimate: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::Metric;
    fn shape(value: &Metric) { match value { Metric::AirMs {  } => {  } Metric::PayloadMs {  } => {  } Metric::ReaderBits {  } => {  } Metric::TagBits {  } => {  } Metric::Slots {  } => {  } Metric::Wrong {  } => {  } Metric::FalseMissing {  } => {  } Metric::FalsePresent {  } => {  } Metric::Unverified {  } => {  } _ => {} } }
    fn call_name(a0: Metric) { let _: &'static str = Metric::name(a0); }
    fn call_label(a0: Metric) { let _: &'static str = Metric::label(a0); }
    fn traits() where Metric: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::Row;
    fn shape(value: &Row) { match value { Row { setting: f0, .. } => { let _: &rollcall_simulator::compare::Setting = f0; } } }
    fn call_get(a0: &Row, a1: rollcall_simulator::compare::Metric) { let _: rollcall_simulator::compare::Estimate = Row::get(a0, a1); }
    fn traits() where Row: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::Setting;
    fn shape(value: &Setting) { match value { Setting { protocol: f0, tags: f1, missing_rate: f2, readers: f3, unlisted: f4, loss: f5, capture: f6, string_length: f7, load: f8, assumed_missing_rate: f9, runs: f10, .. } => { let _: &rollcall_simulator::compare::Contender = f0; let _: &usize = f1; let _: &f64 = f2; let _: &u32 = f3; let _: &f64 = f4; let _: &f64 = f5; let _: &f64 = f6; let _: &u8 = f7; let _: &Option<f64> = f8; let _: &Option<f64> = f9; let _: &u32 = f10; } } }
    fn traits() where Setting: Clone + Copy + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::Study;
    fn shape(value: &Study) { match value { Study { name: f0, title: f1, settings: f2, .. } => { let _: &&'static str = f0; let _: &&'static str = f1; let _: &Vec<rollcall_simulator::compare::Setting> = f2; } } }
    fn call_all(a0: rollcall_simulator::compare::Setting) { let _: Vec<Study> = Study::all(a0); }
    fn call_of(a0: rollcall_simulator::compare::Setting, a1: &[rollcall_simulator::compare::Contender], a2: &[usize], a3: &[f64]) { let _: Study = Study::of(a0, a1, a2, a3); }
    fn call_conditions(a0: &Study) { let _: String = Study::conditions(a0); }
    fn call_x(a0: &Study, a1: &rollcall_simulator::compare::Setting) { let _: f64 = Study::x(a0, a1); }
    fn call_x_label(a0: &Study) { let _: &'static str = Study::x_label(a0); }
    fn call_line(a0: &Study, a1: &rollcall_simulator::compare::Setting) { let _: String = Study::line(a0, a1); }
    fn traits() where Study: Clone + Send + Sync {}
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::charts;
    fn call_charts(a0: &rollcall_simulator::compare::Study, a1: &[rollcall_simulator::compare::Row]) { let _: Vec<(String,String,)> = charts(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::report;
    fn call_report(a0: &[(&rollcall_simulator::compare::Study,&[rollcall_simulator::compare::Row],)], a1: u64) { let _: String = report(a0, a1); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::compare::run;
    fn call_run(a0: &[rollcall_simulator::compare::Setting], a1: rollcall_common::Timing, a2: u64, a3: impl Fn(usize, usize) + Sync) { let _: std::io::Result<Vec<rollcall_simulator::compare::Row>> = run(a0, a1, a2, a3); }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::demonstrate;
    async fn call_demonstrate(a0: std::sync::Arc<rollcall_coordinator::hub::Hub>, a1: rollcall_coordinator::grpc::Client, a2: rollcall_coordinator::inventory::Inventory, a3: Vec<rollcall_coordinator::inventory::Placement>) { let _: std::result::Result<(), rollcall_coordinator::grpc::ClientError> = demonstrate(a0, a1, a2, a3).await; }
};
#[rustfmt::skip]
const _: () = {
    use rollcall_simulator::serve_world;
    async fn call_serve_world(a0: std::sync::Arc<rollcall_simulator::World>, a1: rollcall_coordinator::access::Port, a2: std::sync::Arc<rollcall_coordinator::access::Gate>) { serve_world(a0, a1, a2).await; }
};
