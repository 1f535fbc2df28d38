//! A backup, read page by page from the live store, so that it takes no room beside it.

use std::ops::Range;

use super::pages::Pages;
use super::{Location, Result, SharedFile, Snapshot, Writer, about, check, pragma};
use crate::lock;

/// The bytes of the header that are 2 in a file that has a journal, and 1 in one that stands alone.
pub(super) const JOURNAL_MODE: Range<usize> = 18..20;

/// The store as it stood at one moment. The journal cannot be emptied while this lives.
pub(crate) struct Backup {
    snapshot: Snapshot,
    store: Location,
    file: SharedFile,
    pages: Pages,
    next_page: u64,
}

impl Writer {
    /// Fixes the moment of a backup, which is quick. The rest does not need the writer.
    pub fn begin_backup(&mut self, store: &Location) -> Result<Backup> {
        let snapshot = store.snapshot()?;
        // A snapshot's moment is that of its first read.
        pragma(&snapshot.0, "page_count").map_err(check::reading(&store.0))?;
        let pages = Pages::of(&self.db, &store.0)?;
        check::length(&pages, &store.0)?;
        Ok(Backup { snapshot, store: store.clone(), file: self.room.file(), pages, next_page: 0 })
    }
}

impl Backup {
    /// Refuses a backup that could not be restored.
    pub fn checked(self) -> Result<Self> {
        check::content(&self.snapshot.0, &self.store.0)?;
        Ok(self)
    }

    /// About so many of the next bytes, or none at the end.
    pub fn read(&mut self, bytes: usize) -> Result<Vec<u8>> {
        let first = self.next_page;
        self.next_page = self.pages.count.min(first + (bytes as u64).div_ceil(self.pages.bytes_each));
        let mut data = vec![0; ((self.next_page - first) * self.pages.bytes_each) as usize];
        let file = lock(&self.file);
        for (page, out) in (first..).zip(data.chunks_mut(self.pages.bytes_each as usize)) {
            self.pages.read(&file, page, out).map_err(about(&self.store.0))?;
            if page == 0 {
                out[JOURNAL_MODE].fill(1);
            }
        }
        Ok(data)
    }
}
