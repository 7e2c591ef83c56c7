//! Files that the dojo saves, under `.urb/put` and nowhere else.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

pub struct File {
    /// Folders, a name and an extension.
    pub path: Vec<String>,
    pub bytes: Vec<u8>,
}

impl File {
    pub fn save(&self, pier: &Path) -> Result<PathBuf> {
        let (folders, name) = match self.path.as_slice() {
            [] => bail!("the path is empty"),
            [extension] => (&[][..], format!(".{extension}")),
            [folders @ .., name, extension] => (folders, format!("{name}.{extension}")),
        };
        for part in folders.iter().chain([&name]) {
            let plain = !matches!(part.as_str(), "" | "." | "..")
                && !part.contains(|character: char| character == '/' || character.is_control());
            ensure!(plain, "{part:?} cannot be the name of a file or folder");
        }
        let mut place = pier.join(".urb/put");
        fs::create_dir_all(&place)?;
        for folder in folders {
            place.push(folder);
            match fs::create_dir(&place) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error.into()),
                _ => {}
            }
            let is_folder = fs::symlink_metadata(&place)?.is_dir();
            ensure!(is_folder, "{} is not a folder", place.display());
        }
        // Renaming replaces a link instead of following it, and never leaves half a file.
        let mut draft = tempfile::NamedTempFile::new_in(&place)?;
        draft.write_all(&self.bytes)?;
        place.push(name);
        draft.persist(&place)?;
        Ok(place)
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    fn save(pier: &Path, path: &[&str]) -> Result<PathBuf> {
        let path = path.iter().map(|part| part.to_string()).collect();
        let bytes = b"new".to_vec();
        File { path, bytes }.save(pier)
    }

    #[test]
    fn files_stay_inside_the_put_folder() {
        let folder = tempfile::tempdir().unwrap();
        let pier = folder.path();
        let saved = save(pier, &["a", "b", "txt"]).unwrap();
        assert_eq!(saved, pier.join(".urb/put/a/b.txt"));
        assert_eq!(fs::read(saved).unwrap(), b"new");

        fs::write(pier.join("kept.txt"), "old").unwrap();
        symlink(pier, pier.join(".urb/put/link")).unwrap();
        symlink(pier.join("kept.txt"), pier.join(".urb/put/kept.txt")).unwrap();
        let refused: [&[&str]; 6] = [
            &[],
            &["."],
            &["..", "..", "kept", "txt"],
            &["../../kept", "txt"],
            &["", "kept", "txt"],
            &["link", "kept", "txt"],
        ];
        for path in refused {
            assert!(save(pier, path).is_err(), "{path:?}");
        }
        save(pier, &["kept", "txt"]).unwrap();
        assert_eq!(fs::read(pier.join("kept.txt")).unwrap(), b"old");
    }
}
