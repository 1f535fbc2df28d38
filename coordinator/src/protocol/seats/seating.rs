//! Which tag has which seat.
//!
//! A seat that has been offered names that one EPC for ever, so an old record of seats can lack some but is never wrong.
//! For that, seats are added under a token only by the one record that knows all those offered under it. A record that
//! was read from the store, or that an unfinished audit started from, takes a new token.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rollcall_common::Epc;

use crate::facility::{Facility, Reader, ReaderId};
use crate::inventory::Inventory;

/// Stands for the holder of a seat that nobody is known to hold.
pub(crate) const VACANT: u32 = u32::MAX;
/// A tag that is there and has confirmed none of so many offers gets no more.
const REFUSALS: u8 = 3;
/// With this many refusals at once, and a quarter of the offer, the tags cannot have merely missed the command.
const MASS_REFUSAL: usize = 16;
/// A row in which nobody has answered for so many audits is given up.
const UNANSWERED_ROLLS: u8 = 8;
const LONGEST_ROW: usize = 1 << 24;
/// In bits of air: what a vacant seat and a further row add to an audit, and what it costs to seat a tag afresh.
const VACANCY_BITS: u64 = 4;
const ROW_BITS: u64 = 600;
const SEATING_BITS: u64 = 55;

/// The seats under one token.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub token: u64,
    pub holders: Arc<Vec<u32>>,
    /// Grows whenever a tag takes or leaves a seat.
    pub revision: u64,
    unanswered: u8,
}

/// Seats that follow on in a row, or begin a new one.
#[derive(Debug)]
pub(crate) struct Offer {
    pub token: u64,
    pub first: u32,
    /// The tags that confirmed.
    pub holders: Vec<u32>,
}

#[derive(Debug, Clone)]
struct Home {
    reader: ReaderId,
    rows: Vec<Row>,
    /// Whether seats may be added to the last row.
    is_open: bool,
}

#[derive(Debug, Clone, Copy, Default)]
struct Standing {
    home: Option<u16>,
    refusals: u8,
}

/// Tags are numbered through `list`, and then through `strangers`. A tag holds one seat at most.
#[derive(Debug, Clone, Default)]
pub(crate) struct Seating {
    list: Arc<Inventory>,
    strangers: Arc<Inventory>,
    homes: Vec<Home>,
    standings: Arc<Vec<Standing>>,
    /// The bits that vacancies and further rows have cost since the seats were given out.
    pub waste: u64,
    /// Grows whenever a tag is found to take no seat.
    pub seatless_revision: u64,
}

impl Seating {
    /// No seats yet, for the tags of `list`.
    pub fn of(list: Arc<Inventory>) -> Self {
        Self { standings: Arc::new(vec![Standing::default(); list.len()]), list, ..Self::default() }
    }

    /// Adds a row from the store.
    pub fn restore_row(&mut self, reader: &str, token: u64, holders: impl Iterator<Item = Option<Epc>>) {
        let home = self.homes.iter().position(|home| home.reader.as_str() == reader).unwrap_or_else(|| {
            self.homes.push(Home { reader: reader.into(), rows: Vec::new(), is_open: false });
            self.homes.len() - 1
        });
        let take = |epc: Option<Epc>| {
            let tag = self.admit(epc?);
            let standing = &mut Arc::make_mut(&mut self.standings)[tag as usize];
            let is_first = standing.home.is_none();
            standing.home.get_or_insert(home as u16);
            is_first.then_some(tag)
        };
        let holders = Arc::new(holders.map(take).map(|tag| tag.unwrap_or(VACANT)).collect());
        self.homes[home].rows.push(Row { token, holders, revision: 0, unanswered: 0 });
    }

    pub fn restore_seatless(&mut self, epcs: impl Iterator<Item = Epc>) {
        for epc in epcs {
            let tag = self.admit(epc);
            Arc::make_mut(&mut self.standings)[tag as usize].refusals = REFUSALS;
        }
        self.seatless_revision = 1;
    }

    fn admit(&mut self, epc: Epc) -> u32 {
        self.number_of(&epc).unwrap_or_else(|| {
            Arc::make_mut(&mut self.strangers).push(epc, &[]);
            Arc::make_mut(&mut self.standings).push(Standing::default());
            self.standings.len() as u32 - 1
        })
    }

