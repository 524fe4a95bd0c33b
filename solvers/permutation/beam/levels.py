"""Make each level of the beam from the one before. The children it keeps are timed exactly."""

from shopbench.solvers.runtime.kernels.access import flat, prefetch, record, short_loop
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import WIDTH

from ..timing.cost import add_cost
from ..timing.shop import Shop, changeover_at
from ..timing.step import append
from .children import branch
from .nodes import RANKS, Beam, Guide, Ranked
from .selection import LINK, drop_duplicates

_CACHED = 50_000  # changeovers; so few need no prefetching
_PREFETCH_AHEAD = 4  # nodes

# The work of a level. The first three are for each operation, and three more for the estimate.
_BLOCK_WORK, _NODE_WORK, _PLANT_NODE_WORK = 1, 12, 28
_PARENT_WORK, _LEVEL_WORK = 60, 1000


@inlined
def _prefetch_changeovers(shop: Shop, ranked: Ranked, beam: Beam, level: int, node: int) -> None:
    link, operations = flat(beam.children, node) & LINK, len(shop.machine)
    front, order = beam.fronts[level % 2, link // RANKS], flat(ranked.order, link % RANKS)
    for k in range(operations if shop.plant is None and len(shop.changeovers) > _CACHED else 0):
        short_loop()
        previous = flat(front, shop.units + flat(shop.machine, k))
        prefetch(shop.changeovers, changeover_at(shop, previous, order, k))


@inlined
def _realise(shop: Shop, ranked: Ranked, guide: Guide, beam: Beam, level: int, node: int) -> None:
    """Make a child a node of the next level."""
    old, new, link = level % 2, 1 - level % 2, beam.children[node] & LINK
    parent, rank = link // RANKS, link % RANKS
    order, front = ranked.order[rank], beam.fronts[new, node]
    completion = append(shop, beam.fronts[old, parent], front, order)
    beam.costs[new, node] = add_cost(shop, beam.costs[old, parent], order, completion)
    beam.done_worth[new, node] = beam.done_worth[old, parent] + guide.worth[rank]
    beam.keys[new, node] = beam.keys[old, parent] + ranked.key[rank]
    for block in range(beam.open.shape[2]):
        short_loop()
        beam.open[new, node, block] = beam.open[old, parent, block]
    beam.open[new, node, rank // WIDTH] ^= 1 << rank % WIDTH
    beam.trail[level, node] = link


@kernel
def add_levels(
    shop: Shop, ranked: Ranked, guide: Guide, beam: Beam, width: int, stop: int
) -> tuple[int, int]:
    """Add levels of up to `width` nodes until `stop`. Return the work and the evaluations."""
    progress, work, evaluations = record(beam.progress, 0), 0, 0
    for level in range(progress.level, stop):
        count, tried = branch(shop, ranked, guide, beam, width)
        if level + 2 < len(shop.due):  # near the end all are duplicates, and exact costs decide
            count = drop_duplicates(ranked, beam, level % 2, count)
        for node in range(count):
            _prefetch_changeovers(shop, ranked, beam, level, min(node + _PREFETCH_AHEAD, count - 1))
            _realise(shop, ranked, guide, beam, level, node)
        timing = count * (_NODE_WORK if shop.plant is None else _PLANT_NODE_WORK)
        work += (tried * _BLOCK_WORK + timing) * (len(shop.machine) + 3)
        work += _PARENT_WORK * progress.nodes + _LEVEL_WORK
        progress.level, progress.nodes = level + 1, count
        evaluations += tried * WIDTH
    return work, evaluations
