//! Opens, migrates, copies and restores the store's file.

use std::fs::{File, TryLockError};
use std::io::{self, Read};
use std::path::Path;

use rusqlite::Connection;
use tempfile::NamedTempFile;

use super::{Location, Result, StoreError, Writer};
use crate::private;

/// Format n is reached by running the first n of these. A released one never changes.
const MIGRATIONS: &[&str] = &[include_str!("schema.sql"), include_str!("memory.sql")];
/// "Roll", in SQLite's `application_id`.
const APPLICATION: u32 = 0x526F_6C6C;
const NAME: &str = "rollcall.db";

fn about(path: &Path) -> impl Fn(io::Error) -> StoreError {
    move |error| StoreError::File(path.into(), error)
}

impl Writer {
    /// Opens the store in `folder`, making or migrating it as needed.
    pub fn open(folder: &Path) -> Result<(Self, Location)> {
        let (path, lock) = (folder.join(NAME), claim(folder)?);
        let folder = folder.canonicalize().map_err(about(folder))?;
        if !path.exists() {
            private::create(&path).map_err(about(&path))?;
        }
        let mut db = Connection::open(folder.join(NAME))?;
        migrate(&mut db, &path, MIGRATIONS)?;
        db.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8388608;
             PRAGMA cache_size = -32768; PRAGMA temp_store = MEMORY;",
        )?;
        Ok((Self { db, _lock: lock }, Location(folder.join(NAME))))
    }
}

/// Locks the folder against other coordinators, unless its store is one to keep away from.
fn claim(folder: &Path) -> Result<File> {
    let path = folder.join(NAME);
    if path.metadata().is_ok_and(|file| file.len() > 0) {
        check_header(&path)?;
    }
    private::create_folder(folder).map_err(about(folder))?;
    let lock_path = folder.join("rollcall.lock");
    let lock = File::options().create(true).append(true).open(&lock_path).map_err(about(&lock_path))?;
    match lock.try_lock() {
        Ok(()) => Ok(lock),
        Err(TryLockError::WouldBlock) => Err(StoreError::Held(folder.into())),
        Err(TryLockError::Error(error)) => Err(StoreError::File(lock_path, error)),
    }
}

/// Reads the format from the file's own bytes, since even opening it with SQLite may write to it.
fn check_header(path: &Path) -> Result<()> {
    let mut header = Vec::new();
    File::open(path).and_then(|file| file.take(72).read_to_end(&mut header)).map_err(about(path))?;
    let number = |at: usize| header.get(at..).and_then(<[u8]>::first_chunk).map(|&bytes| u32::from_be_bytes(bytes));
    match (number(60), number(68)) {
        (Some(format), Some(APPLICATION)) if header.starts_with(b"SQLite format 3\0") => {
            known(path, format, MIGRATIONS)
        }
        _ => Err(StoreError::Foreign(path.into())),
    }
}

fn known(path: &Path, found: u32, migrations: &[&str]) -> Result<()> {
    let known = migrations.len() as u32;
    if found > known { Err(StoreError::Newer { path: path.into(), found, known }) } else { Ok(()) }
}

/// Brings the store up to date in one transaction, so that a failure leaves it as it was.
fn migrate(db: &mut Connection, path: &Path, migrations: &[&str]) -> Result<()> {
    let format: u32 = db.pragma_query_value(None, "user_version", |row| row.get(0))?;
    known(path, format, migrations)?;
    if format < migrations.len() as u32 {
        let transaction = db.transaction()?;
        migrations[format as usize..].iter().try_for_each(|sql| transaction.execute_batch(sql))?;
        transaction.pragma_update(None, "application_id", APPLICATION)?;
        transaction.pragma_update(None, "user_version", migrations.len() as u32)?;
        transaction.commit()?;
        // The header in the file itself must show the new format, for older releases to keep away.
        db.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(()))?;
    }
    Ok(())
}

impl Location {
    /// A consistent copy of the store, in a file that has no name and so cannot be left behind.
    pub fn backup(&self) -> Result<File> {
        let folder = self.0.parent().unwrap_or(Path::new("."));
        let copy = NamedTempFile::with_prefix_in("backup-", folder).map_err(about(folder))?;
        let name = copy.path().as_os_str().as_encoded_bytes();
        self.connect()?.execute("VACUUM INTO CAST(? AS TEXT)", [name])?;
        copy.reopen().map_err(about(copy.path()))
    }
}

/// Makes `backup` the store of `folder`, which must not have one, after checking all of it.
pub fn restore(backup: &Path, folder: &Path) -> Result<()> {
    check_header(backup)?;
    let (path, lock) = (folder.join(NAME), claim(folder)?);
    if let Some(old) = [path.clone(), path.with_extension("db-wal")].into_iter().find(|old| old.exists()) {
        return Err(StoreError::Exists(old));
    }
    let mut copy = NamedTempFile::with_prefix_in("restore-", folder).map_err(about(folder))?;
    io::copy(&mut File::open(backup).map_err(about(backup))?, &mut copy).map_err(about(folder))?;
    let verdict: String = Connection::open(copy.path())?.query_row("PRAGMA integrity_check", [], |row| row.get(0))?;
    if verdict != "ok" {
        return Err(StoreError::File(backup.into(), io::Error::other("the backup is damaged; use another")));
    }
    // Root restores into a service's folder, and the service must then be able to open both.
    [copy.as_file(), &lock].into_iter().for_each(|file| private::give_to_owner_of(folder, file));
    copy.as_file().sync_all().map_err(about(folder))?;
    copy.persist_noclobber(&path).map(drop).map_err(|failed| StoreError::File(path, failed.error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn migrations_keep_data_and_a_failed_one_changes_nothing() {
        let (mut db, path) = (Connection::open_in_memory().unwrap(), Path::new("test"));
        let (first, second) = ("CREATE TABLE t (a); INSERT INTO t VALUES (7)", "ALTER TABLE t ADD b DEFAULT 8");
        migrate(&mut db, path, &[first]).unwrap();
        assert!(migrate(&mut db, path, &[first, second, "NOT SQL"]).is_err());
        migrate(&mut db, path, &[first, second]).unwrap();
        assert_eq!(db.query_row("SELECT a * 10 + b FROM t", [], |row| row.get::<_, i64>(0)).unwrap(), 78);
        assert!(matches!(migrate(&mut db, path, &[first]), Err(StoreError::Newer { found: 2, known: 1, .. })));
    }
}