    pub fn number_of(&self, epc: &Epc) -> Option<u32> {
        let tag = self.list.position(epc).or_else(|| Some(self.list.len() + self.strangers.position(epc)?))?;
        Some(tag as u32)
    }

    /// `None` for [`VACANT`].
    pub fn epc(&self, tag: u32) -> Option<&Epc> {
        let tag = tag as usize;
        self.list.epcs().get(tag).or_else(|| self.strangers.epcs().get(tag - self.list.len()))
    }

    pub fn all_rows(&self) -> impl Iterator<Item = (&ReaderId, &Row)> {
        self.homes.iter().flat_map(|home| home.rows.iter().map(|row| (&home.reader, row)))
    }

    pub fn seatless(&self) -> impl Iterator<Item = &Epc> {
        (0..self.standings.len() as u32).filter(|&tag| self.is_seatless(tag)).filter_map(|tag| self.epc(tag))
    }

    pub fn tags(&self) -> usize {
        self.standings.len()
    }

    pub fn rows(&self, reader: usize) -> &[Row] {
        &self.homes[reader].rows
    }

    pub fn home(&self, tag: u32) -> Option<usize> {
        self.standings[tag as usize].home.map(usize::from)
    }

    pub fn is_seatless(&self, tag: u32) -> bool {
        self.standings[tag as usize].refusals >= REFUSALS
    }

    /// The row to which a reader may add seats.
    pub fn open_row(&self, reader: usize) -> Option<&Row> {
        let home = &self.homes[reader];
        home.rows.last().filter(|row| home.is_open && row.holders.len() < LONGEST_ROW)
    }

    /// Gives a copy for an audit to work on, and with it the right to add to the rows.
    pub fn hand_over(&mut self) -> Self {
        let copy = self.clone();
        for reader in 0..self.homes.len() {
            self.close(reader);
        }
        copy
    }

    /// A reader may have offered seats of which there is no record.
    pub fn close(&mut self, reader: usize) {
        self.homes[reader].is_open = false;
    }

    /// Numbers the readers and the tags as an audit does. Those that it does not know lose their seats.
    pub fn arrange(&mut self, facility: &Facility, list: &Arc<Inventory>, strangers: &Arc<Inventory>) {
        let mut next = Self { list: list.clone(), strangers: strangers.clone(), homes: Vec::new(), ..self.clone() };
        let unchanged = if Arc::ptr_eq(list, &self.list) { list.len() as u32 } else { 0 };
        let renumber = |tag: u32| match tag < unchanged {
            true => tag,
            false => self.epc(tag).and_then(|epc| next.number_of(epc)).unwrap_or(VACANT),
        };
        let numbers: Vec<_> = (0..self.standings.len() as u32).map(renumber).collect();

        let index_of = |home: &Home| facility.index_of(home.reader.as_str()).map(|index| index as u16);
        let indices: Vec<_> = self.homes.iter().map(index_of).collect();
        let mut standings = vec![Standing::default(); list.len() + strangers.len()];
        for (&tag, &standing) in numbers.iter().zip(self.standings.iter()).filter(|&(&tag, _)| tag != VACANT) {
            let home = standing.home.and_then(|home| indices[usize::from(home)]);
            standings[tag as usize] = Standing { home, ..standing };
        }
        next.standings = Arc::new(standings);

        let empty = |reader: &Reader| Home { reader: reader.id.clone(), rows: Vec::new(), is_open: false };
        next.homes = facility.readers().iter().map(empty).collect();
        for (mut home, index) in std::mem::take(&mut self.homes).into_iter().zip(indices) {
            let Some(index) = index.map(usize::from) else { continue };
            for row in &mut home.rows {
                let holders = row.holders.iter().map(|&tag| match tag < unchanged {
                    true => tag,
                    false => numbers.get(tag as usize).copied().unwrap_or(VACANT),
                });
                row.holders = Arc::new(holders.collect());
            }
            next.homes[index].rows = home.rows;
            next.homes[index].is_open = home.is_open;
        }
        *self = next;
    }

