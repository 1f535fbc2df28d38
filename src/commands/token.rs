//! `rollcall token`.

use rollcall_coordinator::access::{ReaderEdit, Role};
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::input::quote;

use crate::args::{self, Token};
use crate::failure::Failure;
use crate::settings::Settings;
use crate::{logging, print};

pub fn run(command: Token, settings: &Settings) -> Result<(), Failure> {
    let file = settings.token_file()?;
    match command {
        Token::Add { name, role, readers, .. } => {
            warn_of_unknown(facility(settings).as_ref(), &readers);
            let role = match role {
                args::Role::Viewer => Role::Viewer,
                args::Role::Operator => Role::Operator,
                args::Role::Agent => Role::Agent,
            };
            print::line(format_args!("{}", file.add(&name, role, readers)?.expose()))
        }
        Token::Edit { name, readers, add_readers, remove_readers, .. } => {
            let mut edit = ReaderEdit::default();
            edit.replace = readers;
            edit.add = add_readers;
            edit.remove = remove_readers;
            let named = file.edit_readers(&name, &edit)?;
            let facility = facility(settings);
            warn_of_unknown(facility.as_ref(), edit.replace.as_ref().unwrap_or(&edit.add));
            if let Some(facility) = &facility {
                warn_of_still_served(facility, &edit.remove, &named);
            }
            let named: Vec<_> = named.iter().map(|id| quote(id)).collect();
            print::line(format_args!("{name:?} now names {}.", named.join(", ")))
        }
        Token::Revoke { name, .. } => {
            file.revoke(&name)?;
            print::line(format_args!("Revoked {name:?}."))
        }
        Token::List { output, .. } => print::tokens(&file.list()?, output.format),
    }
}

fn facility(settings: &Settings) -> Option<Facility> {
    Facility::load(settings.facility.as_deref()?).ok()
}

fn warn_of_unknown(facility: Option<&Facility>, readers: &[String]) {
    let unknown = readers.iter().filter(|id| facility.is_some_and(|facility| facility.resolve(id).is_none()));
    logging::warn_all(unknown.map(|id| format!("the facility has no reader {id:?} yet")));
}

/// A token that loses a renamed reader's present ID may still serve it by a former one.
fn warn_of_still_served(facility: &Facility, removed: &[String], named: &[String]) {
    let former = named.iter().filter(|id| removed.iter().any(|gone| gone == facility.present_id(id)));
    logging::warn_all(former.map(|id| {
        format!("the token may still serve {:?}, which was formerly {id:?}; remove that too", facility.present_id(id))
    }));
}
