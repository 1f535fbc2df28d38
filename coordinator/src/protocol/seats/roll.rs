//! A reader's first turn in a repeat audit: it calls each of its rows.

use rollcall_common::{Strings, encode};

use super::VACANT;
use super::calling::Calling;
use crate::protocol::{Group, Step};

/// A roll runs this many bits past its last seat, in which noise shows.
const SPARE_BITS: usize = 192;
/// Noise that has only just begun may be missed, and can stand in for any tag that has gone. So seats are called twice
/// if more than one in so many has fallen silent, and at a site with so few tags that its spare bits are few too.
const RARELY_SILENT: usize = 20;
const SMALL_SITE: usize = 5000;

pub fn start(group: &mut Group<'_>) -> Step {
    let go_on = |group: &mut Group<'_>| group.split(|_, reader| call_row(reader, 0));
    if group.batch.guarded { Step::reopen(group, go_on) } else { go_on(group) }
}

fn call_row(reader: &mut Group<'_>, index: usize) -> Step {
    let rows = reader.seats().map(|seats| seats.seating.rows(reader.notes[0].reader));
    let Some(row) = rows.and_then(|rows| rows.get(index)).cloned() else { return Step::Done };
    let seats = row.range();
    let strings = Strings::fitting(row.holders.len() + if index == 0 { SPARE_BITS } else { 0 });
    Step::alone("roll", encode::roll(seats, strings), move |reader, reply| {
        reader.own().hear_empty(&reply.strings.slice(seats.count, strings.bits() - seats.count));
        let turnout = &mut reader.own().seats.turnout;
        for (seat, _) in (0..).zip(row.holders.iter()).filter(|&(_, &tag)| tag != VACANT) {
            turnout.called += 1;
            turnout.silent += u32::from(!reply.strings.get(seat));
        }
        let mut calling = Calling::new(reader, seats, row.holders.to_vec(), move |reader, heard| {
            reader.own().seats.rows_answered.push(heard.iter().any(|&tag| tag != VACANT));
            call_row(reader, index + 1)
        });
        calling.reopens = reader.batch.guarded;
        if let Some(known) = reader.seats() {
            let was_unheard = |tag: u32| known.unheard_before.get(tag as usize) == Some(&true);
            let silent = (0..).zip(row.holders.iter()).filter(|&(seat, _)| !reply.strings.get(seat));
            let newly_silent = silent.filter(|&(_, &tag)| tag != VACANT && !was_unheard(tag)).count();
            if newly_silent > row.holders.len() / RARELY_SILENT || known.seating.tags() <= SMALL_SITE {
                calling.doubt_all(newly_silent);
            }
            calling.doubt(was_unheard);
        }
        calling.begin(reader, &reply.strings)
    })
}
