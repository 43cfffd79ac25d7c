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

// A wide prefix gathers a large residual from ordinary traffic, so the residual is weighed by the prefix's length.
function concentration(row) {
  const bits = [...row.item.matchAll(/\/(\d+)/g)].reduce((sum, match) => sum + Number(match[1]), 0);
  return Number(row.residual) * bits;
}

// heaviest finds the row whose residual is most concentrated, or null.
export function heaviest(rows) {
  const subnets = rows.filter((row) => concentration(row) > 0);
  return subnets.reduce((best, row) => (concentration(row) > concentration(best) ? row : best), subnets[0] ?? null);
}
