// Where a navigation's descriptions come from, if not from the Web.
import { h, link } from '../lib/dom.js';
import { clip, count, plural } from '../lib/format.js';
import { badge, card } from './notices.js';
import { table } from './table.js';

const named = 3;

export const sourceNames = (sources = []) => sources.length > 0 && h('span', { class: 'note' },
  'on ', sources.slice(0, named).map(({ location }) => clip(location, 80)).join(', '), sources.length > named && ` and ${count(sources.length - named)} more`);

// loadingView says how far the datasets have come, before the first step.
export function loadingView({ running, pages, datasets = [] }) {
  return [
    pages && h('p', { class: 'reason on-the-way' }, h('strong', {}, running ? 'Reading pages' : 'Pages are left to read'),
      `: ${count(pages.read)} read, ${count(pages.left)} known and still to come. The walk begins when all are in.`),
    datasets.map(({ loading }) => loading && h('p', { class: 'reason on-the-way' }, h('strong', {}, 'Loading'), `: ${clip(loading, 300)}`)),
  ];
}

export function sourcesCard(id, { sources, datasets = [] }) {
  const read = ({ kind, location }) => (kind === 'dataset' && datasets.find((dataset) => dataset.location === location)) || {};
  const paged = sources.some(({ kind, location }) => kind === 'dataset' && /^https?:/i.test(location));
  return card('Sources', paged && h('a', { href: link(['n', id, 'documents'], { source: 'page' }) }, 'Pages'), table([
    ['Source', (source) => [h('span', { class: 'term' }, clip(source.location, 300)),
      (read(source).warnings ?? []).slice(0, named).map((warning) => h('small', { class: 'remark' }, clip(warning, 300))),
      read(source).warnings?.length > named && h('small', { class: 'remark' }, `and ${plural(read(source).warnings.length - named, 'more warning')}`)]],
    ['Kind', (source) => badge(source.kind, ''), 'narrow'],
    ['Answers for', (source) => source.host ?? (sources.length > 1 ? 'all other nodes' : 'all nodes'), 'narrow faint'],
    ['Triples', (source) => read(source).triples > 0 && count(read(source).triples), 'number'],
    ['Version', (source) => read(source).version && h('code', {}, read(source).version.slice(0, 10)), 'number faint'],
  ], sources));
}
