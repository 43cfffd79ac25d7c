// Builds and updates elements. Text only ever enters the page as text nodes.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// setText leaves equal text alone, which saves a layout and keeps the reader's selection.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const shown = new WeakMap();

// setChildren rebuilds a node's children only when the data that they come from has changed.
export function setChildren(node, data, build) {
  const signature = JSON.stringify(data);
  if (shown.get(node) === signature) return;
  shown.set(node, signature);
  const focused = node.querySelector(":focus");
  node.replaceChildren(...build(data));
  if (!focused) return;
  // On a busy table, the keyboard would otherwise lose its place at every update.
  const successor = [...node.querySelectorAll(focused.localName)].find((child) => child.textContent === focused.textContent);
  successor?.focus({ preventScroll: true });
}

// longestOrderedRun picks the most nodes that are already in order: a longest increasing subsequence of their places.
function longestOrderedRun(nodes, places) {
  const ends = [];
  for (const node of nodes.filter((node) => places.has(node))) {
    const place = places.get(node);
    const length = ends.findLastIndex((end) => end.place < place) + 1;
    ends[length] = { node, place, before: ends[length - 1] };
  }
  const run = new Set();
  for (let end = ends.at(-1); end; end = end.before) run.add(end.node);
  return run;
}

// arrange makes nodes the children of parent, with the fewest moves.
export function arrange(parent, nodes) {
  const places = new Map([...parent.children].map((child, place) => [child, place]));
  const wanted = new Set(nodes);
  for (const child of places.keys()) {
    if (!wanted.has(child)) child.remove();
  }
  const staying = longestOrderedRun(nodes, places);
  let next = null;
  for (const node of nodes.toReversed()) {
    if (!staying.has(node)) insert(parent, node, next);
    next = node;
  }
}

export function insert(parent, node, next) {
  if (parent.moveBefore && node.isConnected) parent.moveBefore(node, next); // keeps a running transition
  else parent.insertBefore(node, next);
}

export function setBadge(node, state, text = state) {
  node.dataset.tone = state;
  setText(node, text);
}
