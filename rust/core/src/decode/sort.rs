//! From keys to the sequence of their jobs, by rising key. Equal keys go by position.

use super::LANES;

type Lanes = [u32; LANES];

/// From this many keys on, buckets are quicker than the sorting network, whose work for each key grows.
const DEALT_FROM: usize = 512;

/// Evenly spread keys need about ten passes after dealing. Keys that crowd together go to the network.
const PASSES: usize = 20;

/// The sequence of one row; `None` if a key is not finite.
pub fn one(keys: &[f64], job_of: &[u32]) -> Option<Vec<[u32; 1]>> {
    keys.iter().all(|key| key.is_finite()).then_some(())?;
    let mut sorted: Vec<_> = keys.iter().map(|&key| ordinal(key)).zip(job_of.iter().copied()).collect();
    sorted.sort_unstable();
    Some(sorted.into_iter().map(|(_, job)| [job]).collect())
}

/// The sequences of up to `LANES` rows, one to a lane; spare lanes repeat the last row.
pub fn lanes(keys: &[f64], job_of: &[u32], out: &mut [Lanes]) -> Option<()> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has just said that it has AVX2.
        return unsafe { with_avx2(keys, job_of, out) };
    }
    portable(keys, job_of, out)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2(keys: &[f64], job_of: &[u32], out: &mut [Lanes]) -> Option<()> {
    portable(keys, job_of, out)
}

/// Sorts words that hold a coarse key above the key's position, and then settles the few coarse ties.
#[inline(always)]
fn portable(keys: &[f64], job_of: &[u32], out: &mut [Lanes]) -> Option<()> {
    let size = out.len();
    let bits = size.next_power_of_two().ilog2().max(1);
    let (low, high) = range(keys)?;
    // Halves cannot overflow, and no step can reverse the order of two keys.
    let scale = ((f64::from(u32::MAX >> bits) - 1.0) / (high / 2.0 - low / 2.0)).min(f64::MAX);
    let rows: [&[f64]; LANES] = std::array::from_fn(|l| &keys[(l * size).min(keys.len() - size)..][..size]);
    let word = |key: f64, position: usize| {
        // Adding 2^52 leaves the nearest whole number in the low bits.
        let coarse = ((key / 2.0 - low / 2.0) * scale + (1_u64 << 52) as f64).to_bits() as u32;
        coarse << bits | position as u32
    };
    if size < DEALT_FROM {
        interleave(rows, word, out);
    } else {
        let dealt = deal(rows, word);
        interleave(std::array::from_fn(|lane| &dealt[lane * size..][..size]), |word, _| word, out);
    }
    if size < DEALT_FROM || !finish(out) {
        merge_exchange(out);
    }
    let position = |word: u32| (word & ((1 << bits) - 1)) as usize;
    let mut tied = Vec::new();
    for first in 0..size - 1 {
        let ties = |lane: usize, other: &Lanes, first: &Lanes| (other[lane] ^ first[lane]) >> bits == 0;
        if !(0..LANES).fold(false, |any, lane| any | ties(lane, &out[first + 1], &out[first])) {
            continue;
        }
        for (lane, row) in rows.iter().enumerate() {
            if ties(lane, &out[first + 1], &out[first]) && (first == 0 || !ties(lane, &out[first - 1], &out[first])) {
                tied.clear();
                tied.extend(out[first..].iter().take_while(|w| ties(lane, w, &out[first])).map(|w| w[lane]));
                tied.sort_unstable_by_key(|&word| (ordinal(row[position(word)]), word));
                out[first..].iter_mut().zip(&tied).for_each(|(words, &word)| words[lane] = word);
            }
        }
    }
    out.as_flattened_mut().iter_mut().for_each(|word| *word = job_of[position(*word)]);
    Some(())
}

/// The least and the greatest key, if all are finite.
#[inline(always)]
fn range(keys: &[f64]) -> Option<(f64, f64)> {
    let (mut low, mut high, mut zero) = ([f64::MAX; 8], [f64::MIN; 8], [0.0; 8]);
    let (chunks, rest) = keys.as_chunks::<8>();
    let last = std::array::from_fn(|i| rest.get(i).copied().unwrap_or(keys[0]));
    let mut take = |chunk: &[f64; 8]| {
        for (i, &key) in chunk.iter().enumerate() {
            low[i] = if key < low[i] { key } else { low[i] };
            high[i] = if key > high[i] { key } else { high[i] };
            zero[i] += key * 0.0;
        }
    };
    for chunk in chunks {
        take(chunk);
    }
    take(&last);
    (zero == [0.0; 8]).then(|| (low.into_iter().fold(f64::MAX, f64::min), high.into_iter().fold(f64::MIN, f64::max)))
}

