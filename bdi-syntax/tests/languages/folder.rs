//! Programs on disk, for the length of one test.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use bdi_syntax::{Compilation, Options, compile_path};

pub struct Folder(PathBuf);

impl Folder {
    pub fn new() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("asl-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.join(name), content).unwrap();
    }

    pub fn compile(&self, name: &str) -> Compilation {
        compile_path(&self.0.join(name), &Options::default())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

/// What the compiler says of the first file.
pub fn report(files: &[(&str, &str)]) -> String {
    let folder = Folder::new();
    files.iter().for_each(|(name, text)| folder.write(name, text));
    let (report, path) = (folder.compile(files[0].0).report(false), folder.0.display().to_string());
    report.replace(&format!("{path}{}", std::path::MAIN_SEPARATOR), "").replace(&path, ".")
}

/// The files, above what the compiler says of the first.
pub fn transcript(files: &[(&str, &str)]) -> String {
    let inputs: String =
        files.iter().map(|(name, text)| format!("----- {name}\n{}\n\n", text.trim_end())).collect();
    format!("{inputs}----- diagnostics\n{}", report(files))
}

/// A snapshot test for each named program.
macro_rules! snapshots {
    ($($test:ident { $($name:literal: $text:literal),+ $(,)? })*) => {$(
        #[test]
        fn $test() {
            insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
                insta::assert_snapshot!($crate::folder::transcript(&[$(($name, $text)),+]));
            });
        }
    )*};
}
pub(crate) use snapshots;
