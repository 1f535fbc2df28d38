//! Works out which events an audit raises. It has no clock and no store.

use std::collections::{BTreeSet, HashMap};

use rollcall_common::Epc;
use serde::{Deserialize, Serialize};

use super::{Event, Kind, Options};
use crate::gs1;
use crate::report::{Report, TagLine, Verdict};
use crate::time::Timestamp;

/// What receivers have been told of a tag, or are about to be. A tag that is present where they believe has none.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Watch {
    /// Missing in this many audits in a row. Receivers believe it to be at `home`.
    Absent {
        audits: u32,
        home: Option<String>,
    },
    ToldMissing,
    /// Heard by its latest reader in this many audits in a row.
    Away {
        audits: u32,
        home: String,
    },
    /// Not listed, and unheard in this many complete audits in a row.
    Stranger {
        told: bool,
        unheard: u32,
    },
}

pub(crate) type Watches = HashMap<Epc, Watch>;

/// The events of an audit, and the watches that it changes or ends.
#[derive(Default)]
pub(crate) struct Update {
    pub events: Vec<Event>,
    pub watches: Vec<(Epc, Option<Watch>)>,
}

struct Rules<'a> {
    options: &'a Options,
    report: &'a Report,
    /// A first audit sets the scene, and so does any of an empty list.
    quiet: bool,
    are_neighbours: &'a dyn Fn(&str, &str) -> bool,
}

pub(crate) fn after_audit(
    report: &Report,
    previous: Option<&Report>,
    watches: &Watches,
    options: &Options,
    are_neighbours: &dyn Fn(&str, &str) -> bool,
) -> Update {
    let is_empty = |report: &Report| report.summary.counts.listed == 0;
    let rules = Rules { options, report, quiet: previous.is_none_or(is_empty) || is_empty(report), are_neighbours };
    let changed = report.changed_since(previous).filter(|tag| previous.is_some() || tag.verdict != Verdict::Present);
    let (mut update, run) = (Update::default(), report.run.as_ref());
    let event = |kind| Event {
        audit: run.map(|run| run.id),
        ..Event::new(kind, run.and_then(|run| run.ended).unwrap_or_else(Timestamp::now))
    };
    for epc in changed.map(|tag| tag.epc).chain(watches.keys()).collect::<BTreeSet<_>>() {
        let (now, watch, last_reader) =
            (report.find(epc), watches.get(epc), previous.and_then(|it| it.find(epc)?.reader));
        let (next, raised) = rules.step(now.as_ref(), watch, last_reader);
        if let (Some((kind, from_reader)), Some(tag)) = (raised, now) {
            update.events.push(Event {
                epc: Some(epc.to_string()),
                identity: gs1::identity(epc),
                reader: tag.reader.map(String::from),
                zone: tag.zone.map(String::from),
                fields: report.columns().iter().cloned().zip(tag.values().map(Into::into)).collect(),
                from_reader,
                ..event(kind)
            });
        }
        update.watches.extend((next.as_ref() != watch).then(|| (epc.clone(), next)));
    }
    let summary = &report.summary;
    let problems: Vec<_> = summary.gaps().take(20).chain(summary.warnings.iter().cloned()).collect();
    let problem = (!problems.is_empty()).then(|| problems.join("; "));
    update.events.push(Event {
        complete: Some(summary.complete),
        counts: Some(summary.counts),
        problem,
        ..event(Kind::AuditFinished)
    });
    update
}

/// The next watch, and any event with the reader that the tag came from.
type Step = (Option<Watch>, Option<(Kind, Option<String>)>);

