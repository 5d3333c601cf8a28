// The labels that a navigation has stored. All that one drawing asks for come in one request.
import { navigationPath, post } from './api.js';
import { h } from './dom.js';
import { clip } from './format.js';
import { keyOf, termView } from './terms.js';

const atOnce = 200;
const mostKept = 20000;
let sources = [];
let known = new Map();
let wanted = [];

// labelFrom names the navigations whose labels are shown, the best first.
export function labelFrom(...ids) {
  sources = ids;
  known = new Map();
}

async function lookUp(batch, ids, found) {
  for (const id of ids) {
    const open = batch.filter(({ term }) => !found.has(keyOf(term)));
    if (!open.length) break;
    // A page is of use without its labels.
    const { items } = await post(navigationPath(id, 'labels'), { nodes: open.map(({ term }) => term) }).catch(() => ({ items: [] }));
    items.forEach((label, index) => label && found.set(keyOf(open[index].term), label));
  }
  batch.forEach(({ term, show }) => found.has(keyOf(term)) && show(found.get(keyOf(term))));
}

async function ask() {
  if (known.size > mostKept) known = new Map();
  const [all, ids, found] = [wanted, sources, known];
  wanted = [];
  while (all.length) await lookUp(all.splice(0, atOnce), ids, found);
}

// withLabel calls show with a node's label if it has one: at once if that is known, else later.
export function withLabel(term, show) {
  if (known.has(keyOf(term))) show(known.get(keyOf(term)));
  else if (['uri', 'bnode'].includes(term.type) && term.value.length < 4000 && wanted.push({ term, show }) === 1) queueMicrotask(ask);
}

export function labelView(term) {
  const view = h('bdi', { class: 'named' });
  withLabel(term, (label) => (view.textContent = clip(label, 160)));
  return view;
}

export const nodeView = (term) => h('span', {}, termView(term), labelView(term));
