//! How long one node may be delayed before another is, for any two nodes.
//!
//! That is a shortest path over the slack of the arcs. It is found for [`LANES`] sources at once, in 16 bits, which
//! makes vector instructions of it on any processor; and only for the sources that are asked about.

use super::graph::Graph;
use super::problem::Problem;
use crate::shop::Time;

const LANES: usize = 32;
const FAR: [i16; LANES] = [i16::MAX; LANES];

/// Where the slacks from one source are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Row {
    /// The table's line for the node `first`.
    line: u32,
    first: u32,
    count: u32,
    lane: u32,
}

/// The slacks of one graph.
#[derive(Debug, Default)]
pub struct Slacks {
    /// Slack is counted in units of two to this power, and rounded up.
    shift: u32,
    /// A delay is followed for so many nodes. It is taken to reach all later ones in full.
    reach: usize,
    /// The slack of each arc.
    arcs: Vec<i16>,
    blocks: Vec<Option<Row>>,
    /// Line 0 stands for the nodes before a block's reach, and line 1 for those after it.
    table: Vec<[i16; LANES]>,
}

impl Slacks {
    /// The unit is a tick, unless 16 bits would then not hold a few times the longest job.
    pub fn new(problem: &Problem) -> Self {
        let span = |o: usize| problem.steps[o].shortest() + problem.steps[o].lag;
        let longest: Time = problem.routes().map(|route| route.map(span).sum()).max().unwrap_or(0);
        let shift = (longest / 4096).checked_ilog2().map_or(0, |power| power + 1);
        // So many steps start while one job is in the shop.
        let meanwhile = problem.routes().map(|route| route.len()).max().unwrap_or(0) * problem.machines.len();
        Self { shift, reach: (2 * meanwhile).clamp(640, 2048), ..Self::default() }
    }

    /// Forgets all, for a new graph.
    pub fn reset(&mut self, graph: &Graph) {
        self.arcs.clear();
        for at in 1..graph.nodes.len() {
            let head = graph.nodes[at].head + (1 << self.shift) - 1;
            self.arcs.extend(graph.arcs[graph.arcs_into(at)].iter().map(|arc| {
                ((head - graph.nodes[arc.from as usize].head - arc.length) >> self.shift).min(i16::MAX.into()) as i16
            }));
        }
        self.blocks.clear();
        self.blocks.resize(graph.nodes.len().div_ceil(LANES), None);
        self.table.clear();
        self.table.extend([FAR, [0; LANES]]);
    }

    /// The slacks from a node.
    #[inline]
    pub fn row(&mut self, graph: &Graph, source: u32) -> Row {
        let block = source as usize / LANES;
        let row = self.blocks[block].unwrap_or_else(|| self.fill(graph, block));
        Row { lane: source % LANES as u32, ..row }
    }

    /// The slack from a row's source to a node. If there is no path, it is still finite, but longer than any job.
    #[inline]
    pub fn to(&self, row: Row, node: u32) -> Time {
        Time::from(self.table[row.line_of(node, usize::from(node >= row.first))][row.lane as usize % LANES])
            << self.shift
    }

    #[inline(never)]
    fn fill(&mut self, graph: &Graph, block: usize) -> Row {
        let (sources, nodes) = (block * LANES, graph.nodes.len());
        let first = sources.saturating_sub(if graph.cyclic { self.reach / 4 } else { 0 }).max(1);
        let (end, line) = (nodes.min(sources + self.reach), self.table.len());
        let row = Row { line: line as u32, first: first as u32, count: (end - first) as u32, lane: 0 };
        self.table.resize(line + end - first, FAR);
        for source in sources.max(1)..nodes.min(sources + LANES) {
            self.table[line + source - first][source % LANES] = 0;
        }
        self.pass(graph, row, sources.max(1)..end);
        // A path that turns back more often than this is missed, and the graph then finds the mistake.
        for _ in 0..if graph.cyclic { 8 } else { 0 } {
            if !self.pass(graph, row, (first..end).rev()) || !self.pass(graph, row, first..end) {
                break;
            }
        }
        self.blocks[block] = Some(row);
        row
    }

    #[inline]
    fn pass(&mut self, graph: &Graph, row: Row, nodes: impl Iterator<Item = usize>) -> bool {
        let mut moved = false;
        for at in nodes {
            let (line, arcs) = (row.line as usize + at - row.first as usize, graph.arcs_into(at));
            let mut least = self.table[line];
            for (arc, &slack) in graph.arcs[arcs.clone()].iter().zip(&self.arcs[arcs]) {
                let from = &self.table[row.line_of(arc.from, 0)];
                for lane in 0..LANES {
                    least[lane] = least[lane].min(from[lane].saturating_add(slack));
                }
            }
            if graph.cyclic {
                let (old, mut change) = (&self.table[line], 0);
                for lane in 0..LANES {
                    change |= least[lane] ^ old[lane];
                }
                moved |= change != 0;
            }
            self.table[line] = least;
        }
        moved
    }
}

impl Row {
    #[inline]
    fn line_of(&self, node: u32, outside: usize) -> usize {
        let at = node.wrapping_sub(self.first);
        if at < self.count { (self.line + at) as usize } else { outside }
    }
}
