// An interactive graph on a canvas: drag to move, scroll to zoom, click a node to select it.
import { h } from '../lib/dom.js';
import { clip } from '../lib/format.js';
import { withLabel } from '../lib/labels.js';
import { keyOf, shortName } from '../lib/terms.js';
import { Layout } from './layout.js';
import { coloursOf, paint } from './paint.js';

// Two steps along one triple are one edge, whichever way they went.
const edgeKey = ({ triple }) => [triple.subject, triple.predicate, triple.object].map(keyOf).join();

const bare = (text) => text.toLowerCase().replace(/[\s_-]/g, '');

export class Graph {
  canvas = h('canvas', { tabindex: 0, role: 'img', 'aria-label': 'The fragment as a graph. The list beside it has the same nodes.' });
  view = { width: 0, height: 0, scale: 1, x: 0, y: 0 };

  constructor({ onSelect, onExpand, signal }) {
    this.clear();
    const resizing = new ResizeObserver(() => this.redraw());
    resizing.observe(this.canvas);
    signal.addEventListener('abort', () => resizing.disconnect());
    addEventListener('theme', () => { this.colours = null; this.redraw(); }, { signal });
    this.followPointer(onSelect, onExpand);
    this.followKeys();
  }

  clear() {
    this.layout = new Layout();
    this.nodes = new Map();
    this.edges = new Set();
    this.marks = { path: new Set() };
    this.fitting = true;
  }

  // add takes nodes and edges as the API gives them, and skips those that are there already.
  add(nodes, edges) {
    const before = this.nodes.size + this.edges.size;
    const given = new Map(nodes.map((node) => [keyOf(node.term), node]));
    const nodeOf = (term, parent) => {
      const key = keyOf(term);
      if (!this.nodes.has(key)) {
        const node = { term, name: shortName(term), label: '' };
        this.nodes.set(key, node);
        this.layout.place(node, parent);
        withLabel(term, (label) => {
          // A label that only repeats the name would crowd the drawing.
          const repeats = bare(node.name).endsWith(bare(label));
          Object.assign(node, { label, name: repeats ? node.name : `${clip(label.replace(/\s+/g, ' '), 30)} · ${shortName(term, 18)}` });
          this.redraw();
        });
      }
      const { seed, result } = given.get(key);
      return Object.assign(this.nodes.get(key), { seed, result });
    };
    for (const edge of edges.filter((one) => one.triple && !this.edges.has(edgeKey(one)))) {
      const from = nodeOf(edge.from, this.nodes.get(keyOf(edge.to)));
      const to = nodeOf(edge.to, from);
      const ends = edge.inverse ? { from: to, to: from } : { from, to };
      this.edges.add(edgeKey(edge));
      this.layout.join({ ...ends, key: edgeKey(edge), name: shortName(edge.triple.predicate, 24) });
    }
    nodes.forEach((node) => nodeOf(node.term));
    if (this.nodes.size + this.edges.size > before) this.layout.heat = Math.max(this.layout.heat, before ? 0.5 : 1);
    this.redraw();
  }

  // mark selects a node, or none, and shows the path to it.
  mark(term, path = []) {
    this.marks.selected = term && this.nodes.get(keyOf(term));
    this.marks.path = new Set(path.filter((edge) => edge.triple).map(edgeKey));
    const { selected } = this.marks;
    const { width, height, scale, x, y } = this.view;
    const [left, top] = [selected?.x * scale + x, selected?.y * scale + y];
    if (!this.fitting && (left < 0 || top < 0 || left > width || top > height)) this.move(width / 2 - left, height / 2 - top);
    this.redraw();
  }

  fit() {
    this.fitting = true;
    this.redraw();
  }

  move(dx, dy) {
    this.fitting = false;
    this.view.x += dx;
    this.view.y += dy;
    this.redraw();
  }

  zoom(factor, x = this.view.width / 2, y = this.view.height / 2) {
    const change = Math.min(Math.max(this.view.scale * factor, 0.03), 6) / this.view.scale;
    this.view.scale *= change;
    this.move((x - this.view.x) * (1 - change), (y - this.view.y) * (1 - change));
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (!this.canvas.isConnected) return;
      // A small graph settles within the first frames, and a large one never holds the page up.
      for (const began = performance.now(); this.layout.moving && performance.now() - began < 14;) this.layout.tick();
      this.draw();
      this.canvas.ariaBusy = String(this.layout.moving);
      if (this.layout.moving) this.redraw();
    });
  }

  draw() {
    const { canvas, view, layout } = this;
    Object.assign(view, { width: canvas.clientWidth, height: canvas.clientHeight });
    Object.assign(canvas, { width: view.width * devicePixelRatio, height: view.height * devicePixelRatio });
    if (this.fitting && layout.nodes.length) {
      const [xs, ys] = [layout.nodes.map((node) => node.x), layout.nodes.map((node) => node.y)];
      const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
      view.scale = Math.max(Math.min((view.width - 200) / (right - left + 1), (view.height - 130) / (bottom - top + 1), 1.5), 0.03);
      view.x = (view.width - (left + right) * view.scale) / 2;
      view.y = (view.height - 24 - (top + bottom) * view.scale) / 2;
    }
    const pen = canvas.getContext('2d');
    pen.scale(devicePixelRatio, devicePixelRatio);
    paint(pen, layout, view, this.marks, this.colours ??= coloursOf(canvas));
  }

  nodeAt({ offsetX, offsetY }) {
    const distance = (node) => Math.hypot(node.left - offsetX, node.top - offsetY);
    return this.layout.nodes.filter((node) => distance(node) < node.radius + 6).sort((a, b) => distance(a) - distance(b))[0];
  }

  followPointer(onSelect, onExpand) {
    const on = (type, handle) => this.canvas.addEventListener(type, handle, { passive: false });
    let drag;
    on('pointerdown', (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      drag = { node: this.nodeAt(event), x: event.offsetX, y: event.offsetY };
    });
    on('pointermove', (event) => {
      if (!drag) return this.hover(this.nodeAt(event));
      const [dx, dy] = [event.offsetX - drag.x, event.offsetY - drag.y];
      if (!drag.moved && Math.hypot(dx, dy) < 4) return;
      Object.assign(drag, { moved: true, x: event.offsetX, y: event.offsetY });
      if (!drag.node) return this.move(dx, dy);
      Object.assign(drag.node, { pinned: true, x: drag.node.x + dx / this.view.scale, y: drag.node.y + dy / this.view.scale });
      this.move(0, 0);
    });
    on('pointerup', () => {
      if (drag && !drag.moved) onSelect(drag.node?.term);
      drag = null;
    });
    on('pointercancel', () => (drag = null));
    on('pointerleave', () => this.hover());
    on('dblclick', (event) => (this.nodeAt(event) ? onExpand(this.nodeAt(event).term) : this.fit()));
    on('wheel', (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
    });
  }

  hover(node) {
    if (node === this.marks.hovered) return;
    this.marks.hovered = node;
    this.canvas.style.cursor = node ? 'pointer' : '';
    this.redraw();
  }

  followKeys() {
    const keys = {
      ArrowLeft: () => this.move(60, 0), ArrowRight: () => this.move(-60, 0),
      ArrowUp: () => this.move(0, 60), ArrowDown: () => this.move(0, -60),
      '+': () => this.zoom(1.3), '=': () => this.zoom(1.3), '-': () => this.zoom(1 / 1.3), 0: () => this.fit(),
    };
    this.canvas.addEventListener('keydown', (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }
}
