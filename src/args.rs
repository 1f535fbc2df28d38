//! The command line.
//!
//! A flag that is also a setting is serialised under that setting's name, and so overrides it. Other arguments are
//! marked `#[serde(skip)]`.

use std::net::SocketAddr;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use rollcall_coordinator::protocol::Protocol;
use rollcall_coordinator::report::Verdict;
use serde::Serialize;

use crate::settings::LogFormat;

/// Finds which RFID-tagged items are missing, in seconds, across hundreds of readers.
#[derive(Debug, Parser, Serialize)]
#[command(version, max_term_width = 110, after_help = EXIT_STATUS)]
pub struct Cli {
    /// A TOML file of settings [env: ROLLCALL_CONFIG]
    #[arg(long, global = true, value_name = "FILE", help_heading = "General")]
    #[serde(skip)]
    pub config: Option<PathBuf>,
    /// How much to log: error, warn, info, debug or trace
    #[arg(long, global = true, value_name = "LEVEL", help_heading = "General")]
    log: Option<String>,
    /// How to write logs [default: text]
    #[arg(long, global = true, value_name = "FORMAT", help_heading = "General")]
    log_format: Option<LogFormat>,
    #[command(subcommand)]
    #[serde(flatten)]
    pub command: Command,
}

const EXIT_STATUS: &str = "Exit status: 0 done (missing tags are a result), 1 failed, 2 bad input, 3 partial audit.";

#[derive(Debug, Subcommand, Serialize)]
#[serde(untagged)]
pub enum Command {
    /// Show which readers interfere, and the batches in which they take turns
    Plan(Plan),
    /// Audit a simulated facility, through the same coordinator and agents as a deployment
    Simulate(Simulate),
    /// Drive a reader for a coordinator
    Agent(Agent),
    /// Serve simulated tags to agents
    World(World),
}

