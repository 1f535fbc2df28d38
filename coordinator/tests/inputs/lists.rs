//! Lists and world files are read rightly or refused, never misread.

use std::path::Path;

use rollcall_coordinator::facility::Point;
use rollcall_coordinator::gs1::Hints;
use rollcall_coordinator::input::InputError;
use rollcall_coordinator::inventory::{ReadOptions, parse, read, read_placements};

pub const A: &str = "3074257BF7194E4000001A85";
pub const B: &str = "3074257BF7194E4000001A86";

/// Reads `text` as a file, with `@A` and `@B` standing for two EPCs.
fn through<T>(reader: impl Fn(&Path) -> Result<T, InputError>, text: &str) -> Result<T, InputError> {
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
        "Bestand vom 05.01.2026\nSumme;2\nArtikel;Kennung;Strichcode\nx;@A;4006381333931\ny;@B;4006381333931\n",
        "Stock on Monday\n@A,Drill\n@B,Saw\n",
        "EPC export\n2026-01-05\nTID,Code EPC\nE2801170200011AA22BB33C1,@A\nE2801170200011AA22BB33C2,@B\n",
        "品名,标签\n电钻,@A\n锯,@B\n",
        "Asset tag,Label,Id\n1234,@A,0b9e0c4e-58cc-4372-a567-0e02b2c3d479\n5678,@B,\n",
        "EPC URI,EPC hex\nurn:epc:id:sgtin:0614141.812345.6789,@A\nurn:epc:id:sgtin:0614141.812345.6790,@B\n",
        "Reader,0123456789ABCDEF\nEPC,RSSI,Count\n@A,1,1\nEPC,RSSI,Count\n# more\n@B,1,1\n",
        "(01)80614141123458(21)6789,x\nhttps://id.example.com/01/80614141123458/21/6790,y\n",
        "EPC RSSI\n@A -55\n@B -60\n",
        "\u{FEFF}EPC,Qty\n@A,1\n\u{FEFF}EPC,Qty\n@B,1\nTotal:,2\n\u{1A}",
        "EAN;Seriennummer\n80614141123458;6789\n80614141123458;6790\n",
    ];
    let mut options = ReadOptions::default();
    options.hints = Hints { filter: Some(3), company_prefix_length: Some(7) };
    for text in shapes {
        let inventory = through(|path| read(path, &options), text).unwrap().inventory;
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
    let list =
        through(|path| read(path, &Default::default()), "Stock\nepc\n@A\n@B\n@A\n@B\n@A\n303412345678901000000000\n")
            .unwrap();
    assert_eq!(list.inventory.len(), 3);
    for (text, warning) in
        [("@A\n@B\n000003EC\n", "not as long as most"), ("Tag\nE2801170200011AA22BB33C1\n", "as a TID does")]
    {
        assert!(through(|path| read(path, &Default::default()), text).unwrap().warnings[0].contains(warning));
    }
    let [title, repeats, number] = &list.warnings[..] else { panic!("{:?}", list.warnings) };
    assert!(title.ends_with(":1: `Stock` is above the tags, and was skipped"));
    assert!(repeats.ends_with(&format!(":5: `{A}` is listed again, and counts once (and 2 more like it)")));
    assert!(number.contains(":8: `303412345678901000000000` has only zeros after its 15th digit"));
}

#[test]
fn a_bad_list_is_refused_at_its_line() {
    let cases = [
        ("@A\n\n30G4\n", Some(3), "'G' is not a hex digit"),
        ("@A\n@B0\n", Some(2), "25 hex digits"),
        ("epc,note\n@A,\"two\nlines\"\n3.07E+23,x\n", Some(4), "a spreadsheet has rounded it"),
        ("name,epc\nDrill, red,@A\nSaw,@B\n", Some(2), "the row has 3 cells"),
        ("3.07E+23\n@A\n", Some(1), "rounded"),
        ("3074257BF7194E40000G1A85,Drill\n@A,Saw\n", Some(1), "'G' is not a hex digit"),
        ("1207,Drill\n@A,Saw\n", Some(1), "leading zeros"),
        ("EPC\n1207\n1208\n", Some(2), "leading zeros"),
        ("@A @B\n", Some(1), "any of"),
        ("EPC,Name\n@A,a\nName,Qty,EPC\nc,1,@B\n", Some(3), "the row has 3 cells"),
        ("Name,Place,EPC\nSaw,A1,@A\nBolt,@B\n", Some(3), "in another column"),
        ("010952123456789921100345\n", Some(1), "GTIN and serial"),
        ("@A\n00106141412345678908\n", Some(2), "SSCC"),
        ("3000@A\n", Some(1), "PC word"),
        ("333033363435323134383337373534303030303030334539\n", Some(1), "ASCII text"),
        ("<table><tr><td>@A", None, "HTML"),
        ("Name,TID\nDrill,E2801170200011AA22BB33C1\n", Some(1), "no column holds full EPCs"),
        ("Tag,Name\n036000291452,Drill\n", Some(1), "no column holds full EPCs"),
        ("036000291452\n012345678905\n", Some(1), "no column holds full EPCs"),
        ("GTIN,Name\n09521234567899,Drill\n", Some(1), "serial number"),
        ("GTIN;Serial\n09521234567899;1,001\n", Some(2), "a spreadsheet's work"),
        ("GTIN;Serial\n09521234567899;n/a\n", Some(2), "a spreadsheet's work"),
        ("Alt;Neu\n@A;@B\n", Some(1), "any of `Alt`, `Neu`"),
        ("epc,name\n@A,\"Pipe\n@B,Drill\n", Some(2), "never closes"),
        ("epc,name\n@A,\"Pipe\n@B,Drill 2\"\n", Some(2), "takes in the rows after it"),
        ("@A,@B\n", Some(1), "any of `column 1`, `column 2`"),
        ("@A\nepc\n@B\n", Some(2), "`epc` is not an EPC"),
        ("Column1,Column2\n@A,@B\n", Some(1), "any of `Column1`, `Column2`"),
        ("Old EPC,New EPC\n@A,@B\n", Some(1), "any of `Old EPC`, `New EPC`"),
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
    let world = through(read_placements, "Y;epc;X;z;kind;note\n2;@A;1.5\n-4;@B;3;2;Plain\n2;@A;1,5;0\n").unwrap();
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
        ("epc;x;y\n@A;1,5,0;1\n", 2, "`x` is `1,5,0`"),
        ("epc,x,y\n@A,1,5,2,5\n", 2, "the row has 5 cells"),
        ("epc,x,y,kind\n@A,1,1,gen2\n", 2, "unknown kind `gen2`"),
        ("epc,x,y\n@A,1,1\n@A,1,2\n", 3, "somewhere else, at (1.0, 1.0, 0.0)"),
    ];
    for (text, line, cause) in cases {
        let error = through(read_placements, text).unwrap_err();
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{text:?} gave {error}");
    }
}

