import { navigationPath } from '../lib/api.js';
import { h, link } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { nodeView } from '../lib/labels.js';
import { listing } from '../parts/listing.js';
import { empty } from '../parts/notices.js';
import { table } from '../parts/table.js';

const kinds = { uri: 'IRI', bnode: 'blank node', literal: 'literal', triple: 'triple term' };
// Each label takes a look-up, so beyond this many results a search and a download have them only if asked to.
const labelledUpTo = 20000;

export function resultsTab(watched) {
  const { id, place, signal } = watched;
  const labels = h('input', {
    type: 'checkbox', name: 'labels', checked: place.get('labels') ? place.get('labels') === 'true' : watched.report.results <= labelledUpTo,
    onchange() {
      place.set({ labels: String(labels.checked) });
      list.restart();
    },
  });
  const list = listing({
    path: navigationPath(id, 'results'), place, signal, hint: 'Search the results',
    fixed: () => ({ labels: labels.checked || null }),
    filters: [{ name: 'kind', label: 'Kind', options: [['', 'All'], ['iri', 'IRIs'], ['literal', 'Literals'], ['blank', 'Blank'], ['triple', 'Triples']] }],
    extra: h('label', { class: 'check', title: 'On a large navigation this takes much longer' }, labels, 'Search and download labels too'),
    total: () => watched.report.results,
    draw: (terms, skipped) => h('div', { class: 'card results' }, table([
      ['#', (_, index) => count(skipped + index + 1), 'number narrow faint spare'],
      ['Node', nodeView],
      ['Kind', (term) => kinds[term.type], 'narrow faint spare'],
      ['', (term) => h('a', { href: link(['n', id, 'graph'], { node: JSON.stringify(term) }) }, 'Why?'), 'narrow'],
    ], terms)),
    whenEmpty: () => empty('No results', 'They appear here as they are found. If the navigation has ended, the overview gives the likely cause.'),
  });
  return list;
}