impl Rules<'_> {
    fn step(&self, now: Option<&TagLine<'_>>, watch: Option<&Watch>, last_reader: Option<&str>) -> Step {
        use Watch::*;
        let home = match watch {
            Some(Absent { home, .. }) => home.as_deref(),
            Some(Away { home, .. }) => Some(home.as_str()),
            _ => last_reader,
        };
        match (now.map(|tag| tag.verdict), watch) {
            (None, Some(&Stranger { told, unheard })) => {
                let unheard = unheard + u32::from(self.report.summary.complete);
                ((unheard < self.options.missing_after).then_some(Stranger { told, unheard }), None)
            }
            (None, _) => (None, None),
            (Some(Verdict::Unexpected), _) => {
                let told = matches!(watch, Some(Stranger { told: true, .. }));
                (
                    Some(Stranger { told: told || !self.quiet, unheard: 0 }),
                    (!told && !self.quiet).then_some((Kind::Unexpected, None)),
                )
            }
            (Some(Verdict::Unverified), _) | (Some(Verdict::Missing), Some(ToldMissing)) => (watch.cloned(), None),
            (Some(Verdict::Missing), _) => {
                let audits = 1 + if let Some(&Absent { audits, .. }) = watch { audits } else { 0 };
                match audits >= self.options.missing_after && !self.quiet {
                    true => (Some(ToldMissing), Some((Kind::Missing, None))),
                    false => (Some(Absent { audits, home: home.map(String::from) }), None),
                }
            }
            (Some(Verdict::Present), Some(ToldMissing)) => (None, Some((Kind::Returned, None))),
            (Some(Verdict::Present), _) => match home.zip(now.and_then(|tag| tag.reader)) {
                Some((home, here)) if home != here && !self.quiet => {
                    let so_far = if let Some(&Away { audits, .. }) = watch
                        && last_reader == Some(here)
                    {
                        audits
                    } else {
                        0
                    };
                    self.moved(home, here, so_far)
                }
                _ => (None, None),
            },
        }
    }

    /// A tag that two neighbours both reach may be heard by either, and by the other whenever one is out.
    fn moved(&self, home: &str, here: &str, so_far: u32) -> Step {
        let summary = &self.report.summary;
        let home_was_out = summary.failed_readers.iter().chain(&summary.disabled_readers).any(|it| it.as_str() == home);
        let audits = so_far + u32::from(!home_was_out);
        match audits < self.options.moved_after && (self.are_neighbours)(home, here) {
            true => (Some(Watch::Away { audits, home: home.into() }), None),
            false => (None, Some((Kind::Moved, Some(home.into())))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::facility::{Facility, Reader};
    use crate::report::{Audit, Entry, Run, State, Summary};

    /// Plays one tag through audits, and gives the first letters of its events, with `.` for none.
    ///
    /// `a`, `b` and `z` are the reader that hears it, of which `a` and `b` are neighbours, and `B` is `b` while `a` is
    /// out. `-` is missing, `?` unverified, `!` unexpected, and ` ` neither listed nor heard.
    fn story(audits: &str) -> String {
        let (mut watches, mut previous, mut reader) = (Watches::new(), None::<Report>, None);
        let (epc, facility) = (
            "ABCD".parse::<Epc>().unwrap(),
            Facility::new("", ["a", "b", "z"].map(|id| Reader::at(id, 0.0, 0.0, 1.0, 1.0)).into()).unwrap(),
        );
        let play = |letter: char| {
            let mut summary = Summary { complete: !"B?".contains(letter), ..Summary::default() };
            summary.counts.listed = 1;
            summary.failed_readers.extend((letter == 'B').then(|| "a".into()));
            let run = Run {
                id: 1,
                state: State::Finished,
                started: Timestamp::now(),
                ended: None,
                error: None,
                progress: None,
            };
            let mut report = Report::empty(Audit { run, summary }, Vec::new(), Some(&facility));
            reader = letter.is_alphabetic().then(|| letter.to_lowercase().to_string()).or(reader.take());
            let verdict = "-?!".find(letter).map_or(Verdict::Present, |at| Verdict::ALL[at]);
            if letter != ' ' {
                report.push(Entry {
                    epc: epc.clone(),
                    verdict,
                    reader: reader.as_deref(),
                    zone: None,
                    last_seen: None,
                    missing_since: None,
                    values: &[],
                });
            }
            let update =
                after_audit(&report, previous.as_ref(), &watches, &Options::default(), &|a, b| a != "z" && b != "z");
            for (epc, watch) in update.watches {
                watches.remove(&epc);
                watches.extend(watch.map(|watch| (epc, watch)));
            }
            previous = Some(report);
            match update.events.iter().map(|event| event.kind).collect::<Vec<_>>()[..] {
                [Kind::AuditFinished] => ".".to_owned(),
                [kind, Kind::AuditFinished] => if kind == Kind::Moved { ">" } else { &kind.name()[..1] }.to_owned(),
                ref more => panic!("{more:?}"),
            }
        };
        audits.chars().map(play).collect()
    }

    #[test]
    fn each_change_is_raised_once() {
        for (audits, events) in [
            ("a----a--z", "..m..r.mr"),
            ("a-a-a-a", "......."),
            ("a-??-?-?a", "....m...r"),
            ("a????a", "......"),
            ("---", ".m."),
            ("ababbabaab", ".........."),
            ("abbbbaaaa", "...>...>."),
            ("azz-za", ".>...>"),
            ("a-z", "..>"),
            ("aBBBBBaa", "........"),
            ("!!! !!  !", ".u......u"),
            ("a!!a--", ".u...m"),
            ("a-- a", "..m.."),
        ] {
            assert_eq!(story(audits), events, "{audits:?}");
        }
    }
}
