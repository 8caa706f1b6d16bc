//! The oldest processor that FLINT was compiled for. On an older one it dies of an illegal instruction.

/// This names the oldest processor, for people to read.
pub const BASELINE: &str = if !cfg!(target_arch = "x86_64") {
    std::env::consts::ARCH
} else if cfg!(adx) {
    "x86-64-v3 with ADX"
} else if cfg!(fft_small) {
    "x86-64-v3"
} else {
    "x86-64"
};

/// The instruction sets that FLINT uses and this processor lacks.
pub fn missing_instructions() -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    {
        macro_rules! missing {
            ($needed:expr, $($name:tt),*) => {
                [$(($needed && !is_x86_feature_detected!($name)).then_some($name)),*]
            };
        }
        let is_v3 = cfg!(any(fft_small, adx));
        let v3 = missing!(is_v3, "avx2", "fma", "bmi1", "bmi2", "lzcnt", "movbe");
        let adx = missing!(cfg!(adx), "adx");
        v3.into_iter().chain(adx).flatten().collect()
    }
    #[cfg(not(target_arch = "x86_64"))]
    Vec::new()
}