#[test]
fn every_sample_gives_what_is_expected_of_it() {
    let causes = [
        ("digital-link", "company prefix length is not given"),
        ("excel-lost-zeros", "csv:4: `981` is a short number, so its leading zeros"),
        ("excel-numeric-cell", "[Sheet]:3: the EPC `3.03412345678901E+23` is stored as a number"),
        ("excel-scientific", "csv:3: `3.03E+23` is not an EPC: a spreadsheet has rounded it to scientific notation"),
        ("gtin-serial", "company prefix length is not given"),
        ("pallet-suffixes", "no column holds full EPCs"),
        ("pure-uris", "filter value is not given"),
        ("zebra-ascii", "ASCII mode off"),
    ];
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/inventory")).unwrap();
    let samples: Vec<_> =
        folder.map(|it| it.unwrap().path()).filter(|it| it.extension().unwrap() != "expected").collect();
    assert_eq!(samples.len(), 21);
    for path in samples {
        let expected = std::fs::read_to_string(path.with_extension("expected")).unwrap();
        match read(&path, &ReadOptions::default()) {
            Ok(list) => assert_eq!(
                list.inventory.epcs().iter().map(|epc| format!("{epc}\n")).collect::<String>(),
                expected,
                "{path:?}"
            ),
            Err(error) => {
                let cause = causes.iter().find(|it| path.file_stem().unwrap() == it.0);
                assert!(
                    expected.starts_with("REFUSE") && cause.is_some_and(|it| error.to_string().contains(it.1)),
                    "{error}"
                );
            }
        }
    }
}

#[test]
fn names_survive_a_legacy_code_page() {
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1252, "Kühlbox für Getränke"),
        (encoding_rs::WINDOWS_1251, "Холодильник для напитков"),
        (encoding_rs::SHIFT_JIS, "飲み物の冷蔵庫と表示ボード"),
    ] {
        let list =
            parse("f", encoding.encode(&format!("name|epc\n{name}|{A}\n")).0.into(), &ReadOptions::default()).unwrap();
        assert_eq!((list.inventory.values(0).next(), list.warnings.len()), (Some(name), 1));
    }
}

#[test]
fn the_first_bad_rows_are_listed_and_the_rest_counted_and_only_skipped_when_asked() {
    let (text, mut options) = (format!("epc\n@A\n{}@B\n", "3.07E+23\n".repeat(3000)), ReadOptions::default());
    let error = through(|path| read(path, &options), &text).unwrap_err().to_string();
    assert!(
        error.contains(":12: ")
            && !error.contains(":13: ")
            && error.contains("2990 more bad rows")
            && error.contains("--skip-bad-rows")
    );
    options.skip_bad_rows = true;
    let list = through(|path| read(path, &options), &text).unwrap();
    assert_eq!((list.inventory.len(), list.reading.bad_rows), (2, 3000));
}

#[test]
fn a_column_can_be_chosen_by_name_or_number() {
    let mut options = ReadOptions::default();
    for (column, text) in [("neu", "Alt,Neu\n@A,@B\n"), ("2", "@A,@B\n"), ("TID", "EPC,TID\n@A,@B\n")] {
        options.column = Some(column.into());
        assert_eq!(through(|path| read(path, &options), text).unwrap().inventory.epcs(), [B.parse().unwrap()]);
    }
    assert!(through(|path| read(path, &options), "Alt,Neu\n@A,@B\n").unwrap_err().cause().ends_with("`Alt`, `Neu`"));
    assert!(parse("f", vec![b'A'; 2 << 20], &options).unwrap_err().cause().contains("longer than the limit"));
}
