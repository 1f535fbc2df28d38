//! `rollcall init`.

use std::path::Path;

use rollcall_coordinator::access::set_up;
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::input::read_text;
use rollcall_proto::transport::is_loopback;

use crate::failure::Failure;
use crate::{args, print};

pub fn run(args: &args::Init) -> Result<(), Failure> {
    let (name, text) = match &args.facility {
        Some(path) => (path.display().to_string(), read_text(path)?),
        None => ("the sample facility".into(), include_str!("../templates/facility.toml").into()),
    };
    let facility = Facility::parse(&name, &text)?;
    let data = if args.dir == Path::new("/etc/rollcall") { "/var/lib/rollcall" } else { "data" };
    let (host, bind) = match args.host.iter().find(|host| !is_loopback(host)) {
        None => ("localhost".into(), "127.0.0.1"),
        Some(address) if address.contains(':') => (format!("[{address}]"), "[::]"),
        Some(host) => (host.clone(), "0.0.0.0"),
    };
    let files = [
        ("rollcall.toml", include_str!("../templates/rollcall.toml").replace("{bind}", bind).replace("{data}", data)),
        ("agent.toml", include_str!("../templates/agent.toml").replace("{host}", &host)),
        ("facility.toml", text),
    ];
    set_up(&args.dir, &args.host, &facility, &files)?;
    print::line(format_args!(
        "Wrote {dir}:
  rollcall.toml, facility.toml       the coordinator's settings, and its readers
  server.crt, server.key, ca.key     its certificate for {host}, and the keys; keep these here
  tokens.toml                        the hashes of the tokens below
  operator.token, viewer.token       for people and scripts
  agent.toml, agent.token, ca.crt    copy these three to each agent's machine
  world.token                        for simulated tags

Start the coordinator with:
  rollcall --config {config} serve",
        dir = args.dir.display(),
        config = args.dir.join("rollcall.toml").display(),
    ))
}
