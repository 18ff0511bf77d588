//! The network that scores an operation for a machine.

use super::features::{FEATURES, Features};

/// The units of its two hidden layers.
pub const HIDDEN: [usize; 2] = [32, 16];

/// The numbers that make a network: for each layer its weights, input by input, and then its biases.
pub const WEIGHTS: usize = (FEATURES + 1) * HIDDEN[0] + (HIDDEN[0] + 1) * HIDDEN[1] + HIDDEN[1] + 1;

/// A perceptron with rectified units. It adds in a fixed order, so every processor gives the same scores.
#[derive(Clone, Copy, Debug)]
pub struct Network<'a>(pub &'a [f32; WEIGHTS]);

impl Network<'_> {
    /// The higher the better. Leaving the machine idle scores 0.
    pub fn score(self, features: &Features) -> f32 {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just said that it has AVX2.
            return unsafe { self.with_avx2(features) };
        }
        self.portable(features)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn with_avx2(self, features: &Features) -> f32 {
        self.portable(features)
    }

    #[inline(always)]
    fn portable(self, features: &Features) -> f32 {
        let (first, rest) = layer::<FEATURES, { HIDDEN[0] }>(features, self.0);
        let (second, rest) = layer::<{ HIDDEN[0] }, { HIDDEN[1] }>(&first.map(|x| x.max(0.0)), rest);
        layer::<{ HIDDEN[1] }, 1>(&second.map(|x| x.max(0.0)), rest).0[0]
    }
}

/// The sums of a layer, and the weights that it has left over.
#[inline(always)]
fn layer<'w, const IN: usize, const OUT: usize>(inputs: &[f32; IN], weights: &'w [f32]) -> ([f32; OUT], &'w [f32]) {
    let (own, rest) = weights.split_at((IN + 1) * OUT);
    let rows = own.as_chunks::<OUT>().0;
    let mut sums = rows[IN];
    for (input, row) in inputs.iter().zip(rows) {
        for unit in 0..OUT {
            sums[unit] += input * row[unit];
        }
    }
    (sums, rest)
}
