//! Time and memory to read a million and ten million rows of CSV. Each is read in a process of its own.

use std::io::{BufWriter, Write};
use std::process::Command;
use std::time::Instant;

use rollcall_coordinator::inventory::{ReadOptions, read};

fn main() {
    if let Some(path) = std::env::args().find(|arg| arg.ends_with(".csv")) {
        let start = Instant::now();
        let tags = read(path.as_ref(), &ReadOptions::default()).unwrap().inventory.len();
        let (time, status) = (start.elapsed(), std::fs::read_to_string("/proc/self/status").unwrap_or_default());
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim();
        return println!("{tags:8} rows of four columns: {time:.2?}, peak {peak}");
    }
    for rows in [1_000_000, 10_000_000] {
        let file = tempfile::NamedTempFile::with_suffix(".csv").unwrap();
        let mut out = BufWriter::new(&file);
        writeln!(out, "name,epc,sku,place").unwrap();
        for row in 0..rows {
            writeln!(out, "\"Item {row}, blue\",3036452148377540{row:08X},NW-{:04},A{}", row % 5000, row % 90).unwrap();
        }
        drop(out);
        assert!(Command::new(std::env::current_exe().unwrap()).arg(file.path()).status().unwrap().success());
    }
}
