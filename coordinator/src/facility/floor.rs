//! A floor, and its drawing. Floors are only for drawing: places alone decide interference.

use std::sync::Arc;

use imagesize::ImageType;
use ring::digest::{SHA256, digest};

/// The largest file of a drawing. Reports carry every floor's.
pub const MAX_DRAWING_BYTES: u64 = 5 << 20;
/// A small file may unpack to more pixels than a phone's browser will show.
const MAX_PIXELS: u64 = 50_000_000;

/// One floor of a facility.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Floor {
    /// Its name.
    pub id: String,
    /// What lies under its readers on a plan.
    pub drawing: Option<Drawing>,
}

/// A picture of a floor, whose lower left corner is (0, 0).
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// The file's name, as the facility file gives it.
    pub file: String,
    /// The file.
    pub bytes: Arc<[u8]>,
    /// `image/png` or `image/jpeg`, by the file's content.
    pub media_type: &'static str,
    /// Along `x`, in metres.
    pub width: f64,
    /// Along `y`, in metres, by the picture's proportions.
    pub depth: f64,
    /// Of the file, in hex.
    pub(crate) digest: String,
}

impl std::fmt::Debug for Drawing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ({} by {} m)", self.file, self.width, self.depth)
    }
}

impl Drawing {
    /// An error is its cause and its remedy.
    pub(super) fn new(file: &str, bytes: Vec<u8>, width: f64) -> Result<Self, (String, &'static str)> {
        let media_type = match imagesize::image_type(&bytes) {
            Ok(ImageType::Png) => "image/png",
            Ok(ImageType::Jpeg) => "image/jpeg",
            _ => return Err(("it is neither PNG nor JPEG, whatever its name".into(), "Save the drawing as PNG.")),
        };
        let size = imagesize::blob_size(&bytes).ok().filter(|size| size.width > 0 && size.height > 0);
        let Some(size) = size.filter(|_| has_its_end(&bytes, media_type)) else {
            return Err(("it is damaged or cut short".into(), "Save the drawing again."));
        };
        if (size.width as u64).saturating_mul(size.height as u64) > MAX_PIXELS {
            let cause = format!("it has {} by {} pixels, and the limit is 50 million", size.width, size.height);
            return Err((cause, "Scale it down; 2,000 pixels across are plenty."));
        }
        let mut proportion = size.height as f64 / size.width as f64;
        if media_type == "image/jpeg" && is_turned(&bytes) == Some(true) {
            proportion = proportion.recip();
        }
        let digest = digest(&SHA256, &bytes).as_ref()[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { file: file.into(), bytes: bytes.into(), media_type, width, depth: width * proportion, digest })
    }
}

fn has_its_end(bytes: &[u8], media_type: &str) -> bool {
    let end: &[u8] = if media_type == "image/png" { b"IEND" } else { b"\xFF\xD9" };
    memchr::memmem::rfind(bytes, end).is_some()
}

/// Whether a photograph's Exif orientation has browsers turn it by a quarter.
fn is_turned(jpeg: &[u8]) -> Option<bool> {
    const ORIENTATION: u16 = 0x0112;
    const ENTRY_BYTES: usize = 12;
    let tiff = &jpeg[memchr::memmem::find(jpeg, b"Exif\0\0")? + 6..];
    let is_big_endian = tiff.starts_with(b"MM");
    let number = |at: usize| {
        let bytes = *tiff.get(at..)?.first_chunk()?;
        Some(if is_big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) })
    };
    // The offset of the first directory has 32 bits, of which a JPEG segment can need only the low 16.
    let directory = usize::from(number(if is_big_endian { 6 } else { 4 })?);
    let mut entries = (0..usize::from(number(directory)?)).map(|entry| directory + 2 + entry * ENTRY_BYTES);
    let entry = entries.find(|&entry| number(entry) == Some(ORIENTATION))?;
    Some((5..=8).contains(&number(entry + 8)?))
}