impl Command {
    /// Whether it runs until it is stopped.
    pub fn is_service(&self) -> bool {
        matches!(self, Self::Agent(_) | Self::World(_))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

#[derive(Debug, Args, Serialize)]
pub struct Plan {
    /// The facility file
    #[serde(skip)]
    pub facility: PathBuf,
    /// How to print the plan
    #[arg(long, default_value = "table")]
    #[serde(skip)]
    pub format: Format,
}

#[derive(Debug, Args, Serialize)]
#[command(allow_negative_numbers = true)]
pub struct Simulate {
    #[command(flatten)]
    #[serde(skip)]
    pub site: Site,
    #[command(flatten)]
    #[serde(flatten)]
    pub protocol: ProtocolFlags,
    #[command(flatten)]
    #[serde(flatten)]
    pub channel: ChannelFlags,
    /// Run each agent as a process of its own
    #[arg(long)]
    #[serde(skip)]
    pub processes: bool,
    /// Write a line of JSON for each round of each reader
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub trace: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    pub output: AuditOutput,
}

/// What a simulation audits.
#[derive(Debug, Args)]
pub struct Site {
    /// The facility file [default: one reader]
    pub facility: Option<PathBuf>,
    /// A grid of readers 8 m apart, such as 6x6, in place of a facility file
    #[arg(long, value_name = "COLSxROWS", conflicts_with = "facility", value_parser = grid)]
    pub grid: Option<(u32, u32)>,
    /// How many tags to make up [default: 10000]
    #[arg(long, value_name = "N", conflicts_with_all = ["inventory", "world"], value_parser = count)]
    pub tags: Option<usize>,
    /// The share of listed tags that are gone [default: 0.02 of made-up tags, 0 of a list]
    #[arg(long, value_name = "Q", conflicts_with = "world", value_parser = rate)]
    pub missing_rate: Option<f64>,
    /// Tags that are there but not listed, as a share of the listed ones [default: 0]
    #[arg(long, value_name = "F", conflicts_with = "world", value_parser = rate)]
    pub unlisted: Option<f64>,
    /// Heap the tags on shelves instead of spreading them evenly
    #[arg(long, conflicts_with = "world")]
    pub shelves: bool,
    /// The list of tags that should be there
    #[arg(long, value_name = "FILE")]
    pub inventory: Option<PathBuf>,
    /// Where the tags really are: CSV with the columns epc, x and y
    #[arg(long, value_name = "FILE", requires = "inventory")]
    pub world: Option<PathBuf>,
}

#[derive(Debug, Args, Serialize)]
pub struct ProtocolFlags {
    /// How to look for the tags [default: auto]
    #[arg(long, value_parser = named::<Protocol>(Protocol::ALL.iter().map(|it| it.name())))]
    protocol: Option<Protocol>,
    /// Have auto check every tag's fingerprint, which catches even a lone unlisted tag but takes longer
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    thorough: bool,
    /// ISMTI's first estimate of the missing rate [default: 0.5]
    #[arg(long, value_name = "Q", value_parser = rate)]
    assume_missing_rate: Option<f64>,
    /// The bits in each string of SSMTI and ISMTI, from 1 to 96 [default: 96]
    #[arg(long, value_name = "BITS")]
    string_length: Option<u8>,
    /// Tags for each element of a frame of SSMTI or ISMTI [default: the optimum]
    #[arg(long, value_name = "P", value_parser = finite)]
    load: Option<f64>,
}

#[derive(Debug, Args, Serialize)]
pub struct ChannelFlags {
    /// The chance that a reply is not heard [default: 0]
    #[arg(long, value_name = "P", value_parser = rate)]
    loss: Option<f64>,
    /// The chance that a slot with several replies delivers only the nearest tag's [default: 0]
    #[arg(long, value_name = "P", value_parser = rate)]
    capture: Option<f64>,
    /// The same seed gives the same result [default: 0]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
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
    pub fn verdicts(&self) -> Vec<Verdict> {
        let wanted = |verdict: &Verdict| match self.verdict.is_empty() {
            true => self.format == Format::Csv || *verdict != Verdict::Present,
            false => self.verdict.contains(verdict),
        };
        Verdict::ALL.into_iter().filter(wanted).collect()
    }

    /// A table is cut short unless the user asked for its tags by verdict.
    pub fn in_full(&self) -> bool {
        !self.verdict.is_empty()
    }
}

#[derive(Debug, Args, Serialize)]
pub struct Agent {
    /// The reader's ID in the facility file
    #[arg(long, value_name = "ID")]
    reader: Option<String>,
    /// The coordinator [default: http://127.0.0.1:7420]
    #[arg(long, value_name = "URL")]
    coordinator: Option<String>,
    /// The reader's radio: grpc://HOST:PORT
    #[arg(long, value_name = "URL")]
    radio: Option<String>,
    /// Stop when standard input closes
    #[arg(long, hide = true)]
    #[serde(skip)]
    pub until_stdin_closes: bool,
}

#[derive(Debug, Args, Serialize)]
#[command(allow_negative_numbers = true)]
pub struct World {
    /// The facility file
    #[serde(skip)]
    pub facility: PathBuf,
    /// Where the tags are: CSV with the columns epc, x and y
    #[serde(skip)]
    pub world: PathBuf,
    /// Where to serve the Radio service, such as 127.0.0.1:7430
    #[arg(long, value_name = "ADDR")]
    #[serde(skip)]
    pub listen: SocketAddr,
    /// Let each round take its air time
    #[arg(long)]
    #[serde(skip)]
    pub paced: bool,
    #[command(flatten)]
    #[serde(flatten)]
    pub channel: ChannelFlags,
}

fn named<T>(names: impl IntoIterator<Item = &'static str>) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

fn count(text: &str) -> Result<usize, &'static str> {
    text.parse().map_err(|_| "give a whole number in digits alone, such as 10000")
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("give a number, such as 1.5")
}

fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|rate| (0.0..=1.0).contains(rate)).ok_or("give a number from 0 to 1, such as 0.02 for 2%")
}

fn grid(text: &str) -> Result<(u32, u32), &'static str> {
    let side = |text: &str| text.parse().ok().filter(|&side| side > 0);
    let sides = text.split_once(['x', 'X', '×']).and_then(|(cols, rows)| side(cols).zip(side(rows)));
    sides.ok_or("give columns and rows of at least 1, such as 6x4")
}
