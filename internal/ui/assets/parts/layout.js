// A force layout: edges are springs, and nodes repel those in the neighbouring cells of a grid, so that
// a tick does not compare all pairs.

const reach = 260;
const goldenAngle = 2.39996;

export class Layout {
  nodes = [];
  edges = [];
  heat = 0;

  // place puts a new node beside the one that led to it, on the side away from the middle.
  place(node, parent) {
    const siblings = parent ? (parent.children = (parent.children ?? 0) + 1) : this.nodes.length;
    const outward = parent?.parent && siblings < 8;
    const angle = outward
      ? Math.atan2(parent.y - parent.parent.y, parent.x - parent.parent.x) + (siblings >> 1) * (siblings % 2 ? 0.5 : -0.5) + 0.1
      : siblings * goldenAngle;
    const distance = parent ? 90 + 12 * Math.sqrt(siblings) : 90 * Math.sqrt(siblings);
    Object.assign(node, {
      parent, degree: 0, vx: 0, vy: 0,
      x: (parent?.x ?? 0) + distance * Math.cos(angle), y: (parent?.y ?? 0) + distance * Math.sin(angle),
    });
    this.nodes.push(node);
  }

  join(edge) {
    edge.from.degree++;
    edge.to.degree++;
    this.edges.push(edge);
  }

  get moving() {
    return this.heat > 0.02;
  }

  tick() {
    const small = this.nodes.length <= 60;
    this.repel(small ? 900 : 170);
    for (const { from, to } of this.edges) {
      const [dx, dy] = [to.x - from.x, to.y - from.y];
      const length = Math.hypot(dx, dy) || 1;
      const rest = (small ? 130 : 36) + 5 * Math.sqrt(from.degree + to.degree) + 34 * Math.sqrt(Math.min(from.degree, to.degree, 40) - 1) * !small;
      const pull = (this.heat * 0.6 * (length - rest)) / length / Math.min(from.degree, to.degree);
      const share = from.degree / (from.degree + to.degree);
      to.vx -= dx * pull * share;
      to.vy -= dy * pull * share;
      from.vx += dx * pull * (1 - share);
      from.vy += dy * pull * (1 - share);
    }
    for (const node of this.nodes) {
      // The pull to the middle is stronger upright, since a screen is wider than high.
      node.vx = (node.vx - node.x * 0.001 * this.heat) * 0.6;
      node.vy = (node.vy - node.y * 0.022 * this.heat) * 0.6;
      if (node.pinned) continue;
      node.x += node.vx;
      node.y += node.vy;
    }
    this.heat *= 0.982;
  }

  repel(strength) {
    const cells = new Map();
    const cellOf = (node) => Math.floor(node.x / reach) * 65536 + Math.floor(node.y / reach);
    for (const node of this.nodes) {
      const cell = cellOf(node);
      for (let across = -65536; across <= 65536; across += 65536) {
        for (let down = -1; down <= 1; down++) {
          for (const other of cells.get(cell + across + down) ?? []) {
            const dx = node.x - other.x || 0.1;
            const dy = node.y - other.y;
            const square = dx * dx + dy * dy;
            if (square > reach * reach) continue;
            const push = strength * this.heat * (1 / Math.max(square, 100) - 1 / (reach * reach));
            node.vx += dx * push;
            node.vy += dy * push;
            other.vx -= dx * push;
            other.vy -= dy * push;
          }
        }
      }
      if (cells.has(cell)) cells.get(cell).push(node);
      else cells.set(cell, [node]);
    }
  }
}
