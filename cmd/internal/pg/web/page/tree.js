// Orders prefixes as a tree.

// treeOrder puts each row under its parent, the larger siblings first, and gives it a depth.
export function treeOrder(rows, parents) {
  const children = Map.groupBy(rows.keys(), (index) => parents?.[index] ?? null);
  const ordered = [];
  const visit = (parent, depth) => {
    const siblings = children.get(parent) ?? [];
    siblings.sort((a, b) => Number(rows[b].count) - Number(rows[a].count));
    for (const index of siblings) {
      ordered.push({ ...rows[index], depth });
      visit(index, depth + 1);
    }
  };
  visit(null, 0);
  return ordered;
}
