import { h } from '../lib/dom.js';

const kinds = ['added', 'changed', 'removed', 'stale'];

const documentsOf = ({ changes, stale }) => ({
  added: changes?.documents_added ?? 0, changed: changes?.documents_changed ?? 0, removed: changes?.documents_removed ?? 0, stale,
});

// changesChart takes a schedule's runs, newest first, and shows what became of the documents in each.
export function changesChart(runs) {
  const columns = runs.toReversed().map((run) => ({ run, counts: documentsOf(run) }));
  const most = Math.max(1, ...columns.flatMap(({ counts }) => Object.values(counts)));
  // A first run adds everything. On a linear scale it would flatten all the others.
  const height = (count) => `${(100 * Math.log1p(count)) / Math.log1p(most)}%`;
  const told = ({ run, counts }) => `${run.id}, ${run.standing}: ${kinds.map((kind) => `${counts[kind]} ${kind}`).join(', ')}`;
  return h('div', { class: 'chart' },
    h('div', { class: 'axis' }, h('span', {}, `Documents in each run: up to ${most}, on a log scale`),
      h('span', { class: 'run-kinds' }, kinds.map((kind) => h('span', {}, h('i', { class: `dot run-${kind}` }), ` ${kind}`)))),
    h('div', { class: 'runs' }, columns.map((column) => h('span', { role: 'img', title: told(column), 'aria-label': told(column) },
      kinds.map((kind) => h('i', { class: `run-${kind}`, style: { height: height(column.counts[kind]) } }))))),
    h('div', { class: 'axis' }, h('span', {}, 'oldest first')));
}
