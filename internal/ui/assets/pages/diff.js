import { get } from '../lib/api.js';
import { h, link } from '../lib/dom.js';
import { clip } from '../lib/format.js';
import { termView, webLink } from '../lib/terms.js';
import { badge, choices, empty, heading } from '../parts/notices.js';
import { paged, table } from '../parts/table.js';

function what(change) {
  if (change.kind === 'result') return termView(change.node);
  if (change.kind === 'document') return [webLink(change.document), change.error && h('small', { class: 'remark' }, clip(change.error, 300))];
  return [h('span', { class: 'triple' }, [change.subject, change.predicate, change.object].map(termView)),
    h('small', { class: 'remark' }, 'in ', webLink(change.document))];
}

function changesView(older, newer) {
  let only = '';
  const list = paged({
    load: (place) => get('diff', { old: older, new: newer, only, ...place }),
    draw: (changes) => h('div', { class: 'card' },
      table([['Change', (c) => badge(c.change), 'narrow'], ['Kind', (c) => c.kind, 'narrow faint'], ['What', what]], changes)),
    whenEmpty: () => empty('Nothing changed', `The two navigations have the same ${only ? `${only}s` : 'results and triples'}.`),
  });
  const kinds = [['', 'All'], ['result', 'Results'], ['triple', 'Triples']];
  return { filter: choices('Kind', kinds, (chosen) => { only = chosen; list.restart(); }), list: list.element };
}

export async function diffPage({ parts: [older = '', newer = ''] }) {
  const { items } = await get('navigations', { limit: 200 });
  const ids = [...new Set([...items.filter((n) => n.status !== 'pruned').map((n) => n.id), older, newer])].filter(Boolean);
  const onchange = () => (location.hash = link(['diff', from.value, to.value]));
  const select = (label, chosen) => h('select', { 'aria-label': label, onchange },
    h('option', { value: '' }, label), ids.map((id) => h('option', { selected: id === chosen }, id)));
  const [from, to] = [select('Older navigation', older), select('Newer navigation', newer)];
  const changes = older && newer && changesView(older, newer);
  return h('div', { class: 'stack' },
    heading('Changes'),
    h('div', { class: 'controls apart' }, h('div', { class: 'controls' }, 'From', from, 'to', to), changes?.filter),
    changes?.list ?? empty('Choose two navigations', 'You will see the results and triples that one has and the other lacks. It tells most for two runs of one route.'));
}
