"""How large trees grow once their subtrees are copied in, found without copying them."""

from missiontree.errors import Problems
from missiontree.trees.context import MAX_LEVELS, MAX_NODES
from missiontree.trees.xml.elements import Element


def subtree_id(element: Element) -> str | None:
    return element.attributes.get("ID") if element.tag == "SubTree" else None


def check_expansion(trees: dict[str, Element], problems: Problems) -> set[int]:
    """Raise InputError past a limit. Reports cycles, and returns the id() of the elements that close them."""
    sizes: dict[str, tuple[int, int]] = {}
    cyclic: set[int] = set()

    def measure(element: Element, chain: list[str], level: int) -> tuple[int, int]:
        count = height = 0
        tree_id = subtree_id(element)
        if tree_id in chain:
            cyclic.add(id(element))
            names = " -> ".join([*chain[chain.index(tree_id) :], tree_id])
            problems.error(f"The subtrees form a cycle: {names}. To repeat, use Repeat.", element.location)
        elif level <= MAX_LEVELS and tree_id in trees:
            if tree_id not in sizes:
                sizes[tree_id] = measure(trees[tree_id].children[0], [*chain, tree_id], level + 1)
            count, height = sizes[tree_id]
        elif level <= MAX_LEVELS:
            for child in element.children:
                child_count, child_height = measure(child, chain, level + 1)
                count, height = count + child_count, max(height, child_height)
        if level + height > MAX_LEVELS:
            raise element.error(f"A tree may nest at most {MAX_LEVELS} levels deep, counting its subtrees.")
        if count >= MAX_NODES:
            raise element.error(
                f"A tree may have at most {MAX_NODES:,} nodes once its subtrees are expanded."
            )
        return count + 1, height + 1

    for tree_id, tree in trees.items():
        if tree_id not in sizes:
            sizes[tree_id] = measure(tree.children[0], [tree_id], 1)
    return cyclic
