//! Settings come from defaults, then a file, then the environment, then flags.

use crate::harness::Folder;

#[test]
fn each_layer_overrides_the_one_before() {
    let folder = Folder::new();
    folder.write("c.toml", "protocol = \"ismti\"\n");
    let protocol =
        |env: &str, flags: &str| folder.json(&format!("{env} simulate --tags 9 {flags}"))["protocol"].clone();
    assert_eq!(protocol("ROLLCALL_UNRELATED=1", "--config c.toml"), "ismti");
    assert_eq!(protocol("ROLLCALL_CONFIG=c.toml", ""), "ismti");
    assert_eq!(protocol("ROLLCALL_PROTOCOL=inventory", "--config c.toml"), "inventory");
    assert_eq!(protocol("ROLLCALL_PROTOCOL=inventory", "--config c.toml --protocol ssmti"), "ssmti");
}

#[test]
fn the_air_model_is_a_setting() {
    let folder = Folder::new();
    folder.write("c.toml", "[air]\nsegment_ms = 1.2\nshort_slot_ms = 0.2\n");
    let ms = |line: &str| folder.json(&format!("{line} --tags 500 --protocol ssmti"))["air"]["ms"].as_f64().unwrap();
    assert!((ms("simulate") - 2.0 * ms("ROLLCALL_AIR_BIT_MS=0.0125 simulate --config c.toml")).abs() < 1e-6);
}

#[test]
fn a_bad_setting_is_blamed_on_its_source() {
    let folder = Folder::new();
    folder.write("typo.toml", "seed = 1\nprotocl = \"ismti\"\n").write("range.toml", "\n[air]\nbit_ms = -1\n");
    folder.run("simulate --config typo.toml").exits(2).says(&["typo.toml:2", "protocol"]);
    folder.run("simulate --config range.toml").exits(2).says(&["range.toml:3", "air.bit_ms"]);
    folder.run("simulate --config absent.toml").exits(2).says(&["absent.toml"]);
    folder.run("ROLLCALL_LOSS=3 simulate").exits(2).says(&["ROLLCALL_LOSS", "0 to 1"]);
    folder.run("ROLLCALL_SEED=x simulate").exits(2).says(&["ROLLCALL_SEED"]);
    folder.run("simulate --log loud").exits(2).says(&["loud"]);
}
