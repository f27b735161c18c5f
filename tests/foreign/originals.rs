//! Files that the tools themselves wrote. They are not ours to ship, so they lie beside the project.

use std::path::Path;

use crate::foreign::{Converted, succeed, valid};

#[test]
#[ignore = "needs ../shared"]
fn the_tools_own_files_have_their_counts() {
    let shared = std::env::var("SESC_SHARED").unwrap_or_else(|_| "../shared".to_owned());
    let read = |name: &str| {
        std::fs::read_to_string(Path::new(&shared).join("interchange").join(name)).unwrap()
    };
    let expected: serde_json::Map<_, _> = serde_json::from_str(&read("expected.json")).unwrap();
    for (name, count) in expected {
        let Converted { source, .. } = Converted::new(&read(&name));
        assert_eq!(valid(&source), count.as_u64(), "{name}");
        if count.is_u64() {
            let [written, _] = succeed("convert", &source, &["--to", "sestopy-xml"]);
            assert_eq!(valid(&written), count.as_u64(), "{name} by way of SESToPy XML");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_files_of_ms4_me_odme_and_greatspn_have_their_structures() {
    let shared = std::env::var("SESC_SHARED").unwrap_or_else(|_| "../shared".to_owned());
    for folder in ["ms4me/ses", "ms4me/pes", "odme", "greatspn"] {
        for entry in Path::new(&shared).join("interchange").join(folder).read_dir().unwrap() {
            let path = entry.unwrap().path();
            let expected = match path.file_name().unwrap().to_str().unwrap() {
                "IoTSmartAppBase.pes" => 729,
                "IoTSmartApp.pes" => 27,
                "IoTSmartApp.ses" => 9,
                "runway.xml" => 3,
                "dynamic.xml" => 30,
                _ => 1,
            };
            let mut sesc = assert_cmd::Command::new(crate::binary());
            let output = sesc.args(["space", "--json"]).arg(&path).output().unwrap();
            let space: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            assert_eq!(space["structures"], expected, "{}", path.display());
        }
    }
}
