//! The header of each command that a reader sends, and its layout in bits.

use crate::AirTime;
use crate::bits::Cursor;

/// The longest string that a tag sends in one slot.
pub const MAX_WIDTH: u8 = 96;
/// No command runs more reply bits than this, and no count or place in a header is larger.
pub const MAX_FRAME_BITS: u32 = (1 << COUNT) - 1;
/// No command runs more ID slots than this.
pub const MAX_ID_SLOTS: u32 = 4096;

/// What Gen2 allows a tag for a write.
const WRITE_TIME: AirTime = AirTime::from_ms(20.0);

// The widths of header fields.
const OPCODE: u8 = 4;
const EPOCH: u8 = 60;
const TOKEN: u8 = 60;
const KEY: u8 = 32;
const SEED: u8 = 16;
const COUNT: u8 = 26;
const WIDTH: u8 = 7;
const SMALL: u8 = 5;

/// A run of reply slots, in each of which tags send strings that the reader hears ORed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Strings {
    /// The number of slots.
    pub count: u32,
    /// The bits in each, from 1 to [`MAX_WIDTH`].
    pub width: u8,
}

impl Strings {
    /// The fewest strings of one width that hold `bits`; at least one, and no more than a command can run.
    pub fn holding(bits: usize, width: u8) -> Self {
        let width = width.clamp(1, MAX_WIDTH);
        let count = bits.div_ceil(width.into()).clamp(1, (MAX_FRAME_BITS / u32::from(width)) as usize);
        Self { count: count as u32, width }
    }

    /// The cheapest strings that hold `bits`: the fewest, and then the narrowest.
    pub fn fitting(bits: usize) -> Self {
        let count = Self::holding(bits, MAX_WIDTH).count as usize;
        Self::holding(bits, bits.div_ceil(count).min(MAX_WIDTH.into()) as u8)
    }

    /// The bits in all the strings together.
    #[inline]
    pub fn bits(self) -> u32 {
        self.count.saturating_mul(self.width.into())
    }
}

/// The header of an ascending list of places, whose gaps follow as Rice codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Listing {
    /// The place from which the first gap counts.
    pub first: u32,
    /// The number of places.
    pub count: u32,
    /// The Rice parameter.
    pub shift: u8,
}

/// A run of the seats under one token.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SeatRange {
    /// Below [`Command::TOKENS`].
    pub token: u64,
    /// The first seat.
    pub first: u32,
    /// The number of seats.
    pub count: u32,
}

/// A command's header. `docs/protocols.md` says what a tag does with each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Command {
    /// Opens a reader's turn. A tag that sees a new `epoch` wakes and digests its EPC under `key`.
    Open { epoch: u64, key: u32 },
    /// SSMTI's indicator vector of `frame` elements, which numbers tags on from `placed`.
    Index { seed: u16, pair_seed: u16, frame: u32, placed: u32 },
    /// SSMTI's last stage: each numbered tag sets its own bit and falls silent.
    Verify { strings: Strings },
    /// Each tag sets one hashed bit in each of `frames` frames of `strings`, and keeps its place in the last.
    Frame { seed: u16, strings: Strings, frames: u8 },
    /// ISMTI's indicator vector of `frame` bits: a tag whose place is marked falls silent.
    Silence { frame: u32 },
    /// Framed Aloha: each tag picks one of `spread` slots, and sends its ID if that is among the first `slots`.
    Query { seed: u16, slots: u32, spread: u32 },
    /// Each tag sets a geometrically chosen bit in every string.
    Count { seed: u16, strings: Strings },
    /// A table of Rice-coded pilots gives each tag a place, where it sets its bit. With `hush` it then falls silent.
    Place { seed: u16, strings: Strings, buckets: u32, shift: u8, hush: bool },
    /// Tags at the listed places fall silent; with `spare`, every other tag that has a place does instead.
    Acknowledge { listing: Listing, spare: bool },
    /// Each listed place comes with a fingerprint. Only a tag that matches replies, at its rank in the list.
    Check { seed: u16, listing: Listing, print_bits: u8, width: u8 },
    /// Tags at the listed places send their IDs, in one slot for each place.
    Call { listing: Listing },
    /// Each tag that holds one of `seats` sets the bit of its seat.
    Roll { seats: SeatRange, strings: Strings },
    /// Of the tags that hold one of `seats`, those whose seat is listed reply at its rank in each of `frames`
    /// frames, and the rest fall silent.
    Recall { seats: SeatRange, listing: Listing, width: u8, frames: u8 },
    /// A ticket and a fingerprint for each of `seats`. A tag that matches both stores that seat, and then sets its bit.
    /// With `all`, so does one that is silent.
    Seat { seed: u16, seats: SeatRange, shift: u8, print_bits: u8, width: u8, all: bool },
}