/// Batcher's sorting network, for any length. It has no branch on the data, so all lanes go together.
#[inline(always)]
fn merge_exchange(words: &mut [Lanes]) {
    let size = words.len();
    let top = size.next_power_of_two() / 2;
    let mut block = top;
    while block > 0 {
        let (mut reach, mut offset, mut distance) = (top, 0, block);
        loop {
            let mut i = offset;
            while i + distance < size {
                (words[i], words[i + distance]) = in_order(words[i], words[i + distance]);
                i += 1;
                i += (i ^ offset) & block;
            }
            if reach == block {
                break;
            }
            (distance, reach, offset) = (reach - block, reach / 2, block);
        }
        block /= 2;
    }
}

/// The lesser and the greater word of each lane.
#[inline(always)]
fn in_order(mut a: Lanes, mut b: Lanes) -> (Lanes, Lanes) {
    for lane in 0..LANES {
        (a[lane], b[lane]) = (a[lane].min(b[lane]), a[lane].max(b[lane]));
    }
    (a, b)
}

/// The words of one row after another, each row's dealt into buckets by their top bits.
#[inline(always)]
fn deal(rows: [&[f64]; LANES], word: impl Fn(f64, usize) -> u32) -> Vec<u32> {
    let size = rows[0].len();
    let bucket = |word: u32| (word >> (u32::BITS - size.ilog2())) as usize;
    let (mut words, mut next, mut dealt) = (vec![0; size], vec![0_u32; 1 << size.ilog2()], vec![0; LANES * size]);
    for (row, dealt) in rows.into_iter().zip(dealt.chunks_mut(size)) {
        for position in 0..size {
            words[position] = word(row[position], position);
        }
        next.fill(0);
        words.iter().for_each(|&word| next[bucket(word)] += 1);
        next.iter_mut().fold(0, |begin, count| begin + std::mem::replace(count, begin));
        for &word in &words {
            dealt[next[bucket(word)] as usize] = word;
            next[bucket(word)] += 1;
        }
    }
    dealt
}

/// Turns rows into lanes of words.
#[inline(always)]
fn interleave<T: Copy>(rows: [&[T]; LANES], word: impl Fn(T, usize) -> u32, out: &mut [Lanes]) {
    for (position, words) in out.iter_mut().enumerate() {
        for lane in 0..LANES {
            words[lane] = word(rows[lane][position], position);
        }
    }
}

/// Sorts words that are all near their places, by passes of bubble sort; false if that would take too many.
#[inline(always)]
fn finish(words: &mut [Lanes]) -> bool {
    for _ in 0..PASSES {
        let (mut carried, mut moved) = (words[0], [0; LANES]);
        for position in 1..words.len() {
            let (lesser, greater) = in_order(carried, words[position]);
            for lane in 0..LANES {
                moved[lane] |= lesser[lane] ^ carried[lane];
            }
            (words[position - 1], carried) = (lesser, greater);
        }
        words[words.len() - 1] = carried;
        if moved == [0; LANES] {
            return true;
        }
    }
    false
}

/// A whole number that is ordered like a finite key, with both zeros equal.
#[inline]
fn ordinal(key: f64) -> i64 {
    let bits = (key + 0.0).to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_sort_like_single_rows_with_and_without_wide_vectors() {
        let mut rng = fastrand::Rng::with_seed(1);
        for size in (1..70).chain([255, 256, 257, 511, 512, 513, 514, 515, 3000]) {
            let job_of: Vec<_> = (0..size as u32).collect();
            let key = |rng: &mut fastrand::Rng| match size % 4 {
                0 => rng.f64(),
                1 => [0.0, -0.0, 1.0, 1.0 + f64::EPSILON][rng.usize(..4)],
                2 => (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-320..308)),
                _ => [f64::MAX, f64::MIN, rng.f64()][rng.usize(..3)],
            };
            let keys: Vec<_> = (0..size * rng.usize(1..=LANES)).map(|_| key(&mut rng)).collect();
            for sort in [lanes, portable] {
                let mut out = vec![[0; LANES]; size];
                sort(&keys, &job_of, &mut out).unwrap();
                for (lane, row) in keys.chunks(size).enumerate() {
                    assert_eq!(out.iter().map(|w| [w[lane]]).collect::<Vec<_>>(), one(row, &job_of).unwrap());
                }
            }
        }
    }
}
