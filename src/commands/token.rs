//! `rollcall token`.

use rollcall_coordinator::access::Role;
use rollcall_coordinator::facility::Facility;

use crate::args::{self, Token};
use crate::failure::Failure;
use crate::settings::Settings;
use crate::{logging, print};

pub fn run(command: Token, settings: &Settings) -> Result<(), Failure> {
    let file = settings.token_file()?;
    match command {
        Token::Add { name, role, readers, .. } => {
            if let Some(facility) = settings.facility.as_deref().and_then(|path| Facility::load(path).ok()) {
                let unknown = readers.iter().filter(|id| facility.index_of(id).is_none());
                logging::warn_all(unknown.map(|id| format!("the facility has no reader {id:?} yet")));
            }
            let role = match role {
                args::Role::Viewer => Role::Viewer,
                args::Role::Operator => Role::Operator,
                args::Role::Agent => Role::Agent,
            };
            print::line(format_args!("{}", file.add(&name, role, readers)?.expose()))
        }
        Token::Revoke { name, .. } => {
            file.revoke(&name)?;
            print::line(format_args!("Revoked {name:?}."))
        }
        Token::List { output, .. } => print::tokens(&file.list()?, output.format),
    }
}
