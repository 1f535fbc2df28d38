//! `rollcall init`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use rollcall_coordinator::access::set_up;
use rollcall_coordinator::facility::Facility;
use rollcall_coordinator::input::{InputError, quote, read_text};
use rollcall_proto::transport::is_loopback;

use crate::failure::Failure;
use crate::{args, print};

/// A facility file whose drawings are all beside it.
struct Bundle {
    text: String,
    /// By their names in the text.
    drawings: BTreeMap<String, Arc<[u8]>>,
}

impl Bundle {
    /// A drawing from another folder gets a plain name, in the text too.
    fn of(file: &str, text: String, facility: &Facility) -> Result<Self, InputError> {
        let mut bundle = Self { text, drawings: BTreeMap::new() };
        let drawings = || facility.floors().iter().filter_map(|floor| floor.drawing.as_ref());
        for (number, drawing) in (1..).zip(drawings()) {
            let mut name = drawing.file.clone();
            if Path::new(&name).file_name() != Some(name.as_ref()) {
                name = format!("floor-{number}.{}", drawing.media_type.trim_start_matches("image/"));
                let spellings = [format!("{:?}", drawing.file), format!("'{}'", drawing.file)];
                if !spellings.iter().any(|spelling| bundle.text.contains(spelling)) {
                    continue;
                }
                for spelling in spellings {
                    bundle.text = bundle.text.replace(&spelling, &format!("{name:?}"));
                }
            }
            bundle.drawings.insert(name, drawing.bytes.clone());
        }

        let refuse = |image: &str| {
            let cause = format!("the drawing {} cannot be copied under a plain name", quote(image));
            InputError::new(file, None, cause, "Put it beside the facility file, and give only its name.")
        };
        let read = |image: &str| bundle.drawings.get(image).map(|bytes| bytes.to_vec()).ok_or_else(|| refuse(image));
        let copy = Facility::parse_with(file, &bundle.text, read)?;
        let copies = copy.floors().iter().filter_map(|floor| floor.drawing.as_ref());
        match drawings().zip(copies).find(|(drawing, copy)| drawing.bytes != copy.bytes) {
            Some((drawing, _)) => Err(refuse(&drawing.file)),
            None => Ok(bundle),
        }
    }

    /// The drawings that `folder` lacks. It may have no other file under one's name.
    fn absent_from(&self, folder: &Path) -> Result<Vec<(&str, &[u8])>, InputError> {
        let mut absent = Vec::new();
        for (name, bytes) in &self.drawings {
            let path = folder.join(name);
            if path.symlink_metadata().is_err() {
                absent.push((name.as_str(), &**bytes));
            } else if !path.is_file() || !std::fs::read(&path).is_ok_and(|there| there == **bytes) {
                let cause = "it exists, and nothing was written";
                return Err(InputError::new(path.display(), None, cause, "Choose a new folder."));
            }
        }
        Ok(absent)
    }
}

pub fn run(args: &args::Init) -> Result<(), Failure> {
    let (name, text) = match &args.facility {
        Some(path) => (path.display().to_string(), read_text(path)?),
        None => ("the sample facility".into(), include_str!("../templates/facility.toml").into()),
    };
    let facility = Facility::parse(&name, &text)?;
    let bundle = Bundle::of(&name, text, &facility)?;
    let absent = bundle.absent_from(&args.dir)?;
    let data = if args.dir == Path::new("/etc/rollcall") { "/var/lib/rollcall" } else { "data" };
    let (host, bind) = match args.host.iter().find(|host| !is_loopback(host)) {
        None => ("localhost".into(), "127.0.0.1"),
        Some(address) if address.contains(':') => (format!("[{address}]"), "[::]"),
        Some(host) => (host.clone(), "0.0.0.0"),
    };
    let files = [
        ("rollcall.toml", include_str!("../templates/rollcall.toml").replace("{bind}", bind).replace("{data}", data)),
        ("agent.toml", include_str!("../templates/agent.toml").replace("{host}", &host)),
        ("facility.toml", bundle.text.clone()),
    ];
    set_up(&args.dir, &args.host, &facility, &files)?;
    for (name, bytes) in absent {
        let path = args.dir.join(name);
        std::fs::File::create_new(&path).and_then(|mut file| file.write_all(bytes)).map_err(|error| {
            InputError::new(path.display(), None, format!("cannot write it: {error}"), "Copy the drawing there.")
        })?;
    }
    let mut drawings = String::new();
    for name in bundle.drawings.keys() {
        drawings +=
            &format!("\n  {:<34} a floor's drawing; keep it beside facility.toml", name.escape_debug().to_string());
    }
    print::line(format_args!(
        "Wrote {dir}:
  rollcall.toml, facility.toml       the coordinator's settings, and its readers{drawings}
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
