// The fragment as a graph. It starts with the triples nearest to the seeds, and grows only where asked.
import { get, navigationPath, url } from '../lib/api.js';
import { h, put } from '../lib/dom.js';
import { count, plural } from '../lib/format.js';
import { placeOf } from '../lib/place.js';
import { keyOf, textOf } from '../lib/terms.js';
import { openDialog } from '../parts/dialog.js';
import { Graph } from '../parts/graph.js';
import { inspector, nodeButton } from '../parts/inspector.js';
import { button, choices, faultView, field, toast } from '../parts/notices.js';

const pageEdges = 300;
const neighbourEdges = 60;
// Beyond this a drawing tells nothing, and an export to a graph tool serves better.
const mostNodes = 3000;
const listed = 200;

function askExport(id, part) {
  const select = (name, options, chosen) => h('select', { name }, options.map(([value, label]) => h('option', { value, selected: value === chosen }, label)));
  openDialog({
    title: 'Export',
    verb: 'Download',
    body: [
      field('Triples', select('fragment', [['visited', 'Visited: those that a step followed'],
        ['successful', 'Successful: those on a path to a result'], ['all', 'All: every description that was read']], part)),
      field('Format', select('format', [['ttl', 'Turtle'], ['nq', 'N-Quads, with each triple’s document'], ['nt', 'N-Triples'],
        ['jsonld', 'JSON-LD'], ['dot', 'DOT, for Graphviz'], ['graphml', 'GraphML, for Gephi and others']])),
    ],
    confirm: (chosen) => h('a', { href: url(navigationPath(id, 'export'), chosen), download: true }).click(),
  });
}