    /// Gives up every seat once their upkeep has cost as much air as giving them out again will.
    pub fn renew_if_wasteful(&mut self) {
        let seats: usize = self.all_rows().map(|(_, row)| row.holders.len()).sum();
        let held = self.standings.iter().filter(|standing| standing.home.is_some()).count();
        let further_rows: usize = self.homes.iter().map(|home| home.rows.len().saturating_sub(1)).sum();
        self.waste += seats.saturating_sub(held) as u64 * VACANCY_BITS + further_rows as u64 * ROW_BITS;
        if self.waste > held as u64 * SEATING_BITS {
            for reader in 0..self.homes.len() {
                self.drop_rows(reader, |_| true);
            }
            self.waste = 0;
        }
    }

    /// Takes in which rows of a reader's roll had any answer.
    pub fn note_answers(&mut self, reader: usize, answered: &[bool]) {
        for (row, &answered) in self.homes[reader].rows.iter_mut().zip(answered) {
            row.unanswered = if answered { 0 } else { row.unanswered + 1 };
        }
        self.drop_rows(reader, |row| row.unanswered >= UNANSWERED_ROLLS);
    }

    fn drop_rows(&mut self, reader: usize, is_dropped: impl Fn(&Row) -> bool) {
        let home = &mut self.homes[reader];
        home.is_open &= home.rows.last().is_some_and(|row| !is_dropped(row));
        for row in home.rows.extract_if(.., |row| is_dropped(row)) {
            let standings = Arc::make_mut(&mut self.standings);
            for &tag in row.holders.iter().filter(|&&tag| tag != VACANT) {
                standings[tag as usize].home = None;
            }
        }
    }

    /// Takes in a batch's offers, by reader.
    pub fn record(&mut self, offers: Vec<(usize, Offer)>) {
        let takers = offers.iter().flat_map(|(_, offer)| &offer.holders).copied().filter(|&tag| tag != VACANT);
        let mut leavers = HashMap::<_, BTreeSet<_>>::new();
        for (home, tag) in takers.filter_map(|tag| Some((self.home(tag)?, tag))) {
            leavers.entry(home).or_default().insert(tag);
        }
        for (home, tags) in leavers {
            self.vacate(home, &tags);
        }
        let mut seated = vec![false; self.standings.len()];
        for (reader, mut offer) in offers {
            let standings = Arc::make_mut(&mut self.standings);
            for tag in offer.holders.iter_mut().filter(|tag| **tag != VACANT) {
                // Two tags with one EPC may have taken a seat each.
                match std::mem::replace(&mut seated[*tag as usize], true) {
                    true => *tag = VACANT,
                    false => standings[*tag as usize] = Standing { home: Some(reader as u16), refusals: 0 },
                }
            }
            self.homes[reader].add(offer);
        }
    }

    fn vacate(&mut self, reader: usize, tags: &BTreeSet<u32>) {
        for row in &mut self.homes[reader].rows {
            for holder in Arc::make_mut(&mut row.holders).iter_mut().filter(|holder| tags.contains(holder)) {
                *holder = VACANT;
                row.revision += 1;
            }
        }
    }

    /// These tags are there, and did not confirm their part of an offer of `offered` seats.
    pub fn note_refusals(&mut self, tags: &[u32], offered: usize) {
        let weight = if tags.len() >= MASS_REFUSAL.max(offered / 4) { REFUSALS } else { 1 };
        for &tag in tags {
            let refusals = &mut Arc::make_mut(&mut self.standings)[tag as usize].refusals;
            *refusals = refusals.saturating_add(weight);
            self.seatless_revision += u64::from(*refusals >= REFUSALS);
        }
    }
}

impl Home {
    fn add(&mut self, offer: Offer) {
        match self.rows.last_mut().filter(|row| row.token == offer.token) {
            Some(row) => {
                Arc::make_mut(&mut row.holders).extend(offer.holders);
                row.revision += 1;
            }
            None if offer.holders.iter().all(|&tag| tag == VACANT) => {}
            None => {
                self.rows.push(Row {
                    token: offer.token,
                    holders: Arc::new(offer.holders),
                    revision: 0,
                    unanswered: 0,
                });
                self.is_open = true;
            }
        }
    }
}
