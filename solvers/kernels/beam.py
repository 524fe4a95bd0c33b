"""A beam search that builds sequences from the front. The children it keeps are timed exactly."""

from .access import short_loop
from .branching import branch
from .jit import inlined, kernel
from .lanes import WIDTH
from .nodes import RANKS, Beam, Guide, Ranked
from .shop import Ints, Shop
from .timing import add_cost, append, append_all, copy_front


@inlined
def _twin_key(ranked: Ranked, beam: Beam, side: int, link: int) -> int:
    return int(beam.keys[side, link // RANKS] + 3 * ranked.key[link % RANKS])


@inlined
def _drop_twins(ranked: Ranked, beam: Beam, side: int, count: int) -> int:
    """Of children with the same orders done and the same last, keep the most promising."""
    mask, kept = 1, 0
    while mask < 2 * count:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        beam.slots[slot] = -1
    for child in range(count):
        link, estimate = beam.links[child], beam.estimates[child]
        key = _twin_key(ranked, beam, side, link)
        slot = key & mask
        twin = beam.slots[slot]
        while twin >= 0 and _twin_key(ranked, beam, side, beam.links[twin]) != key:
            slot = (slot + 1) & mask
            twin = beam.slots[slot]
        if twin < 0:
            beam.slots[slot], beam.links[kept], beam.estimates[kept] = kept, link, estimate
            kept += 1
        elif estimate < beam.estimates[twin]:
            beam.links[twin], beam.estimates[twin] = link, estimate
    return kept


@inlined
def _realise(shop: Shop, ranked: Ranked, guide: Guide, beam: Beam, level: int, node: int) -> None:
    """Make a child a node of the next level."""
    old, new, link = level % 2, 1 - level % 2, beam.links[node]
    parent, rank = link // RANKS, link % RANKS
    order, front = ranked.order[rank], beam.fronts[new, node]
    copy_front(shop, beam.fronts[old, parent], front)
    completion = append(shop, front, order)
    beam.costs[new, node] = add_cost(shop, beam.costs[old, parent], order, completion)
    beam.done_worth[new, node] = beam.done_worth[old, parent] + guide.worth[rank]
    beam.keys[new, node] = beam.keys[old, parent] + ranked.key[rank]
    for block in range(beam.open.shape[2]):
        short_loop()
        beam.open[new, node, block] = beam.open[old, parent, block]
    beam.open[new, node, rank // WIDTH] ^= 1 << rank % WIDTH
    beam.trail[level, node] = link


@kernel
def extend_nodes(shop: Shop, beam: Beam, side: int, nodes: Ints, orders: Ints) -> None:
    """Put the same orders behind each of some nodes."""
    for node in nodes:
        front = beam.fronts[side, node]
        beam.costs[side, node] = append_all(shop, front, beam.costs[side, node], orders)


@kernel
def sweep(shop: Shop, ranked: Ranked, guide: Guide, beam: Beam, width: int, work: int) -> int:
    """Add levels of up to `width` nodes until `work` is done, and return the work done."""
    progress, done = beam.progress[0], 0
    while done < work and progress["level"] < progress["stop"]:
        level, nodes = progress["level"], progress["nodes"]
        count, tried = branch(shop, ranked, guide, beam, width)
        if level + 2 < progress["stop"]:  # near the end all are twins, and exact costs decide
            count = _drop_twins(ranked, beam, level % 2, count)
        for node in range(count):
            _realise(shop, ranked, guide, beam, level, node)
        done += (tried * 4 + count * 6) * (len(shop.machine) + 5) + 100 * nodes
        progress["level"], progress["nodes"] = level + 1, count
        progress["evaluations"] += tried * WIDTH
    return done