export function fragmentTab(watched) {
  const { id, place, signal } = watched;
  const asked = place.get('node');
  const graph = new Graph({ onSelect: select, onExpand: (term) => expand(term).catch(toast), signal });
  const size = h('span', { id: 'size', class: 'note', role: 'status' }, 'Loading…');
  const moreButton = button('Show more', () => load());
  const search = h('input', {
    type: 'search', placeholder: 'Filter, or Enter to look up any node', 'aria-label': 'Find a node',
    oninput: () => select(), onkeydown: (event) => event.key === 'Enter' && lookUp(),
  });
  const side = h('div', { class: 'side' });
  const triplesPlace = placeOf(signal, 'triples-');
  let view = { part: place.get('fragment') === 'successful' ? 'successful' : 'visited', offset: 0, around: new Map() };
  let selection = null;

  function matches() {
    const wanted = search.value.trim().toLowerCase();
    return [...graph.nodes.values()].filter((node) => `${node.name} ${node.label} ${textOf(node.term)}`.toLowerCase().includes(wanted));
  }

  function showCounts() {
    const full = graph.nodes.size >= mostNodes;
    put(size, `${plural(graph.nodes.size, 'node')}, ${plural(graph.edges.size, 'triple')}`,
      view.more && (full ? '. Export the fragment to see the rest.' : ', the nearest to the seeds'));
    moreButton.hidden = !view.more || full;
    if (selection) return;
    const found = matches();
    put(side, h('ul', { class: 'nodes' }, found.slice(0, listed).map((node) => h('li', {}, nodeButton(node, select)))),
      found.length > listed && h('p', { class: 'note' }, `And ${count(found.length - listed)} more: filter to find them.`),
      !found.length && h('p', { class: 'note' }, search.value ? 'No drawn node matches. Press Enter to look it up in the whole navigation.' : 'Nothing has been followed.'));
  }

  async function load(offset = view.offset) {
    const mine = view;
    const page = await get(navigationPath(id, 'fragment'), { fragment: view.part, offset, limit: pageEdges });
    if (mine !== view) return;
    view.offset = offset + page.edges.length;
    view.more = page.more;
    graph.add(page.nodes, page.edges);
    showCounts();
  }

  async function expand(term) {
    const mine = view;
    const offset = view.around.get(keyOf(term)) ?? 0;
    const page = await get(navigationPath(id, 'fragment'), { fragment: view.part, node: JSON.stringify(term), offset, limit: neighbourEdges });
    if (mine !== view) return;
    view.around.set(keyOf(term), page.more ? offset + page.edges.length : 0);
    graph.add(page.nodes, page.edges);
    showCounts();
  }

  function deselect() {
    selection?.abort();
    selection = null;
    place.set({ node: '' });
    triplesPlace.set({ q: '', page: '', rows: '' });
  }

  function select(term) {
    deselect();
    graph.mark(term);
    return term ? explain(JSON.stringify(term), graph.nodes.get(keyOf(term))) : showCounts();
  }

  function lookUp() {
    const found = matches();
    if (found.length === 1) select(found[0].term);
    else if (search.value.trim()) explain(search.value);
  }

  function inspect(node, reached, wanted) {
    const hadFocus = side.contains(document.activeElement);
    const panel = inspector({ id, node, reached, select, expand, place: triplesPlace, signal: wanted });
    put(side, panel.element);
    if (hadFocus) side.querySelector('button').focus();
    return panel;
  }

  // explain takes a node as the API does, and the drawn node if it is known which that is.
  async function explain(node, drawn) {
    if (selection) deselect();
    place.set({ node });
    selection = new AbortController();
    const wanted = AbortSignal.any([signal, selection.signal]);
    const panel = drawn && inspect(drawn, true, wanted);
    if (!panel) put(side, h('p', { class: 'loading' }, 'Looking for it…'));
    const why = await get(navigationPath(id, 'why'), { node }, wanted).catch((fault) => ({ fault }));
    if (wanted.aborted) return;
    if (why.fault) return put(side, faultView(why.fault));
    if (why.reached) graph.add(why.nodes, why.path);
    graph.mark(why.node.term, why.path);
    (panel ?? inspect(why.node, why.reached, wanted)).explain(why);
    // On a narrow screen the panel is not beside the drawing.
    if (side.getBoundingClientRect().top > innerHeight / 2) side.parentElement.scrollIntoView();
    showCounts();
  }

  function choosePart(part) {
    view = { part, offset: 0, around: new Map() };
    place.set({ fragment: part !== 'visited' && part });
    deselect();
    graph.clear();
    graph.redraw();
    put(size, 'Loading…');
    put(side);
    load().catch(toast);
  }

  // The drawing follows a running navigation only while that is small: a page costs a pass over all its edges.
  let loading = load().then(() => asked && explain(asked)).catch(toast);
  let queued = false;
  function update() {
    const large = watched.report.status === 'running' && watched.report.pairs > 10 * pageEdges;
    if (queued || large || view.more || view.offset > pageEdges) return;
    queued = true;
    loading = loading.then(() => { queued = false; return load(0); }).catch(toast);
  }

  const tool = (label, title, onclick) => h('button', { type: 'button', title, 'aria-label': title, onclick }, label);
  moreButton.hidden = true;
  return {
    update,
    element: h('div', { class: asked ? 'card explorer asked' : 'card explorer' },
      h('header', {},
        choices('Fragment', [['visited', 'Visited'], ['successful', 'Successful']], choosePart, view.part), size, moreButton,
        button('Export…', () => askExport(id, view.part), 'last')),
      h('div', { class: 'stage' }, graph.canvas,
        h('div', { class: 'legend' }, [['seed', 'seed'], ['result', 'result'], ['', 'other node'], ['square', 'literal']]
          .map(([look, label]) => h('span', {}, h('i', { class: `dot ${look}` }), label))),
        h('div', { class: 'choices zoom' },
          tool('+', 'Zoom in', () => graph.zoom(1.4)), tool('−', 'Zoom out', () => graph.zoom(1 / 1.4)), tool('Fit', 'Fit', () => graph.fit()))),
      h('aside', {}, search, side)),
  };
}
