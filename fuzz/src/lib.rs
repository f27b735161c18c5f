//! What the fuzz targets share.

mod mutate;

pub use mutate::mutate;

/// Makes a target of a function. With a `mark`, it takes only the inputs that hold that text, so
/// that the target of one reader does not stray into the others.
#[macro_export]
macro_rules! target {
    ($holds:path) => {
        $crate::target!($holds, "");
    };
    ($holds:path, $mark:literal) => {
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> libfuzzer_sys::Corpus {
            if !String::from_utf8_lossy(bytes).contains($mark) {
                return libfuzzer_sys::Corpus::Reject;
            }
            $holds(bytes);
            libfuzzer_sys::Corpus::Keep
        });
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
            $crate::mutate(data, size, most, seed)
        });
    };
}
