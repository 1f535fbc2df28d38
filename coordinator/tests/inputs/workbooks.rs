//! Workbooks in, and lists out and in again.

use std::io::{Cursor, Write};

use rollcall_coordinator::export::{write_inventory_csv, write_inventory_xlsx};
use rollcall_coordinator::inventory::{Inventory, ReadOptions, parse};
use rust_xlsxwriter::{Format, Workbook};
use zip::write::SimpleFileOptions;

use crate::misreads::{epcs, fields};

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

#[test]
fn a_workbook_is_read_as_its_user_sees_it() {
    let mut workbook = Workbook::new();
    let old = workbook.add_worksheet().set_name("Old").unwrap();
    old.write_column(0, 0, ["EPC", "3074257BF7194E4000001A86"]).unwrap();
    let sheet = workbook.add_worksheet().set_name("Stock").unwrap().set_active(true);
    sheet.write_row(2, 1, ["GTIN", "Serial", "Seen", "Took"]).unwrap();
    for (column, number, format) in
        [(1, 614_141_123_452.0, "00000000000000"), (2, 42.0, "000000"), (3, 8.5 / 24.0, "h:mm"), (4, 1.5, "[h]:mm")]
    {
        sheet.write_with_format(3, column, number, &Format::new().set_num_format(format)).unwrap();
    }
    workbook.worksheet_from_index(0).unwrap().set_hidden(true);
    let bytes = workbook.save_to_buffer().unwrap();

    let mut options = ReadOptions::default();
    options.hints = rollcall_coordinator::gs1::Hints { filter: Some(1), company_prefix_length: Some(7) };
    let list = parse("f", bytes.clone(), &options).unwrap();
    assert_eq!(fields(&list, 0), ["GTIN=00614141123452", "Serial=000042", "Seen=08:30:00", "Took=36:00:00"]);
    let identity = rollcall_coordinator::gs1::identity(&list.inventory.epcs()[0]).unwrap();
    assert!(identity.ends_with(".000042") && list.warnings[0].contains("hidden sheets were left out"));
    options.sheet = Some("old".into());
    assert_eq!(epcs(&parse("f", bytes, &options).unwrap()), ["3074257BF7194E4000001A86"]);

    *workbook.worksheet_from_index(1).unwrap() = rust_xlsxwriter::Worksheet::new();
    workbook.worksheet_from_index(1).unwrap().set_active(true);
    let error = parse("f", workbook.save_to_buffer().unwrap(), &ReadOptions::default()).unwrap_err();
    assert_eq!(error.cause(), "only hidden sheets have tags: `Old`");
}

#[test]
fn a_serial_whose_zeros_cannot_be_seen_is_refused() {
    let text = |text: &str| {
        format!("<table:table-cell office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>")
    };
    let number =
        "<table:table-cell office:value-type=\"float\" office:value=\"42\"><text:p>000042</text:p></table:table-cell>";
    let rows = [text("GTIN") + &text("Serial"), text("00614141123452") + number];
    let rows = rows.map(|cells| format!("<table:table-row>{cells}</table:table-row>")).concat();
    let format = "<!-- <number:number number:min-integer-digits=\"6\"/> -->";
    let error = parse("f", ods(&[("Stock", &(rows + format))]), &ReadOptions::default()).unwrap_err();
    assert!(error.cause().contains("may be shown with zeros") && error.remedy().contains("xlsx"), "{error}");
}
