//! The comparison for a single search, which is so short that calling an AVX2 function would cost more than it saves.
//!
//! The compiler cannot inline AVX2 into code that must also run without it. Assembly can go anywhere, and here it saves
//! a fifth of a search's instructions.

pub(super) use chosen::InlineKernel;

// Windows makes a function save ten vector registers before it may overwrite them, which would undo the gain.
#[cfg(all(target_arch = "x86_64", not(windows)))]
mod chosen {
    use crate::backend::ring::line::Line;

    /// Proof that this processor has AVX2 and POPCNT.
    #[derive(Clone, Copy)]
    pub struct InlineKernel(());

    impl InlineKernel {
        pub fn detect() -> Option<Self> {
            (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")).then_some(Self(()))
        }

        /// The first lane that is not below `key`.
        ///
        /// # Safety
        /// The last lane must not be below `key`.
        #[inline(always)]
        pub(in crate::backend::ring) unsafe fn lane_at_least(self, line: &Line, key: i32) -> i32 {
            let lane: i32;
            // SAFETY: `self` proves that the instructions exist. Every read is within the line, since at most 15 lanes
            // are below the key. `vzeroupper` changes all 16 vector registers, so all are declared.
            unsafe {
                std::arch::asm!(
                    "vmovd xmm0, {lane:e}",
                    "vpbroadcastd ymm0, xmm0",
                    "vpcmpgtd ymm1, ymm0, [{line}]",
                    "vpcmpgtd ymm0, ymm0, [{line} + 32]",
                    "vpackssdw ymm0, ymm1, ymm0",
                    "vpmovmskb {lane:e}, ymm0",
                    "vzeroupper",
                    // The mask has two bits for each lane below the key, and a lane has four bytes.
                    "popcnt {lane:e}, {lane:e}",
                    "mov {lane:e}, [{line} + 2 * {lane:r}]",
                    line = in(reg) line,
                    lane = inout(reg) key => lane,
                    out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _,
                    out("xmm4") _, out("xmm5") _, out("xmm6") _, out("xmm7") _,
                    out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
                    out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
                    options(readonly, nostack),
                );
            }
            lane
        }
    }
}

#[cfg(not(all(target_arch = "x86_64", not(windows))))]
mod chosen {
    use crate::backend::ring::line::Line;

    /// The target's baseline instructions.
    #[derive(Clone, Copy)]
    pub struct InlineKernel(());

    impl InlineKernel {
        pub fn detect() -> Option<Self> {
            Some(Self(()))
        }

        /// The first lane that is not below `key`.
        ///
        /// # Safety
        /// The last lane must not be below `key`.
        #[inline(always)]
        pub(in crate::backend::ring) unsafe fn lane_at_least(self, line: &Line, key: i32) -> i32 {
            // SAFETY: at most 15 lanes are below the key, so the rank is that of a lane.
            unsafe { *line.0.get_unchecked(line.rank(key)) }
        }
    }
}
