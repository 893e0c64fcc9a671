//! Replacing a file loses nothing but its old contents.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use lattice_lde_codegen::{check_writable, write_atomically};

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

#[test]
fn a_read_only_file_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o444)).unwrap();
    for refusal in [check_writable(&path), write_atomically(&path, b"new")] {
        assert!(refusal.unwrap_err().to_string().contains("read-only"));
    }
    assert_eq!(fs::read(&path).unwrap(), b"old");
}

#[test]
fn a_folder_that_takes_no_file_is_refused_beforehand() {
    let folder = tempfile::tempdir().unwrap();
    check_writable(&folder.path().join("new")).unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    fs::set_permissions(folder.path(), fs::Permissions::from_mode(0o555)).unwrap();
    // Root may write in the first, but nobody in the second.
    for path in [folder.path().join("new"), "/proc/new".into(), folder.path().join("n".repeat(300))]
    {
        let foreseen = check_writable(&path);
        assert_eq!(foreseen.is_ok(), write_atomically(&path, b"").is_ok(), "{foreseen:?}");
    }
}