/// The slots in which a reader listens after a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slots {
    /// The command asks for no reply.
    None,
    /// Bit-tracked strings.
    Strings(Strings),
    /// This many slots in which tags send IDs.
    Ids(u32),
}

/// Why some bits are not a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The bits end too soon.
    #[error("the command is cut short")]
    Truncated,
    /// The first four bits name no command.
    #[error("no command has the opcode {0}")]
    UnknownOpcode(u8),
    /// A header field has a value that it may not have.
    #[error("the command's {0} is out of range")]
    OutOfRange(&'static str),
    /// The payload does not hold just what the header announces.
    #[error("the command's payload does not match its header")]
    Payload,
}

impl Command {
    /// Epochs are below this number.
    pub const EPOCHS: u64 = 1 << EPOCH;
    /// Tokens are below this number.
    pub const TOKENS: u64 = 1 << TOKEN;
    /// The most frames that one [`Command::Frame`] runs.
    pub const MAX_FRAMES: u8 = (1 << SMALL) - 1;

    /// The slots that follow the command.
    pub fn slots(&self) -> Slots {
        match *self {
            Self::Open { .. } | Self::Index { .. } | Self::Silence { .. } | Self::Acknowledge { .. } => Slots::None,
            Self::Recall { listing: Listing { count: 0, .. }, .. } => Slots::None,
            Self::Verify { strings }
            | Self::Count { strings, .. }
            | Self::Place { strings, .. }
            | Self::Roll { strings, .. } => Slots::Strings(strings),
            Self::Frame { strings, frames, .. } => {
                Slots::Strings(Strings { count: strings.count.saturating_mul(frames.into()), ..strings })
            }
            Self::Check { listing: Listing { count, .. }, width, .. }
            | Self::Seat { seats: SeatRange { count, .. }, width, .. } => {
                Slots::Strings(Strings { count: count.div_ceil(width.max(1).into()), width })
            }
            Self::Recall { listing, width, frames, .. } => Slots::Strings(Strings {
                count: listing.count.div_ceil(width.max(1).into()) * u32::from(frames),
                width,
            }),
            Self::Query { slots, .. } => Slots::Ids(slots),
            Self::Call { listing } => Slots::Ids(listing.count),
        }
    }

    /// How long the reader keeps its field up before those slots, while tags write to their memory.
    pub fn write_time(&self) -> AirTime {
        if matches!(self, Self::Seat { .. }) { WRITE_TIME } else { AirTime::default() }
    }

