//! Small numbers for the shapes of three sites, such that mirror images have the same number.

use rustc_hash::FxHashMap;

use super::{Place, Site, Walks};

/// The sites near enough to have their shapes in a table. Rows of a round length would compete
/// for the same lines of the cache.
const NEAR: usize = 499;
const SMALL: u32 = 129;
/// Past this many, a new shape gets no number.
const MAX_SHAPES: usize = 1 << 18;

/// Numbers the small shapes in order, and the others as they are first met.
pub(crate) struct Triangles<'a> {
    walks: &'a Walks,
    side: usize,
    /// By the sublattice of one corner and the numbers of the others, with 0 for those not yet met.
    near: Vec<u32>,
    known: FxHashMap<(u32, [Site; 2]), u32>,
}

impl<'a> Triangles<'a> {
    pub fn new(walks: &'a Walks) -> Self {
        let side = walks.views[0].sites.len().min(NEAR);
        let near = vec![0; walks.views.len() * side * side];
        let mut triangles = Self { walks, side, near, known: FxHashMap::default() };
        // On a bipartite lattice a piece meets only one pair of parities, so its shapes lie together.
        let within = &walks.views[0].within;
        let distance = |site: u32| within.partition_point(|&count| count <= site);
        let small = within[walks.order() / 5].min(SMALL);
        let mut pairs: Vec<[u32; 2]> = (0..small * small).map(|n| [n / small, n % small]).collect();
        pairs.sort_by_cached_key(|pair| {
            let [first, second] = pair.map(distance);
            (first % 2, second % 2, first + second)
        });
        for pair in pairs {
            triangles.shape(Place::default(), pair);
        }
        triangles
    }

    /// The shape of `corner` and of the two sites that have these numbers in its view. It is 0
    /// if there are too many shapes to tell apart.
    #[inline]
    pub fn shape(&mut self, corner: Place, others: [u32; 2]) -> u32 {
        let (first, second) = (others[0] as usize, others[1] as usize);
        if first >= self.side || second >= self.side {
            return self.find(corner, others);
        }
        let index = (corner.sublattice as usize * self.side + first) * self.side + second;
        if self.near[index] == 0 {
            self.near[index] = self.find(corner, others);
        }
        self.near[index]
    }

    #[cold]
    fn find(&mut self, corner: Place, others: [u32; 2]) -> u32 {
        let mut sites = others.map(|site| self.walks.view(corner).sites[site as usize]);
        let mut cells = sites.map(|site| site.cell);
        self.walks.mirrors.fold(&mut cells);
        [sites[0].cell, sites[1].cell] = cells;
        match self.known.len() {
            count @ ..MAX_SHAPES => {
                *self.known.entry((corner.sublattice, sites)).or_insert(count as u32 + 1)
            }
            _ => self.known.get(&(corner.sublattice, sites)).copied().unwrap_or(0),
        }
    }
}
