import { get, navigationPath } from '../lib/api.js';
import { h, link } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { termView } from '../lib/terms.js';
import { empty } from '../parts/notices.js';
import { paged, table } from '../parts/table.js';

const kinds = { uri: 'IRI', bnode: 'blank node', literal: 'literal' };

export function resultsTab(watched) {
  const { id } = watched;
  const list = paged({
    load: async (place) => ({ running: watched.report.status === 'running', ...await get(navigationPath(id, 'results'), place) }),
    total: () => watched.report.results,
    draw: (terms, skipped) => h('div', { class: 'card' }, table([
      ['#', (_, index) => count(skipped + index + 1), 'number narrow faint'],
      ['Node', termView],
      ['Kind', (term) => kinds[term.type], 'narrow faint'],
      ['', (term) => h('a', { href: link(['n', id, 'graph'], { node: JSON.stringify(term) }) }, 'Why?'), 'narrow'],
    ], terms)),
    whenEmpty: ({ running }) => (running
      ? empty('No results yet', 'They appear here as they are found.')
      : empty('No results', 'The overview gives the likely cause, and the graph shows where each path ended.')),
  });
  return { element: list.element, update: list.refresh };
}
