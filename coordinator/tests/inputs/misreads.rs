//! Lists that would be misread without a word, and ordinary ones in unusual dress.

use rollcall_coordinator::gs1::Hints;
use rollcall_coordinator::input::InputError;
use rollcall_coordinator::inventory::{List, ReadOptions, parse, read};

use crate::lists::{A, B};

pub fn list_with(text: &str, change: impl FnOnce(&mut ReadOptions)) -> Result<List, InputError> {
    let mut options = ReadOptions::default();
    options.hints = Hints { filter: Some(3), company_prefix_length: Some(7) };
    change(&mut options);
    parse("f", text.replace("@A", A).replace("@B", B).into(), &options)
}

pub fn list(text: &str) -> Result<List, InputError> {
    list_with(text, |_| ())
}

pub fn epcs(list: &List) -> Vec<String> {
    list.inventory.epcs().iter().map(ToString::to_string).collect()
}

/// A tag's columns, each as `name=value`.
pub fn fields(list: &List, tag: usize) -> Vec<String> {
    let pairs = list.inventory.columns().iter().zip(list.inventory.values(tag));
    pairs.map(|(name, value)| format!("{name}={value}")).collect()
}

/// Worked out by long division, apart from the reader's own way.
fn crc(hex: &str) -> String {
    let bits = hex.chars().flat_map(|digit| (0..4).rev().map(move |bit| digit.to_digit(16).unwrap() >> bit & 1));
    let divide = |rest: u32, bit: u32| if rest & 0x8000 == 0 { rest << 1 | bit } else { (rest << 1 | bit) ^ 0x1_1021 };
    let preset = bits.enumerate().map(|(at, bit)| bit ^ u32::from(at < 16));
    format!("{:04X}", preset.chain([0; 16]).fold(0, divide) ^ 0xFFFF)
}

fn dump(epc: &str) -> String {
    format!("{}3000{epc}", crc(&format!("3000{epc}")))
}

const ORDINARY: [&str; 14] = [
    "Tag:3074 257B F719 4E40 0000 1A85, Count:1\nTag:3074 257B F719 4E40 0000 1A86, Count:2\n",
    "TID=E2801170200011AA22BB33C1;EPC=@A\nTID=E2801170200011AA22BB33C2;EPC=@B\n",
    "EPC: @A\nEPC: @B\n",
    "rssi,epc\n-61,b'@A'\n-62,\"bytearray(b'@B')\"\n",
    "b'0t%{\\xf7\\x19N@\\x00\\x00\\x1a\\x85'\nb'0t%{\\xf7\\x19N@\\x00\\x00\\x1a\\x86'\n",
    "b'@A\\r\\n'\nb'\\x02@B\\n\\x03'\n",
    "ID,Tag\n@A,0x@A\n@B,@B\n",
    "@A,@A\n@B,@B\n",
    "epc,EPC\n@A,@B\n",
    "Item,RFID 1,RFID 2,RFID 3\nBed,,@A\nCot\nBin,@B\n",
    "Etikett #1;Name;Etikett #2\n@A;Bett;@B\n",
    ",EPC,Name\n,@A,Drill\n,@B,Saw\n,Total,2\n",
    "Stock on Monday\n,,@A\n,,@B\n",
    "EPC,TID\n@A,E2801170\n@A,e2801170200011AA22BB33C1\n@A,\n@A,n/a\n@B,E2801170200011AA22BB33C2\n",
];

#[test]
fn labels_bytes_several_columns_and_an_indent_give_the_same_tags() {
    for text in ORDINARY {
        assert_eq!(epcs(&list(text).unwrap_or_else(|error| panic!("{text:?}: {error}"))), [A, B], "{text:?}");
    }
    assert_eq!(fields(&list("Item,RFID 1,RFID 2\nBed,@A,@B\n").unwrap(), 1), ["Item=Bed"]);
    assert_eq!(fields(&list("ID,Tag,Reads\n@A,@A,4\n").unwrap(), 0), ["Reads=4"]);
    assert_eq!(fields(&list(",@A,Drill\n,@B,Saw\n").unwrap(), 0), fields(&list("@A,Drill\n").unwrap(), 0));
    let one_of_two = list_with("RFID 1,RFID 2\n@A,@B\n", |options| options.column = Some("RFID 2".into()));
    assert_eq!(epcs(&one_of_two.unwrap()), [B]);
}

