//! Flags that say how to print a result.

use std::path::PathBuf;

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

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum AuditFormat {
    Table,
    Json,
    Csv,
    Xlsx,
    Epcis,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ListFormat {
    Table,
    Json,
    Csv,
    Xlsx,
    Hex,
}

#[derive(Debug, Clone, Copy, Args)]
pub struct Output {
    /// How to print the result
    #[arg(long, default_value = "table")]
    pub format: Format,
}

/// How to print a list of tags.
#[derive(Debug, Args)]
pub struct ListOutput {
    /// How to print the list; hex is the distinct EPCs alone, one a line
    #[arg(long, default_value = "table")]
    pub format: ListFormat,
    /// Write it to this file
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

/// How to print an audit.
#[derive(Debug, Args)]
pub struct AuditOutput {
    /// How to print the result
    #[arg(long, default_value = "table")]
    pub format: AuditFormat,
    /// Write it to this file
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Also write a page with the floor plan, the batches, the air time and the verdicts
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// List only the tags with these verdicts [default: all in csv and xlsx, those heard in epcis, otherwise all but
    /// present]
    #[arg(long, value_name = "VERDICT,..", value_delimiter = ',')]
    #[arg(value_parser = named::<Verdict>(Verdict::ALL.map(Verdict::name)))]
    verdict: Vec<Verdict>,
    /// List only the tags that were last heard in this zone. It may be repeated
    #[arg(long, value_name = "ZONE")]
    pub zone: Vec<String>,
}

impl AuditOutput {
    pub fn filter(&self) -> Filter {
        let wanted = |verdict: &Verdict| match self.format {
            _ if !self.verdict.is_empty() => self.verdict.contains(verdict),
            AuditFormat::Csv | AuditFormat::Xlsx => true,
            AuditFormat::Epcis => matches!(verdict, Verdict::Present | Verdict::Unexpected),
            AuditFormat::Table | AuditFormat::Json => *verdict != Verdict::Present,
        };
        let mut filter = Filter::new(&Verdict::ALL.into_iter().filter(wanted).collect::<Vec<_>>());
        filter.zones.clone_from(&self.zone);
        filter
    }

    /// A table is cut short unless the user asked for its tags by verdict.
    pub fn in_full(&self) -> bool {
        !self.verdict.is_empty()
    }
}
