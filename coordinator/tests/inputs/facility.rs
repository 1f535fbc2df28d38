//! Facility files give the right readers, or name the line at fault.

use rollcall_coordinator::facility::{Antenna, Facility, MAX_DRAWING_BYTES, MAX_READERS, Point, Reader};
use rollcall_coordinator::input::InputError;
use rollcall_coordinator::plan::Plan;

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

const STOREYS: &str = r#"[[floor]]
id = "ground"
image = "ground.png"
width = 60

[[floor]]
id = "upper"

[[reader]]
id = "hall"
formerly = ["h1"]
floor = "ground"
x = 4
y = 5
zone = "Hall"
read_range = 4
reference = "AAAA"

[[reader.antenna]]
port = 1

[[reader.antenna]]
port = 32
x = 30
z = 6
floor = "upper"
zone = "Loft"
read_range = 2
reference = "BBBB"

[[reader]]
id = "door"
floor = "upper"
x = 50
y = 5
"#;

/// 1,120 by 660 pixels.
const PNG: &[u8] = include_bytes!("../../../examples/warehouse/ground.png");

/// The segments of a JPEG of 400 by 100 pixels, with this Exif orientation.
fn jpeg(orientation: u8) -> Vec<u8> {
    let exif = b"\xFF\xD8\xFF\xE1\x00\x22Exif\0\0MM\0\x2A\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0";
    let frame = b"\xFF\xC0\x00\x0B\x08\x00\x64\x01\x90\x01\x01\x11\x00\xFF\xD9";
    [&exif[..], &[orientation], &[0; 6], frame].concat()
}

fn with_drawing(text: &str, drawing: &[u8]) -> Result<Facility, InputError> {
    Facility::parse_with("f.toml", text, |_| Ok(drawing.to_vec()))
}

#[test]
fn an_antenna_takes_what_it_leaves_out_from_its_reader() {
    let site = with_drawing(STOREYS, PNG).unwrap();
    let hall = &site.readers()[0];
    let [near, far] = &hall.antennas[..] else { panic!("expected two antennas") };
    assert_eq!(*near, Antenna::of(hall, 1));
    assert_eq!((near.read_range, near.interference_range, near.floor.as_deref()), (4.0, 6.0, Some("ground")));
    assert_eq!(far.position, Some(Point { x: 30.0, y: 5.0, z: 6.0 }));
    assert_eq!((far.read_range, far.interference_range, far.floor.as_deref()), (2.0, 3.0, Some("upper")));
    assert_eq!([hall.zone_at(1), hall.zone_at(32)], [Some("Hall"), Some("Loft")]);
    assert_eq!(hall.zones_in_words().unwrap(), "Hall; Loft");
    let references: Vec<_> = hall.references().map(|(port, epc)| format!("{port} {epc}")).collect();
    assert_eq!(references, ["0 AAAA", "32 BBBB"]);
    assert_eq!((site.resolve("h1"), site.index_of("h1"), site.present_id("h1")), (Some(0), None, "hall"));
}

#[test]
fn a_reader_may_give_only_the_coordinate_that_its_antennas_share() {
    for (shared, own) in [("x", "y"), ("y", "x")] {
        let text = format!("[[reader]]\nid = 'a'\n{shared} = 3\n[[reader.antenna]]\nport = 1\n{own} = 3\n");
        let site = Facility::parse("f.toml", &text).unwrap();
        assert_eq!(site.readers()[0].position, Some(Point { x: 3.0, y: 3.0, z: 0.0 }));
    }
}

#[test]
fn antennas_alone_decide_interference() {
    let edges = |from: &str, to: &str| Plan::new(&with_drawing(&STOREYS.replace(from, to), PNG).unwrap()).edges().len();
    assert_eq!(edges("x = 50", "x = 50"), 0);
    assert_eq!(edges("x = 50", "x = 38"), 1, "near the far antenna");
    assert_eq!(edges("x = 50", "x = 40"), 0, "too far below it");
    assert_eq!(edges("x = 50", "x = 4"), 1, "a floor shields nothing");
    assert_eq!(edges("x = 4\n", "x = 50\n"), 1);
    assert_eq!(edges("x = 4\n", "x = 50\nenabled = false\n"), 0);
    let away = STOREYS.replace("x = 4\n", "x = 50\n").replace("port = 1\n", "port = 1\nx = 4\n");
    assert_eq!(Plan::new(&with_drawing(&away, PNG).unwrap()).edges(), [], "the reader's own place does not count");
}

