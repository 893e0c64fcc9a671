//! Replacing a file loses nothing but its old contents.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use lattice_lde_codegen::write_atomically;

#[test]
fn a_replaced_file_keeps_its_mode() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("private");
    for mode in [0o600, 0o664, 0o755] {
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
        write_atomically(&path, b"new").unwrap();
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, mode);
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }
}

#[test]
fn links_are_followed_even_if_they_dangle() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir(at("inner")).unwrap();
    symlink("inner/second", at("first")).unwrap();
    symlink("../target", at("inner/second")).unwrap();
    for contents in ["made", "replaced"] {
        write_atomically(at("first"), contents.as_bytes()).unwrap();
        assert_eq!(fs::read_to_string(at("target")).unwrap(), contents);
        assert!(at("first").is_symlink() && at("inner/second").is_symlink());
    }
    symlink("loop", at("loop")).unwrap();
    assert!(write_atomically(at("loop"), b"").unwrap_err().to_string().contains("loop"));
}
