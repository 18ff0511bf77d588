//! Arithmetic on eight values at once, in plain Rust.

/// Eight values side by side, which the compiler keeps in vector registers. Floats hold times exactly up to
/// 2^24 ticks; beyond that they still guide well, and every plan is timed in whole ticks afterwards.
pub type Lanes = [f32; LANES];
pub const LANES: usize = 8;

/// The lanes by a function of each. Unlike `array::from_fn`, it is inlined in every kind of build.
#[inline(always)]
pub fn lanes(value: impl Fn(usize) -> f32) -> Lanes {
    [value(0), value(1), value(2), value(3), value(4), value(5), value(6), value(7)]
}

/// The greater of two numbers in one instruction, as there is no NaN to care for.
#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
