use std::fs;
use std::path::Path;

use super::decode::DecodeError;
use super::*;

const TEXT: &str = "// Größe €\nconst a = 1;\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_text_and_can_be_kept() {
    for text in [TEXT.to_owned(), TEXT.replace('\n', "\r\n")] {
        let mut saved = vec![encoding_rs::WINDOWS_1252.encode(&text).0.into_owned()];
        for text in [text.clone(), format!("\u{FEFF}{text}")] {
            saved.extend([
                utf16(&text, u16::to_le_bytes),
                utf16(&text, u16::to_be_bytes),
                text.into_bytes(),
            ]);
        }
        for bytes in saved {
            assert_eq!(decode(&bytes).as_deref(), Ok(TEXT));
            assert_eq!(encode_like(&bytes, TEXT), bytes);
        }
    }
}

#[test]
fn an_xml_declaration_names_the_encoding_unless_the_bytes_are_utf8() {
    let xml = |encoding: &str, name: &[u8]| {
        [format!("<?xml version='1.0' encoding='{encoding}'?>").as_bytes(), name].concat()
    };
    assert!(decode(&xml("windows-1251", b"\xC4\xE0")).unwrap().ends_with("Да"));
    assert!(decode(&xml("UTF-16", "Да".as_bytes())).unwrap().ends_with("Да"));
    assert_eq!(decode(&xml("x", b"\xC4")), Err(DecodeError::UnknownEncoding("x".into())));
}

#[test]
fn what_is_not_text_is_refused() {
    assert_eq!(decode(b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), Err(DecodeError::Binary));
    assert_eq!(decode(b"PK\x03\x04"), Err(DecodeError::Archive));
    let damaged = ["größe\n".as_bytes(), b"\xE9"].concat();
    assert_eq!(decode(&damaged), Err(DecodeError::Malformed { encoding: "UTF-8", line: 2 }));
}

#[test]
fn generated_text_is_located_where_it_came_from() {
    let mut sources = Sources::default();
    let xml = sources.add("a.xml".into(), "<a>\n  <é/><b/>\n</a>".into());
    let origins = vec![(11..16, Span::new(xml, 11..15)), (0..18, Span::new(xml, 0..3))];
    let derived = sources.add_derived("a.ses".into(), "entity A { b: B; }\n".into(), origins);
    let locate = |range| sources.locate(Span::new(derived, range)).to_string();
    assert_eq!(
        [locate(14..15), locate(7..8), locate(19..19)],
        ["a.xml:2:7", "a.xml:1:1", "a.xml:1:1"]
    );
}

#[test]
fn columns_are_counted_right_anywhere_in_long_lines() {
    let text = format!("{0}\n{0}", "aé漢𝑥".repeat(100));
    let mut sources = Sources::default();
    let file = sources.add("a.ses".into(), text.clone());
    for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
        let before = text[..offset].rsplit('\n').next().unwrap();
        let indent = sources.indent(file, offset);
        assert_eq!(indent.characters, before.chars().count());
        assert_eq!(indent.utf16, before.encode_utf16().count());
    }
}

#[test]
fn memory_finds_a_file_by_any_spelling_of_its_path() {
    let files = Memory::default().with("data/a.csv", "x");
    assert_eq!(files.read(Path::new("./models/../data/a.csv")).unwrap(), b"x");
}

#[test]
fn a_file_that_is_not_committed_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    write_atomically(&path, b"old").unwrap();
    std::io::Write::write_all(&mut AtomicFile::create(&path).unwrap(), b"new").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn writing_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("file", &link).unwrap();
    write_atomically(&link, b"new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&file).unwrap(), b"new");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn every_thread_interns_a_text_to_one_address() {
    let intern = || (0..3_000).map(|n| Interned::from(format!("name {n}"))).collect::<Vec<_>>();
    let other = std::thread::spawn(intern);
    let (here, there) = (intern(), other.join().unwrap());
    assert_eq!(here, there);
    assert!(here.iter().enumerate().all(|(n, name)| *name == format!("name {n}")));
    assert!(here[10] < here[9], "names order as their texts do");
}
