import { get } from '../lib/api.js';
import { h, link } from '../lib/dom.js';
import { clip } from '../lib/format.js';
import { labelFrom, nodeView } from '../lib/labels.js';
import { termView, webLink } from '../lib/terms.js';
import { listing } from '../parts/listing.js';
import { badge, empty, heading } from '../parts/notices.js';
import { table } from '../parts/table.js';

function what(change) {
  if (change.kind === 'result') return nodeView(change.node);
  if (change.kind === 'document') return [webLink(change.document), change.error && h('small', { class: 'remark' }, clip(change.error, 300))];
  return [h('span', { class: 'triple' }, nodeView(change.subject), termView(change.predicate), nodeView(change.object)),
    h('small', { class: 'remark' }, 'in ', webLink(change.document))];
}

function changesView(older, newer, place, signal) {
  labelFrom(newer, older);
  return listing({
    path: 'diff', fixed: () => ({ old: older, new: newer }), place, signal, hint: 'Search the changes',
    filters: [
      { name: 'only', label: 'Kind', options: [['', 'All'], ['result', 'Results'], ['triple', 'Triples']] },
      { name: 'change', label: 'Change', options: [['', 'Any'], ['added', 'Added'], ['removed', 'Removed']] },
    ],
    draw: (changes) => h('div', { class: 'card' },
      table([['Change', (c) => badge(c.change), 'narrow'], ['Kind', (c) => c.kind, 'narrow faint'], ['What', what]], changes)),
    whenEmpty: () => empty('Nothing changed', 'The two navigations have the same results and triples.'),
  }).element;
}

export async function diffPage({ parts: [older = '', newer = ''], place, signal }) {
  const { items } = await get('navigations', { limit: 200 });
  const ids = [...new Set([...items.filter((n) => n.status !== 'pruned').map((n) => n.id), older, newer])].filter(Boolean);
  const onchange = () => (location.hash = link(['diff', from.value, to.value]));
  const select = (label, chosen) => h('select', { 'aria-label': label, onchange },
    h('option', { value: '' }, label), ids.map((id) => h('option', { selected: id === chosen }, id)));
  const [from, to] = [select('Older navigation', older), select('Newer navigation', newer)];
  const changes = older && newer ? changesView(older, newer, place, signal) : null;
  return h('div', { class: 'stack' },
    heading('Changes'),
    h('div', { class: 'controls start' }, 'From', from, 'to', to),
    changes ?? empty('Choose two navigations', 'You will see the results and triples that one has and the other lacks. It tells most for two runs of one route.'));
}
