//! The tags in EPCIS events.

use serde_json::value::RawValue;

use super::records::{Flat, Records};
use super::table::EPC;
use super::values::{Value, look};

/// An event's other identifiers name places, classes and containers.
const LISTS: [&str; 4] = ["epclist", "childepcs", "inputepclist", "outputepclist"];

impl<'a> Records<'a> {
    pub(super) fn is_epcis_event(&self, flat: &Flat<'a>) -> bool {
        let has = |key| self.find(&flat.cells, key).is_some();
        let has_list = flat.arrays.iter().any(|&(key, _)| LISTS.contains(&self.table.columns[key].lower.as_str()));
        has("eventtime") || (has_list && has("action"))
    }

    pub(super) fn epcis_event(&mut self, flat: &Flat<'a>) -> Result<bool, String> {
        let is =
            |key, wanted: &str| self.find(&flat.cells, key).is_some_and(|value| value.eq_ignore_ascii_case(wanted));
        let deletes = (is("type", "ObjectEvent") || is("isa", "ObjectEvent")) && is("action", "DELETE");
        let mut has_tags = false;
        for (key, items) in &flat.arrays {
            if !LISTS.contains(&self.table.columns[*key].lower.as_str()) {
                continue;
            }
            if deletes {
                self.delete(items);
            } else {
                has_tags |= self.walk_all(items, EPC, &[])?;
            }
        }
        Ok(has_tags)
    }

    fn delete(&mut self, items: &[&'a RawValue]) {
        self.warn("the tags that an EPCIS event deletes were left out");
        for item in items {
            if let Value::Text(tag) = look(item) {
                self.table.deleted.insert(tag);
            }
        }
    }
}
