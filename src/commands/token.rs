//! `rollcall token`.

use rollcall_coordinator::access::{Role, TokenFile};

use crate::args::{self, Token};
use crate::failure::Failure;
use crate::print;

pub fn run(command: Token, file: &TokenFile) -> Result<(), Failure> {
    match command {
        Token::Add { name, role, readers, .. } => {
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
