//! Facility files give the right readers, or name the line at fault.

use rollcall_coordinator::facility::{Facility, MAX_READERS, Point, Reader};

const SITE: &str = r#"name = "North"
plain_tags = true
[defaults]
read_range = 4

[[reader]]
id = "aisle-1"
x = 4
y = -2.5
z = 3
zone = "Aisle 1"

[[reader]]
id = "dock"
read_range = 10
enabled = false
interferes_with = ["aisle-1"]
"#;

#[test]
fn a_file_gives_its_readers_with_defaults_filled_in() {
    for text in [SITE.to_owned(), format!("\u{FEFF}{}", SITE.replace('\n', "\r\n"))] {
        let site = Facility::parse("f.toml", &text).unwrap();
        assert_eq!((site.name(), site.plain_tags(), site.index_of("dock")), ("North", true, Some(1)));
        let [aisle, dock] = site.readers() else { panic!("expected two readers") };
        assert_eq!(aisle.position, Some(Point { x: 4.0, y: -2.5, z: 3.0 }));
        assert_eq!((aisle.read_range, aisle.interference_range, aisle.zone.as_deref()), (4.0, 6.0, Some("Aisle 1")));
        assert_eq!((dock.read_range, dock.interference_range, dock.enabled), (10.0, 15.0, false));
        let error = site.require_positions().unwrap_err().to_string();
        assert!(error.starts_with("f.toml:14: reader `dock` has no position"), "{error}");
    }
}

#[test]
fn each_fault_is_reported_at_its_line() {
    let cases = [
        ("read_range = 10", "read_rnage = 10", "15: unknown key `read_rnage`\n  Did you mean `read_range`?"),
        ("[[reader]]", "[[readers]]", "6: unknown key `readers`\n  Did you mean `reader`?"),
        ("\"dock\"", "\"aisle-1\"", "14: the reader ID `aisle-1` is repeated"),
        ("\"dock\"", "\" \"", "14: a reader's ID is empty"),
        ("\"dock\"", "\"a\\u001b\"", "14: the reader ID `a\\u{1b}` has a control character"),
        ("\"dock\"", "7", "14: expected text, found integer `7`"),
        ("id = \"dock\"", "", "13: the key `id` is missing"),
        ("[\"aisle-1\"]", "[\n\"aisle1\"]", "18: reader `dock` interferes with `aisle1`, but no reader has that ID"),
        ("[\"aisle-1\"]", "[\"dock\"]", "17: reader `dock` names itself"),
        ("= 10", "= -1", "15: the `read_range` of reader `dock` is -1.0"),
        ("= 10", "= nan", "15: the `read_range` of reader `dock` is NaN"),
        ("= 10", "= \"10 m\"", "15: expected a number, found string \"10 m\""),
        ("read_range = 4", "interference_range = inf", "4: the `interference_range` of [defaults] is inf"),
        ("read_range = 4", "interference_range = 9", "15: the `interference_range` of reader `dock`, 9.0, is below"),
        ("z = 3", "interference_range = 3", "10: the `interference_range` of reader `aisle-1`, 3.0, is below"),
        ("y = -2.5", "", "8: reader `aisle-1` has only part of a position"),
        ("-2.5", "-inf", "9: the `y` of reader `aisle-1` is -inf"),
        ("z = 3", "enabled = false", " every reader is disabled"),
        (SITE, "", " there are no readers"),
    ];
    for (from, to, expected) in cases {
        let error = Facility::parse("f.toml", &SITE.replace(from, to)).unwrap_err().to_string();
        assert!(error.starts_with(&format!("f.toml:{expected}")), "{error}");
    }
}

#[test]
fn damage_anywhere_in_a_file_is_never_a_panic() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let mut text: Vec<char> = SITE.chars().collect();
        for _ in 0..3 {
            let at = rng.usize(..text.len());
            text[at] = rng.choice("[]{}\"'=.,-#\n\r\0é9 ".chars().collect::<Vec<_>>()).unwrap();
        }
        if let Err(error) = Facility::parse("f.toml", &String::from_iter(text)) {
            assert_eq!(error.to_string().lines().count(), 2, "{error}");
        }
    }
}

#[test]
fn a_grid_has_readers_eight_metres_apart() {
    let grid = Facility::grid(4, 8).unwrap();
    assert_eq!(grid.readers().len(), 32);
    assert_eq!(grid.readers()[31], Reader::at("r3-7", 28.0, 60.0, 6.0, 9.0));
}

#[test]
fn too_many_readers_or_none_are_refused() {
    for (cols, rows) in [(0, u32::MAX), (129, 128), (u32::MAX, u32::MAX)] {
        assert!(Facility::grid(cols, rows).unwrap_err().remedy().contains("from 1 to 16384"));
    }
    let error = Facility::parse("f.toml", &"[[reader]]\n".repeat(MAX_READERS + 1)).unwrap_err();
    assert_eq!(error.cause(), "there are 16385 readers, and the limit is 16384");
}

#[test]
fn a_reference_tag_is_an_epc_of_one_reader() {
    let parse = |first: &str, second: &str| {
        let text =
            format!("[[reader]]\nid = 'a'\nreference = '{first}'\n[[reader]]\nid = 'b'\nreference = '{second}'\n");
        Facility::parse("f.toml", &text)
    };
    let facility = parse("3036 4521 4837 7540 0000 03e9", "urn:epc:tag:sgtin-96:1.9521234.056789.1002").unwrap();
    let references = facility.readers().iter().map(|reader| reader.reference.as_ref().unwrap().to_string());
    assert_eq!(Vec::from_iter(references), ["3036452148377540000003E9", "3036452148377540000003EA"]);
    for (second, cause) in [("ABCD", "have one reference tag"), ("shelf", "is not an EPC"), ("", "is not an EPC")] {
        let error = parse("abcd", second).unwrap_err().to_string();
        assert!(error.starts_with("f.toml:6") && error.contains(cause), "{error}");
    }
}