#[test]
fn a_dump_of_the_epc_bank_gives_its_epc_and_says_so() {
    let crc_last = |epc| format!("3400{epc}{}", crc(&format!("3400{epc}")));
    for text in [
        format!("{}\n{}\n", dump(A), dump(B)),
        format!("Tag\n{}\n{}\n", crc_last(A), crc_last(B)),
        format!("{}0000FFFF\n{}00000000\n", dump(A), dump(B)),
        format!("@A\n{}\n@A\n", dump(B)),
    ] {
        let list = list(&text).unwrap();
        assert_eq!(epcs(&list), [A, B], "{text}");
        assert!(list.warnings[0].contains("a CRC and a PC word that check out"));
    }
    assert_eq!(epcs(&list(&format!("0x{}", dump(A))).unwrap()), [dump(A)]);
    let damaged = format!("{}\n{}\nFFFF3000E2000000000000000000A001\n", dump(A), dump(B));
    assert!(list(&damaged).is_err_and(|error| error.line() == Some(3) && error.cause().contains("damaged dump")));
}

#[test]
fn what_only_looks_like_a_list_of_epcs_is_refused_with_its_cause() {
    let differing = format!("ID,Tag\n{}@B,@A\n", "@A,@A\n".repeat(2500));
    for (text, line, cause) in [
        ("Name,Asset Tag\nDrill,00003002\n", 2, "printed asset or library number"),
        ("Inventarnummer\nA0013001\nA0013002\n", 2, "printed asset"),
        ("3900200012345678\n3900200012345679\n", 1, "printed asset"),
        ("EPC\nE004015012AB34C1\n", 2, "a UHF reader cannot hear"),
        ("RFID\nC1:34:AB:12:50:01:04:E0\n", 2, "a UHF reader cannot hear"),
        ("@A\n@B\nE007000012AB34C1\n", 3, "a UHF reader cannot hear"),
        ("@A\n@A@B\n", 2, "run together"),
        ("EPC\n@AE2000000000000000000A001\n", 2, "run together"),
        ("000000000000000000001207000000000000000000001208\n", 1, "run together"),
        ("@A@B@A@B@A@B@A\n", 1, "run together"),
        ("00003000@A\n", 1, "a CRC that is wrong"),
        ("EPC,TID\n@B,E2801103\n@A,E2801101\n@A,E2801102\n", 3, "also on line 4, with another TID"),
        ("EPC:@A,TID:E2801101\nEPC:@A,TID:E2801102\n", 1, "with another TID"),
        ("EPC1,TID1,EPC2,TID2\n@A,E2801101,@B,E2801102\n@B,E2801103\n", 2, "with another TID"),
        ("b'@A\\r\\n'\nb'OK\\r\\n'\n", 2, "not an EPC"),
        ("b'3074257BF7194E4000001A8G'\n", 1, "not an EPC"),
        (&differing, 2502, "`Tag` differs from `ID`"),
    ] {
        let error = list(text).unwrap_err();
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{text:.80?} gave {error}");
    }
}

#[test]
fn the_user_can_vouch_for_short_epcs_and_skip_every_row_of_a_shared_one() {
    let by_column = list_with("Name,Asset Tag\nDrill,00003002\n", |options| options.column = Some("asset tag".into()));
    for list in [by_column, list("Asset Tag\n0x00003002\n"), list("EPC\n00003002\n"), list("RFID tag\n00003002\n")] {
        assert_eq!(epcs(&list.unwrap()), ["00003002"]);
    }
    assert_eq!(epcs(&list("0xE004015012AB34C1").unwrap()), ["E004015012AB34C1"]);
    assert!(list("000A\n000B\n").unwrap().warnings[0].contains("check that they are EPCs"));

    let shared = "EPC,TID\n@A,E2801101\n@B,E2801103\n@A,E2801102\n@A,E2801101\n";
    let rest = list_with(shared, |options| options.skip_bad_rows = true).unwrap();
    assert_eq!((epcs(&rest), rest.reading.bad_rows), (vec![B.into()], 3));
}

