//! All that the first release offered is still there. `tests/released/` has the listings, and says how they were made.

use std::collections::BTreeSet;

use protox::prost_reflect::DescriptorPool;

use crate::harness::{Cluster, Folder, Http};

type Facts = BTreeSet<String>;

#[track_caller]
fn assert_kept(released: &Facts, now: &Facts) {
    let gone: Vec<_> = released.difference(now).collect();
    assert!(gone.is_empty(), "released, and now gone or changed: {gone:#?}");
}

/// All that a generated client, or a message on the wire, relies on.
fn proto_facts(descriptors: &[u8]) -> Facts {
    let pool = DescriptorPool::decode(descriptors).unwrap();
    let mut facts = Facts::new();
    for service in pool.services() {
        for call in service.methods() {
            let types = [call.input(), call.output()].map(|message| message.full_name().to_owned());
            let streams = [call.is_client_streaming(), call.is_server_streaming()];
            facts.insert(format!("rpc {} {types:?}, streams {streams:?}", call.full_name()));
        }
    }
    for message in pool.all_messages() {
        facts.insert(format!("message {} in {}", message.full_name(), message.parent_file().name()));
        for field in message.fields() {
            let choice = field.containing_oneof().map(|oneof| oneof.name().to_owned());
            let shape = format!("{:?} {:?}, oneof {choice:?}", field.cardinality(), field.kind());
            facts.insert(format!("field {} = {}, {shape}", field.full_name(), field.number()));
        }
    }
    for choices in pool.all_enums() {
        facts.extend(
            choices.values().map(|value| format!("{} {} = {}", choices.full_name(), value.name(), value.number())),
        );
    }
    facts
}

#[test]
fn every_released_call_and_field_is_kept() {
    let released = proto_facts(include_bytes!("../released/descriptors.bin"));
    assert!(released.len() > 250, "{}", released.len());
    assert_kept(&released, &proto_facts(rollcall_proto::DESCRIPTORS));
}

/// Each flag and argument in a command's help, with its description, as one line.
fn entries(help: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in help.lines().filter(|line| line.starts_with(' ')) {
        let text = line.trim_start();
        let continues = line.len() - text.len() > "  -x, ".len();
        match entries.last_mut() {
            Some(entry) if continues => *entry += &format!(" {text}"),
            _ => entries.push(format!("{text} ")),
        }
    }
    entries.retain(|entry| entry.starts_with(['-', '<', '[']));
    entries
}

/// What a command takes: each flag and whether with a value, each argument by its place, and the values to choose from.
fn command_facts(command: &str, help: &str) -> Facts {
    let mut facts = Facts::new();
    let mut arguments = 0;
    for entry in entries(help) {
        let words = entry.split_whitespace().map(|word| word.trim_end_matches(','));
        let mut names: Vec<_> = words.clone().take_while(|word| word.starts_with('-')).map(String::from).collect();
        if names.is_empty() {
            arguments += 1;
            names.push(format!("argument {arguments}"));
        } else if words.clone().nth(names.len()).is_some_and(|word| word.starts_with('<')) {
            names = names.iter().map(|name| format!("{name} VALUE")).collect();
        }
        let entry = words.collect::<Vec<_>>().join(" ");
        let choices = entry.split_once("[possible values: ").and_then(|(_, rest)| rest.split(']').next());
        for name in names {
            facts.extend(choices.unwrap_or("").split_whitespace().map(|choice| format!("{command}: {name} {choice}")));
            if entry.starts_with('[') {
                facts.insert(format!("{command}: {name} may be left out"));
            }
            facts.insert(format!("{command}: {name}"));
        }
    }
    facts
}

#[test]
fn every_released_command_and_flag_is_kept() {
    let folder = Folder::new();
    let mut released = Facts::new();
    let mut now = Facts::new();
    for page in include_str!("../released/help.txt").split("$ rollcall ").skip(1) {
        let (command, help) = page.split_once('\n').unwrap();
        released.extend(command_facts(command, help));
        now.extend(command_facts(command, &folder.run(&format!("{command} -h")).exits(0).stdout));
    }
    assert!(released.len() > 400 && released.contains("audit run: --protocol VALUE inventory"), "{released:#?}");
    assert_kept(&released, &now);
}

#[test]
fn every_released_route_and_parameter_is_kept() {
    let cluster = Cluster::start(Folder::with_pair());
    let http = Http::new(&cluster);
    let mut released = Facts::new();
    let mut now = Facts::new();
    for line in include_str!("../released/routes.txt").lines() {
        let (_, request) = line.split_once(' ').unwrap();
        let (method, path) = request.split_once(' ').unwrap();
        let body = if path.starts_with("/api/v1/inventory") { "000A\n" } else { "" };
        released.insert(line.into());
        now.insert(format!("{} {request}", http.send(method, path, &[], body.as_bytes()).status().as_u16()));
    }
    assert_kept(&released, &now);
}
