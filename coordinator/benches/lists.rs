//! Time and memory to read large lists, as CSV and as JSON Lines. Each is read in a process of its own.

use std::io::{BufWriter, Write};
use std::process::Command;
use std::time::Instant;

use rollcall_coordinator::inventory::{ReadOptions, read};

fn main() {
    if let Some(path) = std::env::args().find(|arg| arg.ends_with(".list")) {
        let start = Instant::now();
        let list = read(path.as_ref(), &ReadOptions::default()).unwrap();
        let time = start.elapsed();
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim();
        return println!("{:8} rows of {}: {time:.2?}, peak {peak}", list.inventory.len(), list.reading.form);
    }
    for rows in [1_000_000, 10_000_000] {
        measure("name,epc,sku,place\n", rows, |row| {
            format!("\"Item {row}, blue\",3036452148377540{row:08X},NW-{:04},A{}", row % 5000, row % 90)
        });
    }
    measure("", 1_000_000, |row| {
        let data = format!(r#"{{"eventNum":{row},"format":"epc","idHex":"3036452148377540{row:08X}"}}"#);
        format!(r#"{{"data":{data},"timestamp":"2026-03-01T08:00:00.000+0000","type":"CUSTOM"}}"#)
    });
}

fn measure(header: &str, rows: u32, line: impl Fn(u32) -> String) {
    let file = tempfile::NamedTempFile::with_suffix(".list").unwrap();
    let mut out = BufWriter::new(&file);
    write!(out, "{header}").unwrap();
    for row in 0..rows {
        writeln!(out, "{}", line(row)).unwrap();
    }
    drop(out);
    assert!(Command::new(std::env::current_exe().unwrap()).arg(file.path()).status().unwrap().success());
}