    pub(crate) fn read(bits: &mut Cursor<'_>) -> Result<Self, DecodeError> {
        let mut f = Fields(bits);
        let command = match f.small(OPCODE)? {
            0 => Self::Open { epoch: f.wide(EPOCH)?, key: f.wide(KEY)? as u32 },
            1 => Self::Index { seed: f.seed()?, pair_seed: f.seed()?, frame: f.count()?, placed: f.count()? },
            2 => Self::Verify { strings: f.strings()? },
            3 => Self::Frame { seed: f.seed()?, strings: f.strings()?, frames: f.small(SMALL)? },
            4 => Self::Silence { frame: f.count()? },
            5 => Self::Query { seed: f.seed()?, slots: f.count()?, spread: f.count()? },
            6 => Self::Count { seed: f.seed()?, strings: f.strings()? },
            7 => Self::Place {
                seed: f.seed()?,
                strings: f.strings()?,
                buckets: f.count()?,
                shift: f.small(SMALL)?,
                hush: f.flag()?,
            },
            8 => Self::Acknowledge { listing: f.listing()?, spare: f.flag()? },
            9 => Self::Check {
                seed: f.seed()?,
                listing: f.listing()?,
                print_bits: f.small(SMALL)?,
                width: f.small(WIDTH)?,
            },
            10 => Self::Call { listing: f.listing()? },
            11 => Self::Roll { seats: f.seats()?, strings: f.strings()? },
            12 => Self::Recall {
                seats: f.seats()?,
                listing: f.listing()?,
                width: f.small(WIDTH)?,
                frames: f.small(SMALL)?,
            },
            13 => Self::Seat {
                seed: f.seed()?,
                seats: f.seats()?,
                shift: f.small(SMALL)?,
                print_bits: f.small(SMALL)?,
                width: f.small(WIDTH)?,
                all: f.flag()?,
            },
            other => return Err(DecodeError::UnknownOpcode(other)),
        };
        match command.slots() {
            Slots::Strings(s) if !(1..=MAX_WIDTH).contains(&s.width) => Err(DecodeError::OutOfRange("string length")),
            Slots::Strings(s) if !(1..=MAX_FRAME_BITS).contains(&s.bits()) => Err(DecodeError::OutOfRange("frame")),
            Slots::Ids(n) if !(1..=MAX_ID_SLOTS).contains(&n) => Err(DecodeError::OutOfRange("number of ID slots")),
            _ => Ok(command),
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn write(&self) -> crate::BitVec {
        let mut out = Header::default();
        match *self {
            Self::Open { epoch, key } => out.op(0).put(epoch, EPOCH).put(key, KEY),
            Self::Index { seed, pair_seed, frame, placed } => {
                out.op(1).put(seed, SEED).put(pair_seed, SEED).put(frame, COUNT).put(placed, COUNT)
            }
            Self::Verify { strings } => out.op(2).strings(strings),
            Self::Frame { seed, strings, frames } => out.op(3).put(seed, SEED).strings(strings).put(frames, SMALL),
            Self::Silence { frame } => out.op(4).put(frame, COUNT),
            Self::Query { seed, slots, spread } => out.op(5).put(seed, SEED).put(slots, COUNT).put(spread, COUNT),
            Self::Count { seed, strings } => out.op(6).put(seed, SEED).strings(strings),
            Self::Place { seed, strings, buckets, shift, hush } => {
                out.op(7).put(seed, SEED).strings(strings).put(buckets, COUNT).put(shift, SMALL).put(hush, 1)
            }
            Self::Acknowledge { listing, spare } => out.op(8).listing(listing).put(spare, 1),
            Self::Check { seed, listing, print_bits, width } => {
                out.op(9).put(seed, SEED).listing(listing).put(print_bits, SMALL).put(width, WIDTH)
            }
            Self::Call { listing } => out.op(10).listing(listing),
            Self::Roll { seats, strings } => out.op(11).seats(seats).strings(strings),
            Self::Recall { seats, listing, width, frames } => {
                out.op(12).seats(seats).listing(listing).put(width, WIDTH).put(frames, SMALL)
            }
            Self::Seat { seed, seats, shift, print_bits, width, all } => {
                out.op(13).put(seed, SEED).seats(seats);
                out.put(shift, SMALL).put(print_bits, SMALL).put(width, WIDTH).put(all, 1)
            }
        };
        out.0
    }
}

struct Fields<'a, 'b>(&'a mut Cursor<'b>);

impl Fields<'_, '_> {
    fn wide(&mut self, width: u8) -> Result<u64, DecodeError> {
        self.0.number(width).ok_or(DecodeError::Truncated)
    }

    fn small(&mut self, width: u8) -> Result<u8, DecodeError> {
        Ok(self.wide(width)? as u8)
    }

    fn flag(&mut self) -> Result<bool, DecodeError> {
        Ok(self.wide(1)? == 1)
    }

    fn seed(&mut self) -> Result<u16, DecodeError> {
        Ok(self.wide(SEED)? as u16)
    }

    fn count(&mut self) -> Result<u32, DecodeError> {
        Ok(self.wide(COUNT)? as u32)
    }

    fn strings(&mut self) -> Result<Strings, DecodeError> {
        Ok(Strings { count: self.count()?, width: self.small(WIDTH)? })
    }

    fn seats(&mut self) -> Result<SeatRange, DecodeError> {
        Ok(SeatRange { token: self.wide(TOKEN)?, first: self.count()?, count: self.count()? })
    }

    fn listing(&mut self) -> Result<Listing, DecodeError> {
        Ok(Listing { first: self.count()?, count: self.count()?, shift: self.small(SMALL)? })
    }
}

#[cfg(feature = "alloc")]
#[derive(Default)]
struct Header(crate::BitVec);

#[cfg(feature = "alloc")]
impl Header {
    fn put(&mut self, value: impl Into<u64>, width: u8) -> &mut Self {
        self.0.push_number(value.into(), width);
        self
    }

    fn op(&mut self, opcode: u8) -> &mut Self {
        self.put(opcode, OPCODE)
    }

    fn strings(&mut self, strings: Strings) -> &mut Self {
        self.put(strings.count, COUNT).put(strings.width, WIDTH)
    }

    fn seats(&mut self, seats: SeatRange) -> &mut Self {
        self.put(seats.token, TOKEN).put(seats.first, COUNT).put(seats.count, COUNT)
    }

    fn listing(&mut self, listing: Listing) -> &mut Self {
        self.put(listing.first, COUNT).put(listing.count, COUNT).put(listing.shift, SMALL)
    }
}
