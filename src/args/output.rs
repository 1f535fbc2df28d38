//! Flags that say how to print a result.

use clap::{Args, ValueEnum};
use rollcall_coordinator::report::{Filter, Verdict};

use super::values::named;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

#[derive(Debug, Clone, Copy, Args)]
pub struct Output {
    /// How to print the result
    #[arg(long, default_value = "table")]
    pub format: Format,
}

/// How to print an audit.
#[derive(Debug, Args)]
pub struct AuditOutput {
    /// How to print the result
    #[arg(long, default_value = "table")]
    pub format: Format,
    /// List only the tags with these verdicts [default: all in CSV, otherwise all but present]
    #[arg(long, value_name = "VERDICT,..", value_delimiter = ',')]
    #[arg(value_parser = named::<Verdict>(Verdict::ALL.map(Verdict::name)))]
    verdict: Vec<Verdict>,
}

impl AuditOutput {
    pub fn filter(&self) -> Filter {
        let wanted = |verdict: &Verdict| match self.verdict.is_empty() {
            true => self.format == Format::Csv || *verdict != Verdict::Present,
            false => self.verdict.contains(verdict),
        };
        Filter::new(&Verdict::ALL.into_iter().filter(wanted).collect::<Vec<_>>())
    }

    /// A table is cut short unless the user asked for its tags by verdict.
    pub fn in_full(&self) -> bool {
        !self.verdict.is_empty()
    }
}
