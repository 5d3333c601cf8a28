// What is known of one node: why it is there, and its description.
import { navigationPath } from '../lib/api.js';
import { h, put } from '../lib/dom.js';
import { clip, plural } from '../lib/format.js';
import { labelView, nodeView } from '../lib/labels.js';
import { keyOf, shortName, termView, textOf, webLink } from '../lib/terms.js';
import { listing } from './listing.js';
import { badge, button } from './notices.js';

export const nodeButton = (node, select) => h('button', {
  type: 'button', class: 'node', title: clip(textOf(node.term), 300), onclick: () => select(node.term),
}, h('i', { class: `dot ${node.seed ? 'seed' : node.result ? 'result' : ''}` }), h('bdi', {}, shortName(node.term, 42)), labelView(node.term));

function pathView({ nodes, path }, select) {
  const stop = (term) => h('li', {}, nodeButton(nodes.find((node) => keyOf(node.term) === keyOf(term)), select));
  const steps = path.map((edge) => {
    const moves = edge.triple || edge.subjects;
    return [
      h('li', { class: moves ? 'step' : 'step stay' },
        h('code', {}, clip(edge.label, 160)),
        moves && h('small', {}, edge.inverse && 'backwards, ', 'in ',
          moves.source ? h('span', { title: moves.source }, clip(moves.source, 300)) : webLink(moves.document, moves.document.replace(/^https?:\/\//, '')))),
      moves && stop(edge.to),
    ];
  });
  return h('ol', { class: 'path' }, stop(path[0].from), steps);
}

function descriptionView(id, term, place, signal) {
  const source = h('p', { class: 'note' });
  const isNode = (other) => keyOf(other) === keyOf(term);
  const triples = listing({
    path: navigationPath(id, 'description'), fixed: () => ({ node: JSON.stringify(term) }), place, signal, hint: 'Search the triples',
    onPage: (page) => put(source, page.triples > 0 && [`${plural(page.triples, 'triple')} in `, page.source ? clip(page.source.replace(/^dataset/, 'the dataset'), 300) : webLink(page.document)]),
    draw: (items) => h('ul', { class: 'triples' }, items.map(({ subject, predicate, object }) => h('li', {},
      h('span', { class: 'predicate' }, !isNode(subject) && [termView(subject), ' '], termView(predicate)), nodeView(object)))),
    whenEmpty({ document, error }) {
      if (term.type === 'literal' && !document) return h('p', { class: 'note' }, 'A literal has no description.');
      if (!document) return h('p', { class: 'note' }, 'Not fetched. A node is fetched only when a step, a test or an action needs its description.');
      return h('p', { class: 'note' }, error ? `It could not be read: ${clip(error, 500)}` : 'Its description is empty.');
    },
  });
  return [source, triples.element];
}

function whyView(why, select) {
  const { node, reached, path, reasons } = why;
  return [
    !reached && h('p', { class: 'note' }, 'No step of the navigation led to this node.'),
    path.length ? pathView(why, select) : node.seed && h('p', { class: 'note' }, 'Navigation starts here.'),
    reasons.map((reason) => h('p', { class: `reason ${reason.kind}` }, clip(reason.message, 600))),
  ];
}

// inspector shows the description at once, since the search for a path takes a while on a large crawl.
export function inspector({ id, node, reached, select, expand, place, signal }) {
  const cause = h('div', { class: 'stack tight' }, h('p', { class: 'note' }, 'Looking for a shortest path…'));
  return {
    explain: (why) => put(cause, whyView(why, select)),
    element: h('div', { class: 'inspector' },
      h('div', { class: 'controls' }, button('← Nodes', () => select(), 'quiet'), reached && button('Show neighbours', () => expand(node.term))),
      h('h2', {}, nodeView(node.term)),
      h('div', { class: 'controls start' }, node.seed && badge('seed'), node.result ? badge('result') : badge(reached ? 'not a result' : 'not reached', '')),
      h('h3', {}, reached ? 'Why it is here' : 'Why it is not here'), cause,
      reached && [h('h3', {}, 'Description'), descriptionView(id, node.term, place, signal)]),
  };
}
