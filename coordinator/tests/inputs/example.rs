//! The example warehouse is what the documentation says it is.

use std::path::Path;

use rollcall_coordinator::facility::{Antenna, Facility};
use rollcall_coordinator::inventory::{read, read_placements};
use rollcall_coordinator::plan::Plan;

#[test]
fn every_tag_of_the_warehouse_is_listed_and_within_reach() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/warehouse");
    let facility = Facility::load(&folder.join("facility.toml")).unwrap();
    let list = read(&folder.join("inventory.csv"), &Default::default()).unwrap();
    let world = read_placements(&folder.join("world.csv")).unwrap();
    let plan = Plan::new(&facility);

    assert_eq!((facility.readers().len(), plan.batches().len(), plan.clique().len()), (12, 4, 4));
    assert_eq!((list.inventory.len(), list.inventory.len() - world.tags.len()), (3002, 37));
    assert!(list.warnings.is_empty() && world.warnings.is_empty() && plan.warnings().is_empty());
    assert_eq!(plan.batches(), [&[0, 2, 4, 7, 10][..], &[1, 3, 8, 9], &[5, 11], &[6]]);
    let drawing = facility.floors()[0].drawing.as_ref().unwrap();
    assert_eq!([drawing.width, drawing.depth.round()], [56.0, 33.0]);
    for tag in &world.tags {
        assert!(list.inventory.position(&tag.epc).is_some());
        let reaches = |antenna: &Antenna| antenna.position.unwrap().distance(tag.at) <= antenna.read_range;
        assert!(facility.readers().iter().any(|reader| reader.fields().iter().any(reaches)));
    }
}
