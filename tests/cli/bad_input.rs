//! Bad input exits 2, says where and why, and prints no result.

use crate::harness::Folder;

#[track_caller]
fn refused(folder: &Folder, line: &str, phrases: &[&str]) {
    assert_eq!(folder.run(line).exits(2).says(phrases).stdout, "");
}

#[test]
fn a_bad_facility_is_refused_with_its_line() {
    let reader = "[[reader]]\nid = \"a\"\nx = 1\ny = 1\n";
    for (rest, phrases) in [
        ("read_rnage = 3", &["f.toml:5", "read_rnage", "read_range"][..]),
        ("[[reader]]\nid = \"a\"", &["f.toml:6", "a"]),
        ("interferes_with = [\"dock\"]", &["f.toml:5", "dock"]),
        ("read_range = -1", &["f.toml:5", "read_range"]),
        ("read_range = nan", &["f.toml:5", "read_range"]),
        ("interference_range = 2", &["f.toml:5", "interference_range"]),
    ] {
        refused(Folder::new().write("f.toml", format!("{reader}{rest}\n")), "plan f.toml", phrases);
    }
    refused(Folder::new().write("f.toml", "name = \"Empty\"\n"), "plan f.toml", &["f.toml", "[[reader]]"]);
    refused(Folder::new().write("f.toml", "[[reader]]\nid = \"dock\"\n"), "simulate f.toml", &["f.toml", "dock"]);
    refused(&Folder::new(), "plan nowhere.toml", &["nowhere.toml"]);
}

#[test]
fn bad_lists_and_flags_are_refused() {
    let folder = Folder::new();
    folder.write("bad.txt", "3036452148377540000003E9\n3036452148377540000003G9\n").write("good.txt", "AAAA\n");
    refused(&folder, "simulate --inventory bad.txt", &["bad.txt:2", "3036452148377540000003G9"]);
    for flag in ["--missing-rate 1.5", "--loss -0.1", "--capture nan", "--assume-missing-rate 2", "--unlisted 7"] {
        refused(&folder, &format!("simulate {flag}"), &[flag.split(' ').next().unwrap(), "from 0 to 1"]);
    }
    refused(&folder, "simulate --grid 0x3", &["--grid"]);
    refused(&folder, "simulate --tags 5 --world world.csv", &["--world"]);
    refused(&folder, "simulate good.txt", &["--inventory"]);
    refused(&folder, "simulate --string-length 97", &["--string-length", "1 to 96"]);
    refused(&folder, "simulate --inventory good.txt --trace good.txt", &["good.txt", "overwritten"]);
    assert_eq!(folder.read("good.txt"), "AAAA\n");
    refused(&folder, "agent --reader a --radio ftp://127.0.0.1:1", &["ftp://"]);
}

#[test]
fn a_site_past_the_limits_is_refused_before_it_is_built() {
    refused(&Folder::new(), "simulate --tags 999999999999", &["20000000"]);
    refused(&Folder::new(), "simulate --grid 100000x100000", &["readers"]);
}
