//! Predicts the use of block RAM, for the choices that must be made before synthesis.

use super::{Board, Ecp5Size, Plan};
use crate::Shape;

/// The ways to organise an ECP5's block: its depth, its width, and the smallest part of a word that can be written alone.
const MODES: [(usize, usize, usize); 6] =
    [(16384, 1, 1), (8192, 2, 2), (4096, 4, 4), (2048, 9, 9), (1024, 18, 9), (512, 36, 9)];

/// Yosys spends another block to save this many inputs of the multiplexer that joins the slices.
const MULTIPLEXER_BITS_PER_BLOCK: usize = 256;

/// Whether the UP5K's 30 blocks of 256 by 16 bits hold the core's memories and the event queue.
pub(super) fn ice40_has_enough(plan: &Plan, core: &[Shape]) -> bool {
    let shapes = core.iter().filter(|shape| !shape.elsewhere).map(|shape| (shape.depth, shape.width));
    let blocks =
        shapes.chain([(plan.queue_depth, 16)]).map(|(depth, width)| (depth.div_ceil(256) * width).div_ceil(16));
    blocks.sum::<usize>() <= 30
}

/// Whether the chip holds the core's memories, the backlog and the event queue.
pub(super) fn backlog_fits(plan: &Plan, core: &[Shape]) -> bool {
    let available = match plan.spec.board {
        // Its backlog is in SPRAM, so its clock makes no difference.
        Board::IceBreaker => return true,
        Board::Ulx3s(Ecp5Size::F12 | Ecp5Size::F25) => 56,
        Board::Ulx3s(Ecp5Size::F45) => 108,
        Board::Ulx3s(Ecp5Size::F85) => 208,
    };
    let core: usize = core.iter().filter(|shape| !shape.elsewhere).map(|shape| blocks(shape.depth, shape.width)).sum();
    // Only TDM has enough channels to fill a chip, and its backlog holds bytes.
    core + blocks(plan.backlog.words(), 8) + blocks(plan.queue_depth, 18) <= available
}

/// Yosys cuts a memory into slices of a mode's depth, and packs the slices side by side.
fn blocks(depth: usize, width: usize) -> usize {
    let in_mode = |(mode_depth, mode_width, part): (usize, usize, usize)| {
        let slices = depth.div_ceil(mode_depth);
        let blocks = (slices * width.next_multiple_of(part)).div_ceil(mode_width);
        (MULTIPLEXER_BITS_PER_BLOCK * blocks + (slices - 1) * width, blocks)
    };
    MODES.into_iter().map(in_mode).min().unwrap_or_default().1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn predicts_what_yosys_used_for_672_channels() {
        let shapes = [(5376, 44), (2688, 32), (17472, 16), (26208, 8), (2048, 18), (2048, 19)];
        assert_eq!(shapes.map(|(depth, width)| blocks(depth, width)), [15, 6, 18, 13, 2, 3]);
    }
}