#[test]
fn each_fault_of_an_antenna_a_floor_or_a_former_id_is_reported_at_its_line() {
    let cases = [
        ("port = 32", "port = 33", "23: reader `hall` has an antenna at port 33"),
        ("port = 32", "port = 0", "23: reader `hall` has an antenna at port 0"),
        ("port = 32", "port = 1", "23: reader `hall` has two antennas at port 1"),
        ("port = 32", "", "22: the key `port` is missing"),
        ("x = 30", "x = nan", "24: the `x` of antenna 32 of reader `hall` is NaN"),
        ("x = 4\ny = 5", "\n", "24: antenna 32 of reader `hall` has only part of a position"),
        ("read_range = 2", "read_range = -2", "28: the `read_range` of antenna 32 of reader `hall` is -2.0"),
        ("read_range = 2", "interference_range = 3", "28: the `interference_range` of antenna 32"),
        ("read_range = 2", "read_rang = 2", "28: unknown key `read_rang`\n  Did you mean `read_range`?"),
        ("BBBB", "AAAA", "29: reader `hall` has one reference tag twice"),
        ("floor = \"ground\"", "floor = \"grund\"", "12: reader `hall` is on floor `grund`, but no floor has"),
        ("floor = \"ground\"", "", "10: reader `hall` is on no floor"),
        ("id = \"upper\"", "id = \"ground\"", "7: the floor ID `ground` is repeated"),
        ("id = \"upper\"", "id = \"\"", "7: a floor's ID is empty"),
        ("width = 60", "", "3: the drawing of floor `ground` needs a `width`"),
        ("width = 60", "width = 0", "4: the drawing of floor `ground` needs a `width`"),
        ("width = 60", "width = nan", "4: the drawing of floor `ground` needs a `width`"),
        ("[\"h1\"]", "[\"door\"]", "11: reader `hall` was formerly `door`, but that ID belongs to reader `door`"),
        ("x = 50", "x = 50\nformerly = ['h1']", "35: reader `door` was formerly `h1`, but that ID belongs to"),
        ("x = 50", "x = 50\ninterferes_with = ['h1']", "35: reader `door` interferes with `h1`, but no reader has"),
    ];
    for (from, to, expected) in cases {
        let error = with_drawing(&STOREYS.replace(from, to), PNG).unwrap_err().to_string();
        assert!(error.starts_with(&format!("f.toml:{expected}")), "{to}: {error}");
    }
}

#[test]
fn a_drawing_is_known_by_its_content_and_keeps_its_proportions() {
    let drawing = |bytes: &[u8]| {
        let drawing = with_drawing(STOREYS, bytes).unwrap().floors()[0].drawing.clone().unwrap();
        (drawing.media_type, drawing.depth.round())
    };
    assert_eq!(drawing(PNG), ("image/png", 35.0));
    assert_eq!(drawing(&jpeg(1)), ("image/jpeg", 15.0));
    assert_eq!(drawing(&jpeg(6)), ("image/jpeg", 240.0));

    let cause = |bytes: &[u8]| with_drawing(STOREYS, bytes).unwrap_err().to_string();
    assert!(cause(b"<svg xmlns='http://www.w3.org/2000/svg'/>").contains("neither PNG nor JPEG"));
    let mut vast = PNG.to_vec();
    vast[16..24].fill(0x7F);
    assert!(cause(&vast).contains("the limit is 50 million"));
    for whole in [PNG, &jpeg(6)] {
        for length in 0..whole.len() - 4 {
            assert!(cause(&whole[..length]).starts_with("f.toml:3: cannot use the drawing `ground.png`"));
        }
    }
}

#[test]
fn a_drawing_is_read_from_beside_the_file_up_to_its_limit() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("f.toml");
    std::fs::write(&file, STOREYS).unwrap();
    assert!(Facility::load(&file).unwrap_err().cause().contains("`ground.png`: there is no such file"));
    let load = |size: u64| {
        let mut padded = PNG.to_vec();
        padded.resize(size as usize, 0);
        std::fs::write(folder.path().join("ground.png"), padded).unwrap();
        Facility::load(&file)
    };
    assert!(load(MAX_DRAWING_BYTES).is_ok());
    assert!(load(MAX_DRAWING_BYTES + 1).unwrap_err().cause().contains("the limit of 5 MiB"));
}
