//! Plain loops, run with the widest vector instructions that the processor has.
//!
//! A default build for x86-64 may assume only SSE2, which has no unsigned comparison or minimum. Choosing at run time
//! keeps a scan's speed from depending on build flags. On 64-bit ARM there is nothing to choose: NEON is always there.

use crate::backend::instructions::Instructions;

/// Runs `work`, compiled once for each set of instructions. Only inlined code is compiled so: mark the closure and
/// what it calls `#[inline(always)]`.
#[inline(always)]
pub(super) fn widest<T>(work: impl FnOnce() -> T) -> T {
    match Instructions::fastest() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the processor has the feature that the function enables.
        Instructions::Avx512 => unsafe { x86::with_avx512(work) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Instructions::Avx2 => unsafe { x86::with_avx2(work) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Instructions::Baseline if is_x86_feature_detected!("sse4.2") => unsafe { x86::with_sse42(work) },
        Instructions::Baseline | Instructions::Portable => work(),
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    #[target_feature(enable = "avx512f")]
    pub fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[target_feature(enable = "avx2")]
    pub fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[target_feature(enable = "sse4.2")]
    pub fn with_sse42<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}
