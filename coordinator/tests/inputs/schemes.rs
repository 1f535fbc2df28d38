//! GS1's schemes, against a library that shares no code with ours.

use std::process::Command;

use rollcall_coordinator::gs1::{Hints, Identity, read_epc};

#[test]
#[ignore = "needs epcpy"]
fn every_scheme_is_read_and_written_as_epcpy_does() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers/epc_vectors.py");
    let output = Command::new("python3").arg(script).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let vectors = String::from_utf8(output.stdout).unwrap();
    assert_eq!(vectors.lines().count(), 480);
    for line in vectors.lines() {
        let [hex, pure, tag] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let epc = hex.parse().unwrap();
        let identity = Identity::of(&epc).unwrap_or_else(|| panic!("{line}"));
        assert_eq!([identity.pure_uri(), identity.tag_uri()], [pure, tag]);
        assert_eq!(read_epc(tag, Hints::default()).as_ref(), Ok(&epc), "{line}");
        assert_eq!(read_epc(pure, identity.hints()), Ok(epc), "{line}");
    }
}
