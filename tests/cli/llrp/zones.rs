//! The zones of tags that two antennas of one simulated Gen2 reader both reach.

use crate::harness::{Folder, epcs};

const FACILITY: &str = "[[reader]]\nid = 'r'\nread_range = 6\n\
    [[reader.antenna]]\nport = 1\nx = 0\ny = 0\nzone = 'West'\n\
    [[reader.antenna]]\nport = 3\nx = 4\ny = 0\nzone = 'East'\n";

/// The tags that the last of so many audits puts in the east room. Tag number n lies n steps of 2 cm east of the
/// west antenna, so that number 100 is half-way.
fn in_the_east(audits: u32) -> Vec<usize> {
    let folder = Folder::new();
    folder.write("facility.toml", FACILITY);
    folder.write("list.csv", (0..200).map(|tag| format!("AB00{tag:04X}\n")).collect::<String>());
    let places: String = (0..200).map(|tag| format!("AB00{tag:04X},{},0\n", 0.02 * f64::from(tag))).collect();
    folder.write("world.csv", format!("epc,x,y\n{places}"));
    let result = folder.json(&format!(
        "simulate facility.toml --inventory list.csv --world world.csv --hardware gen2 --weak 0 --verdict present \
         --audits {audits}"
    ));
    assert_eq!(result["counts"]["present"], 200);
    let east = result["present"].as_array().unwrap().iter().filter(|tag| tag["zone"] == "East");
    epcs(&east.cloned().collect()).iter().map(|epc| usize::from_str_radix(&epc[4..], 16).unwrap()).collect()
}

#[test]
fn a_tag_between_two_antennas_gets_the_nearer_ones_zone_and_keeps_it() {
    let first = in_the_east(1);
    assert!(first.iter().all(|&tag| tag > 75) && (125..200).all(|tag| first.contains(&tag)), "{first:?}");
    for audits in [2, 3, 8] {
        assert_eq!(in_the_east(audits), first, "after {audits} audits");
    }
}