#[test]
fn another_column_of_epcs_is_not_left_out_in_silence() {
    for text in ["EPC,Spare\n@A,@B\n", r#"[{"epc": "@A", "Spare": "@B"}]"#] {
        assert!(list(text).unwrap().warnings[0].contains("`Spare` seems to hold EPCs too"), "{text}");
    }
    let others = "EPC,Chip ID,URI\n@A,E2801170200011AA22BB33C1,urn:epc:id:sgtin:0614141.812345.6789\n";
    assert!(list(others).unwrap().warnings.is_empty());
}

#[test]
fn our_own_result_columns_are_not_the_users_data() {
    let result =
        "epc,verdict,reader,zone,last_seen,missing_since,identity,name,list_zone,doubt\n@A,missing,a,Z,,,,Saw,Y,x\n";
    assert_eq!(fields(&list(result).unwrap(), 0), ["name=Saw", "zone=Y"]);
    assert_eq!(fields(&list("epc,verdict,zone\n@A,guilty,Y\n").unwrap(), 0), ["verdict=guilty", "zone=Y"]);
}

/// Reads seeded corruptions of each text. None may panic, and some must be refused.
pub fn survives_corruption(texts: &[&str]) {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut refused = 0;
    for text in texts {
        for _ in 0..300 {
            let mut bytes = text.replace("@A", A).replace("@B", B).into_bytes();
            for _ in 0..rng.usize(1..4) {
                let at = rng.usize(..bytes.len());
                match rng.u8(..4) {
                    0 => bytes.truncate(at + 1),
                    1 => bytes.insert(at, *rng.choice(b"\"'\\{}[],:=\n 0xb").unwrap()),
                    2 => drop(bytes.splice(at..=at, "é".bytes())),
                    _ => bytes[at] = rng.u8(..),
                }
            }
            let mut options = ReadOptions::default();
            options.skip_bad_rows = rng.bool();
            refused += usize::from(parse("f", bytes, &options).is_err());
        }
    }
    assert!(refused > 30 * texts.len(), "{refused}");
}

#[test]
fn no_corruption_of_these_is_a_panic() {
    survives_corruption(&ORDINARY);
    survives_corruption(&[&format!("{}\n{}", dump(A), dump(B)), "RFID\nE004015012AB34C1\n@A@B"]);
}

#[test]
#[ignore = "needs outside data"]
fn outside_data_every_sample_gives_what_is_expected_of_it() {
    let causes = [
        ("asset-numbers", "printed asset"),
        ("hf-uids", "UHF"),
        ("run-together", "run together"),
        ("shared-epc", "TID"),
    ];
    let folder = std::path::Path::new(&std::env::var("ROLLCALL_TEST_DATA").unwrap()).join("inventory");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let samples: Vec<_> = paths.filter(|path| path.extension().unwrap() != "expected").collect();
    assert!(samples.len() >= 32);
    for path in samples {
        let expected = std::fs::read_to_string(path.with_extension("expected")).unwrap();
        match read(&path, &ReadOptions::default()) {
            Ok(list) => assert_eq!(epcs(&list), expected.lines().collect::<Vec<_>>(), "{path:?}"),
            Err(error) => {
                let cause = causes.iter().find(|(name, _)| path.file_stem().unwrap() == *name);
                let is_named = cause.is_none_or(|(_, cause)| error.cause().contains(cause));
                assert!(expected.starts_with("REFUSE") && is_named, "{error}");
            }
        }
    }
}
