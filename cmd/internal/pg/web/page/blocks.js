// Keeps a list's rows in order, in blocks. The browser skips a block that is off the screen, and
// checks in every frame which those are, so a few dozen blocks cost it far less than a thousand rows.

import { arrange, element, insert } from "./dom.js";

// The style sheet's guess at a block's height counts on this.
const blockRows = 20;
const blocksPerFrame = 3;

export class Blocks {
  #list;
  #nodes = [];
  #drawRow;
  // Indexes of the blocks that are out of date, the longest waiting first.
  #waiting = new Set();
  #frame = 0;

  constructor(list) {
    this.#list = list;
  }

  // show makes nodes the rows, and calls drawRow with the index of each. The rows from first to last are
  // sorted and drawn at once. The others follow over the next frames, so that no frame has to draw them all.
  show(nodes, drawRow, first, last) {
    this.#fill(nodes);
    this.#drawRow = drawRow;
    const count = this.#list.children.length;
    this.#waiting = new Set([...this.#waiting].filter((index) => index < count));
    for (let index = 0; index < count; index++) {
      const isNear = index * blockRows <= last && (index + 1) * blockRows > first;
      if (isNear) this.#draw(index);
      else this.#waiting.add(index);
    }
    this.#schedule();
  }

  // fill moves every row to its block at once, since a block with too few or too many would change the page's height.
  #fill(nodes) {
    const wanted = new Set(nodes);
    for (const node of this.#nodes) {
      if (!wanted.has(node)) node.remove();
    }
    this.#nodes = nodes;
    const count = Math.ceil(nodes.length / blockRows);
    const blocks = [...this.#list.children];
    while (blocks.length < count) blocks.push(this.#list.appendChild(element("div", "block")));
    nodes.forEach((node, place) => {
      const block = blocks[Math.floor(place / blockRows)];
      if (node.parentNode !== block) insert(block, node, null);
    });
    for (const block of blocks.slice(count)) block.remove();
  }

  #schedule() {
    if (this.#frame || this.#waiting.size === 0) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      for (const index of [...this.#waiting].slice(0, blocksPerFrame)) this.#draw(index);
      this.#schedule();
    });
  }

  #draw(index) {
    this.#waiting.delete(index);
    const start = index * blockRows;
    const nodes = this.#nodes.slice(start, start + blockRows);
    nodes.forEach((_, offset) => this.#drawRow(start + offset));
    arrange(this.#list.children[index], nodes);
  }
}
