//! Workbooks in, and lists out and in again.

use std::io::{Cursor, Write};

use rollcall_coordinator::export::{write_inventory_csv, write_inventory_xlsx};
use rollcall_coordinator::inventory::{Inventory, ReadOptions, parse};
use zip::write::SimpleFileOptions;

const EPC: &str = "3074257BF7194E4000001A85";

fn ods(sheets: &[(&str, &str)]) -> Vec<u8> {
    let tables: String =
        sheets.iter().map(|(name, rows)| format!("<table:table table:name=\"{name}\">{rows}</table:table>")).collect();
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"
    );
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    for (name, text) in
        [("mimetype", kind), ("META-INF/manifest.xml", "<manifest:manifest/>"), ("content.xml", &content)]
    {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn row(text: &str, repeats: u32) -> String {
    let cell = format!(
        "<table:table-cell table:number-columns-repeated=\"{repeats}\" office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>"
    );
    format!("<table:table-row table:number-rows-repeated=\"{repeats}\">{cell}</table:table-row>")
}

#[test]
fn the_one_sheet_with_tags_is_read_and_two_are_a_question() {
    let (mut options, tags) = (ReadOptions::default(), row("EPC", 1) + &row(EPC, 1));
    let list =
        parse("f", ods(&[("Notes", &row("Counted on Monday", 1)), ("Empty", ""), ("Stock", &tags)]), &options).unwrap();
    assert_eq!((list.inventory.epcs(), list.reading.sheet.as_deref()), (&[EPC.parse().unwrap()][..], Some("Stock")));
    let both = ods(&[("North", &tags), ("South", &row("B1C4", 1))]);
    let error = parse("f", both.clone(), &options).unwrap_err();
    assert!(error.cause().ends_with("`North`, `South`") && error.remedy().contains("--sheet"));
    options.sheet = Some("south".into());
    assert_eq!(parse("f", both, &options).unwrap().inventory.epcs(), ["B1C4".parse().unwrap()]);
}

#[test]
fn a_workbook_that_unpacks_past_the_limits_is_refused() {
    let mut overstated = ods(&[("Stock", &row(EPC, 1))]);
    let entry = overstated.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    overstated[entry + 24..entry + 28].copy_from_slice(&(600u32 << 20).to_le_bytes());
    for bytes in [overstated, ods(&[("Stock", &row(EPC, 9000))])] {
        assert!(parse("f", bytes, &ReadOptions::default()).unwrap_err().cause().contains("past the limits"));
    }
}

#[test]
fn a_damaged_workbook_is_never_a_panic() {
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(0), 0);
    for whole in [
        &include_bytes!("../data/inventory/chainway-export.xls")[..],
        include_bytes!("../data/inventory/handheld-export.xlsx"),
    ] {
        for _ in 0..300 {
            let mut bytes = whole.to_vec();
            (0..8).for_each(|_| bytes[rng.usize(..whole.len())] = rng.u8(..));
            refused += usize::from(parse("f", bytes, &ReadOptions::default()).is_err());
        }
    }
    assert!(refused > 200);
}

#[test]
fn an_exported_list_imports_again_as_it_was() {
    let mut list = Inventory::with_columns(vec!["name".into(), "=note".into()]);
    let names = ["Kühlbox, \"groß\"", "=1+1", "-5", "@home", "two\nlines"];
    for (epc, name) in [EPC, "1207", "000000000000000000001207", "12E4", "0360002914520000"].into_iter().zip(names) {
        list.push(epc.parse().unwrap(), &[name, "x"]);
    }
    let (mut csv, mut xlsx) = (Vec::new(), Vec::new());
    write_inventory_csv(&list, &mut csv).and(write_inventory_xlsx(&list, &mut xlsx)).unwrap();
    assert!(csv.starts_with("\u{FEFF}epc,name,'=note\n".as_bytes()));
    for bytes in [csv, xlsx] {
        let again = parse("f", bytes, &ReadOptions::default()).unwrap().inventory;
        assert_eq!((again.epcs(), again.columns()), (list.epcs(), list.columns()));
        assert_eq!((0..5).flat_map(|tag| again.values(tag).next()).collect::<Vec<_>>(), names);
    }
}
