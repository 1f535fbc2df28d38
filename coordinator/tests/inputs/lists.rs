//! Lists and world files are read rightly or refused, never misread.

use std::path::Path;

use rollcall_coordinator::facility::Point;
use rollcall_coordinator::input::InputError;
use rollcall_coordinator::inventory::{read, read_placements};

const A: &str = "3074257BF7194E4000001A85";
const B: &str = "3074257BF7194E4000001A86";

/// Reads `text` as a file, with `@A` and `@B` standing for two EPCs.
fn through<T>(reader: fn(&Path) -> Result<T, InputError>, text: &str) -> Result<T, InputError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text.replace("@A", A).replace("@B", B)).unwrap();
    reader(file.path())
}

#[test]
fn usual_shapes_give_the_same_tags() {
    let shapes = [
        "@A\n@B",
        "\u{FEFF}\r\n  @A \r\n\r\n\"@B\",\r\n",
        "3074257bf7194e4000001a85\r@B\r",
        "EPC\n@A\n@B\n",
        "name;Epc\n;\n1,5 l;@A\nb;@B;;\n",
        "\"name, long\"\t\"epc\"\n\t@A\nb\t@B\n",
        "sep=|\nStock on Monday\n\nepc | name\n@A | a\n@B\n",
    ];
    for text in shapes {
        let inventory = through(|path| read(path, &Default::default()), text).unwrap().inventory;
        assert_eq!(inventory.epcs(), [A.parse().unwrap(), B.parse().unwrap()], "{text:?}");
    }
}

#[test]
fn other_columns_travel_with_their_tag() {
    let text = "name,epc,,name\n\"Pipe, 2\"\"\nsteel\",@A,x,12\" long\n\"Jumbo\" box,@B\n";
    let inventory = through(|path| read(path, &Default::default()), text).unwrap().inventory;
    assert_eq!(inventory.columns(), ["name", "column 3", "name 4"]);
    assert_eq!(inventory.values(0).collect::<Vec<_>>(), ["Pipe, 2\"\nsteel", "x", "12\" long"]);
    assert_eq!(inventory.values(1).collect::<Vec<_>>(), ["\"Jumbo\" box", "", ""]);
}

#[test]
fn each_kind_of_oddity_gets_one_warning() {
    let list = through(|path| read(path, &Default::default()), "Stock\nepc\n@A\n@B\n@A\n@B\n@A\n1234\n").unwrap();
    assert_eq!(list.inventory.len(), 3);
    let [title, repeats, number] = &list.warnings[..] else { panic!("{:?}", list.warnings) };
    assert!(title.ends_with(":1: `Stock` is above the header, and was skipped"));
    assert!(repeats.ends_with(&format!(":5: `{A}` is listed again, and counts once (and 2 more like it)")));
    assert!(number.contains(":8: `1234` is a short, all-digit EPC"));
}

#[test]
fn a_bad_list_is_refused_at_its_line() {
    let cases = [
        ("@A\n\n30G4\n", Some(3), "'G' is not a hex digit"),
        ("@A\n@B0\n", Some(2), "25 hex digits"),
        ("epc,note\n@A,\"two\nlines\"\n3.07E+23,x\n", Some(4), "a spreadsheet has rounded it"),
        ("epc,name\n,Drill\n", Some(2), "the row has no EPC"),
        ("epc,name\n@A,Drill, red\n", Some(2), "the row has 3 cells, but the header names 2"),
        ("epc,name\n@A,\"Pipe\n@B,Drill\n", Some(2), "never closes"),
        ("epc,name\n@A,\"Pipe\n@B,Drill 2\"\n", Some(2), "takes in the rows after it"),
        ("tag;name\n@A;Drill\n", Some(1), "no column is named `epc`"),
        ("@A,@B\n", Some(1), "no column is named `epc`"),
        ("@A\nepc\n@B\n", Some(2), "`epc` is not an EPC"),
        ("epc,EPC\n@A,@B\n", Some(1), "columns 1 and 2 are both named `epc`"),
        ("epc,name\n", None, "the list has no tags"),
        ("", None, "the list has no tags"),
    ];
    for (text, line, cause) in cases {
        let error = through(|path| read(path, &Default::default()), text).unwrap_err();
        assert!(error.line() == line && error.cause().contains(cause), "{text:?} gave {error}");
    }
}

#[test]
fn jumbled_text_is_never_a_panic() {
    let pieces = ["epc", "x", "y", "@A", "@B", "1", ",", ",", ";", "\t", "\n", "\n", "\r", "\"", " ", "é"];
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..1500 {
        let body: String = (0..rng.usize(..14)).filter_map(|_| rng.choice(pieces)).collect();
        let text = format!("{}{body}", ["", "epc,x,y\n"][round % 2]);
        let _ = through(|path| read(path, &Default::default()), &text);
        let _ = through(read_placements, &text);
    }
}

#[test]
fn a_world_gives_places_and_kinds() {
    let world = through(read_placements, "Y;epc;X;z;kind;note\n2;@A;1.5\n-4;@B;3;2;Plain\n2;@A;1.5;0\n").unwrap();
    let tags: Vec<_> = world.tags.iter().map(|tag| (tag.epc.to_string(), tag.at, tag.plain)).collect();
    let (first, second) = (Point { x: 1.5, y: 2.0, z: 0.0 }, Point { x: 3.0, y: -4.0, z: 2.0 });
    assert_eq!(tags, [(A.to_owned(), first, false), (B.to_owned(), second, true)]);
    assert!(world.warnings[0].contains("counts once") && world.warnings[1].contains("ignoring `note`"));
    assert!(through(read_placements, "epc,x,y\n").unwrap().tags.is_empty());
}

#[test]
fn a_bad_world_is_refused_at_its_line() {
    let cases = [
        ("@A\n", 1, "no column is named `epc`"),
        ("epc,x\n", 1, "no column is named `y`"),
        ("epc,x,y\n@A,1\n", 2, "`y` is empty"),
        ("epc,x,y\n@A,NaN,1\n", 2, "`x` is `NaN`"),
        ("epc;x;y\n@A;1,5;1\n", 2, "`x` is `1,5`"),
        ("epc,x,y\n@A,1,5,2,5\n", 2, "the row has 5 cells"),
        ("epc,x,y,kind\n@A,1,1,gen2\n", 2, "unknown kind `gen2`"),
        ("epc,x,y\n@A,1,1\n@A,1,2\n", 3, "somewhere else, at (1.0, 1.0, 0.0)"),
    ];
    for (text, line, cause) in cases {
        let error = through(read_placements, text).unwrap_err();
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{text:?} gave {error}");
    }
}
