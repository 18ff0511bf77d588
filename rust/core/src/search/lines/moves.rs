//! The moves on lines: blocks change places within a line or between two, or one operation ejects another.

use fastrand::Rng;

use super::Sequencer;
use super::line::{Change, Lines, Piece};
use crate::search::tuning::lines as tuning;

/// A number below `count` from 16 random bits; on longer lines, from the generator.
#[inline]
fn below(count: usize, bits: u64, rng: &mut Rng) -> usize {
    if count < 1 << 12 { ((bits & 0xFFFF) as usize * count) >> 16 } else { rng.usize(..count) }
}

impl Sequencer<'_> {
    /// Two blocks of a line change places. With nothing between them that moves one block, and with
    /// something between them it is the double bridge.
    #[inline]
    pub(super) fn draw_exchange(&self, machine: usize, rng: &mut Rng) -> Option<Change<4>> {
        let (size, bits) = (self.lines.items[machine].len(), rng.u64(..));
        if size < 3 {
            return None;
        }
        // A block, mostly short, and a place that is near or anywhere.
        let length = 1 + below((size - 2).min(1 << ((bits & 7) * 5 / 7)), bits >> 16, rng);
        let mut from = 1 + below(size - length, bits >> 32, rng);
        let (reach, mut to) = (if bits & 8 == 0 { size } else { size.min(tuning::NEAR) }, from + length);
        let snaps = self.batched && bits & 16 == 0;
        if snaps {
            (from, to) = (self.boundary::<false>(machine, from), self.boundary::<true>(machine, to));
        }
        let (distance, other) =
            (1 + below(reach, bits >> 48, rng), [0, 0, 0, 0, 0, 1, 1, length][bits as usize >> 6 & 7]);
        let cuts = if bits & 32 == 0 {
            let far = Some(to + distance).filter(|&far| far <= size)?;
            let far = if snaps { self.boundary::<true>(machine, far) } else { far };
            let near = if other == 0 { to } else { far.saturating_sub(other).max(to) };
            [from, to, if snaps { self.boundary::<false>(machine, near).max(to) } else { near }, far]
        } else {
            let far = from.checked_sub(distance).filter(|&far| far > 0)?;
            let far = if snaps { self.boundary::<false>(machine, far) } else { far };
            let near = if other == 0 { from } else { (far + other).min(from) };
            [far, if snaps { self.boundary::<true>(machine, near).min(from) } else { near }, from, to]
        };
        let piece = |from: usize, to: usize| Piece { machine, from, to };
        let [a, b, c, d] = cuts;
        Some(Change { machine, keep: a, pieces: [piece(c, d), piece(b, c), piece(a, b), piece(d, size)] })
    }

    /// Two neighbouring blocks change places so that two of the three new successions have short changeovers.
    /// Among blocks drawn at random, hardly one pair in a thousand does.
    #[inline]
    pub(super) fn draw_guided(&self, o: usize, rng: &mut Rng) -> Option<Change<4>> {
        let (machine, bits) = (self.places[o].0 as usize, rng.u64(..));
        let (line, first) = (&self.lines.items[machine], self.places[o].1 as usize);
        // The place of a good successor for what stands before a cut.
        let follow = |cut: usize, bits: u64| {
            let (good, share) =
                (self.successors.get(line[cut - 1].o as usize).filter(|_| cut > 1)?, bits as usize & 0xFF);
            let (on, place) = self.places[*good.get((share * share * good.len()) >> 16)? as usize];
            (on as usize == machine).then_some(place as usize)
        };
        let first = if self.batched { self.boundary::<true>(machine, first + 1) } else { first + 1 };
        let second = follow(first, bits)?;
        let third = match bits >> 8 & 3 {
            0 => second + 1 + (bits >> 16 & 3) as usize,
            _ => follow(second, bits >> 16).unwrap_or(line.len()),
        };
        let [a, b, c] = match [first, second, third] {
            [a, b, c] | [c, a, b] | [b, c, a] if a < b && b < c && c <= line.len() => [a, b, c],
            _ => return None,
        };
        let piece = |from: usize, to: usize| Piece { machine, from, to };
        Some(Change { machine, keep: a, pieces: [piece(b, c), piece(b, b), piece(a, b), piece(c, line.len())] })
    }

    /// Finds for each operation of a long line those near it that need the least changeover after it.
    pub(super) fn find_successors(&mut self) {
        for (machine, line) in self.lines.shop.machines.iter().zip(&self.lines.items) {
            if machine.setups.is_empty() || line.len() <= tuning::NEAR {
                continue;
            }
            self.successors.resize(self.places.len(), Vec::new());
            let mut rated = Vec::new();
            for (place, item) in line.iter().enumerate().skip(1) {
                let near = &line[place.saturating_sub(tuning::SIGHT)..line.len().min(place + tuning::SIGHT)];
                let heads = near.windows(2).filter(|pair| pair[0].family != pair[1].family && pair[1].o != item.o);
                rated.clear();
                rated.extend(heads.map(|pair| (machine.setup(item.family, pair[1].family), pair[1].o)));
                rated.sort_unstable();
                self.successors[item.o as usize] = rated.iter().take(tuning::SUCCESSORS).map(|rated| rated.1).collect();
            }
        }
    }

    /// An operation goes to one of its better machines, alone or with a block. What it displaces there, if
    /// anything, goes back or on to a third machine. Returns whether the move was kept.
    #[inline]
    pub(super) fn try_transfer(&mut self, threshold: f64, rng: &mut Rng) -> bool {
        let (o, bits) = (rng.usize(..self.places.len()), rng.u64(..));
        let (source, at) = (self.places[o].0 as usize, self.places[o].1 as usize);
        let Some(target) = self.other_machine(o, source, bits >> 48) else { return false };
        let (mine, theirs) = (self.lines.items[source].len(), self.lines.items[target].len());
        let block = |machine: usize, from: usize, size: usize, bits: u64| match bits & 15 {
            0 if self.batched => Piece {
                machine,
                from: self.boundary::<false>(machine, from),
                to: self.boundary::<true>(machine, from + 1),
            },
            0..3 => Piece { machine, from, to: size.min(from + 2 + usize::from(bits & 15 == 2)) },
            _ => Piece { machine, from, to: from + 1 },
        };
        let (leaving, nothing) = (block(source, at, mine, bits), Piece { machine: target, from: 1, to: 1 });
        if bits >> 4 & 3 == 0 || theirs == 1 {
            let Some(into) = self.replacement(nothing, leaving, rng) else { return false };
            return self.attempt([self.removal(leaving), into], threshold);
        }
        let place = match self.timed && bits >> 6 & 3 > 0 {
            true => (self.same_time(leaving, target) + (bits >> 8 & 3) as usize).saturating_sub(2).clamp(1, theirs - 1),
            false => 1 + below(theirs - 1, bits >> 16, rng),
        };
        let (displaced, x) = (block(target, place, theirs, bits >> 10), self.lines.items[target][place].o as usize);
        let third = if bits >> 14 & 1 == 0 { Some(source) } else { self.other_machine(x, target, bits >> 32) };
        let Some(third) = third else { return false };
        let vacated = if third == source { leaving } else { Piece { machine: third, from: 1, to: 1 } };
        let Some(onward) = self.replacement(vacated, displaced, rng) else { return false };
        let Some(into) = self.replacement(displaced, leaving, rng) else { return false };
        if third == source {
            self.attempt([onward, into], threshold)
        } else {
            self.attempt([self.removal(leaving), onward, into], threshold)
        }
    }

    /// One of the other machines of `o`, the cheapest most often.
    #[inline]
    fn other_machine(&self, o: usize, own: usize, bits: u64) -> Option<usize> {
        let ranked = &self.ranked[o];
        let share = (bits & 0xFFFF) as usize;
        let rank = (((((share * share) >> 16) * share) >> 16) * (ranked.len() - 1)) >> 16;
        let passed = ranked[..=rank].contains(&(own as u32));
        ranked.get(rank + usize::from(passed)).map(|&machine| machine as usize)
    }

    /// The nearest place from `place` on, or back from it, at which the family changes.
    #[inline]
    fn boundary<const LATER: bool>(&self, machine: usize, mut place: usize) -> usize {
        let line = &self.lines.items[machine];
        while 1 < place && place < line.len() && line[place - 1].family == line[place].family {
            place = if LATER { place + 1 } else { place - 1 };
        }
        place
    }

    /// The place in a machine's line at which a piece would start about when it does now.
    #[inline]
    fn same_time(&self, piece: Piece, machine: usize) -> usize {
        let end = self.lines.items[piece.machine][piece.from].end;
        self.lines.items[machine].partition_point(|item| item.end < end).max(1)
    }

    #[inline]
    fn removal(&self, Piece { machine, from, to }: Piece) -> Change<3> {
        let (rest, none) =
            (Piece { machine, from: to, to: self.lines.items[machine].len() }, Piece { machine, from, to: from });
        Change { machine, keep: from, pieces: [rest, none, none] }
    }

    /// The line of `gone` without it, and with `guest` where it needs the least changeover.
    #[inline]
    fn replacement(&self, gone: Piece, guest: Piece, rng: &mut Rng) -> Option<Change<3>> {
        let (m, line, guests) = (gone.machine, &self.lines.items[gone.machine], &self.lines.items[guest.machine]);
        let (machine, first) = (&self.lines.shop.machines[m], self.lines.way(guests[guest.from].o, m)?.family);
        // Places count in the line without `gone`.
        let (count, width) = (line.len() - (gone.to - gone.from), gone.to - gone.from);
        let mut place = match width {
            0 if self.timed => self.same_time(guest, m).saturating_sub(rng.usize(..3)).clamp(1, count),
            0 => rng.usize(1..=count),
            _ => gone.from,
        };
        if !(machine.setups.is_empty() || self.timed && rng.bool()) {
            let last = self.lines.way(guests[guest.to - 1].o, m)?.family;
            let family = |place: usize| line[if place < gone.from { place } else { place + width }].family;
            let added = |&place: &usize| {
                let before = (place > 1).then(|| family(place - 1));
                let bridge = |next: u32| machine.setup(last, next) - Lines::changeover(machine, before, next);
                Lines::changeover(machine, before, first) + if place < count { bridge(family(place)) } else { 0 }
            };
            let reach = if self.timed { tuning::TIMED_PLACES } else { tuning::PLACES };
            place = (place.saturating_sub(reach).max(1)..count.min(place + reach) + 1).min_by_key(added)?;
        }
        let piece = |from: usize, to: usize| Piece { machine: m, from, to };
        Some(if place <= gone.from {
            Change { machine: m, keep: place, pieces: [guest, piece(place, gone.from), piece(gone.to, line.len())] }
        } else {
            let pieces = [piece(gone.to, place + width), guest, piece(place + width, line.len())];
            Change { machine: m, keep: gone.from, pieces }
        })
    }
}
