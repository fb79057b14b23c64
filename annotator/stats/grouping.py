"""Finds which annotations of different raters mean the same event.

A *group* holds at most one span from each rater, and every two of its spans have IoU ≥ 0.5, so a
bout never chains into one event. The closest spans join first; ties fall by position, never by
the order of raters. A span that covers two events of another rater joins neither of them.
A *place* is a group together with the groups that are rival readings of the same sound.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from operator import attrgetter

from annotator.model.span import SAME_EVENT_IOU, Span
from annotator.model.work import Annotation

Group = list[Annotation]
Place = list[Group]


def places(annotations: Iterable[Annotation]) -> Iterator[Place]:
    """Every annotation of one recording, in exactly one group of one place."""
    for chain in _chains(sorted(annotations, key=attrgetter("span", "label", "rater_id"))):
        if _plainly_one_event(chain):
            yield [chain]
        else:
            yield from _untangle(chain)


def _chains(ordered: list[Annotation]) -> Iterator[list[Annotation]]:
    """Runs of annotations with no silence between them."""
    first, reach = 0, -1
    for number, annotation in enumerate(ordered):
        start, end = annotation.span
        if start > reach and number:
            yield ordered[first:number]
            first = number
        if end > reach:
            reach = end
    if ordered:
        yield ordered[first:]


def _plainly_one_event(chain: list[Annotation]) -> bool:
    ends = [annotation.span[1] for annotation in chain]
    shared, hull = min(ends) - chain[-1].span[0], max(ends) - chain[0].span[0]
    raters = {annotation.rater_id for annotation in chain}
    return shared >= SAME_EVENT_IOU * hull and len(raters) == len(chain)


def _untangle(chain: list[Annotation]) -> Iterator[Place]:
    touching = list(_touching(chain))
    group_of = _group(chain, touching)
    groups = {members[0]: members for members in group_of}
    raters = {first: {chain[n].rater_id for n in members} for first, members in groups.items()}
    place_of = {first: [first] for first in groups}
    for a, b in touching:
        one, other = group_of[a][0], group_of[b][0]
        if place_of[one] is place_of[other]:
            continue
        # Sounds may truly overlap (a cough during speech), if the same rater marked both.
        rivals = raters[one].isdisjoint(raters[other]) or (
            chain[a].label == chain[b].label
            and (chain[a].rater_id not in raters[other] or chain[b].rater_id not in raters[one])
        )
        if rivals:
            smaller, larger = sorted((place_of[one], place_of[other]), key=len)
            larger.extend(smaller)
            place_of.update(dict.fromkeys(smaller, larger))
    for place in {place[0]: place for place in place_of.values()}.values():
        yield [[chain[n] for n in groups[first]] for first in sorted(place)]


def _touching(chain: list[Annotation]) -> Iterator[tuple[int, int]]:
    """Pairs from different raters in which at least half of the shorter span is shared."""
    for a, annotation in enumerate(chain):
        start, end = annotation.span
        for b in range(a + 1, len(chain)):
            later_start, later_end = chain[b].span
            if later_start > end:
                break
            shared = min(end, later_end) - later_start
            shorter = min(end - start, later_end - later_start)
            if 2 * shared >= shorter and annotation.rater_id != chain[b].rater_id:
                yield a, b


def _group(chain: list[Annotation], touching: list[tuple[int, int]]) -> list[list[int]]:
    """For each annotation, the ordered members of its group."""
    spans = [annotation.span for annotation in chain]
    overlaps = {(a, b): spans[a].iou(spans[b]) for a, b in touching}
    alike = {pair for pair, iou in overlaps.items() if iou >= SAME_EVENT_IOU}
    neighbours: dict[tuple[int, str], list[int]] = defaultdict(list)
    for a, b in touching:
        neighbours[a, chain[b].rater_id].append(b)
        neighbours[b, chain[a].rater_id].append(a)

    def merges(whole: int, part: int) -> bool:
        """Whether `whole` also swallows another event of the rater who marked `part`."""
        return any(
            other != part
            and chain[other].label == chain[part].label
            and _swallows(spans[whole], spans[other], spans[part])
            and not any(
                own != whole and (min(own, other), max(own, other)) in alike
                for own in neighbours[other, chain[whole].rater_id]
            )
            for other in neighbours[whole, chain[part].rater_id]
        )

    alike = {(a, b) for a, b in alike if not merges(a, b) and not merges(b, a)}
    group_of = [[number] for number in range(len(chain))]
    for a, b in sorted(alike, key=lambda p: (-overlaps[p], spans[p[0]], spans[p[1]], p)):
        one, other = group_of[a], group_of[b]
        if one is not other and all((min(p), max(p)) in alike for p in product(one, other)):
            joined = sorted(one + other)
            for member in joined:
                group_of[member] = joined
    return group_of


def _swallows(whole: Span, other: Span, part: Span) -> bool:
    return 2 * whole.overlap(other) >= other.length and other.iou(part) < SAME_EVENT_IOU
