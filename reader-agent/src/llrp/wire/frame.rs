//! Cuts a stream into messages by their length.

use bytes::{Buf, Bytes, BytesMut};
use tokio_util::codec::Decoder;

use super::{Cursor, Out, WireError};

const HEADER_BYTES: usize = 10;
/// LLRP 1.0.1.
const VERSION: u16 = 1;

/// One message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame {
    pub kind: u16,
    pub id: u32,
    pub body: Bytes,
}

impl Frame {
    pub fn new(kind: u16, id: u32, body: Out) -> Self {
        Self { kind, id, body: body.into_bytes().into() }
    }

    pub fn fields(&self) -> Cursor<'_> {
        Cursor::new(&self.body)
    }

    pub fn encode(&self) -> Vec<u8> {
        let header = Out::new().u16(VERSION << 10 | self.kind).u32((HEADER_BYTES + self.body.len()) as u32);
        header.u32(self.id).bytes(&self.body).into_bytes()
    }
}

/// Reserves no memory for a message beyond the bytes that have really come.
#[derive(Debug, Default)]
pub struct Framing;

impl Framing {
    /// Enough for one report of a hundred thousand tags.
    pub const MAX_BYTES: u32 = 8 << 20;
}

impl Decoder for Framing {
    type Item = Frame;
    type Error = WireError;

    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<Frame>, WireError> {
        // A TLS server answers anything else with an alert, which is shorter than our header.
        if matches!(buffer[..], [0x15 | 0x16, 0x03, ..]) {
            return Err(WireError::Tls);
        }
        let mut header = Cursor::new(buffer);
        let (Ok(first), Ok(length), Ok(id)) = (header.u16(), header.u32(), header.u32()) else { return Ok(None) };
        // A reader that also speaks 1.1 may greet in that version.
        if !(VERSION..=VERSION + 1).contains(&(first >> 10)) {
            return Err(WireError::Version((first >> 10) as u8));
        }
        if !(HEADER_BYTES as u32..=Self::MAX_BYTES).contains(&length) {
            return Err(WireError::FrameLength(length));
        }
        if buffer.len() < length as usize {
            return Ok(None);
        }
        buffer.advance(HEADER_BYTES);
        Ok(Some(Frame { kind: first & 0x3FF, id, body: buffer.split_to(length as usize - HEADER_BYTES).freeze() }))
    }
}
