import { get, navigationPath } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { bytes, clip, count, moment } from '../lib/format.js';
import { webLink } from '../lib/terms.js';
import { badge, button, choices, empty } from '../parts/notices.js';
import { paged, table } from '../parts/table.js';

const remarks = (d) => [
  d.location && h('small', { class: 'remark' }, '→ ', webLink(d.location)),
  [d.error ?? d.cause, ...(d.warnings ?? []).slice(0, 3)].map((text) => text && h('small', { class: 'remark' }, clip(text, 300))),
];

const columns = [
  ['URL', (d) => [webLink(d.url), remarks(d)]],
  ['Outcome', (d) => badge(d.reused ? 'reused' : d.outcome, d.outcome), 'narrow'],
  ['HTTP', (d) => d.http_status, 'number'],
  ['Syntax', (d) => d.syntax, 'narrow'],
  ['Triples', (d) => d.outcome === 'ok' && count(d.triples), 'number'],
  ['Traffic', (d) => bytes(d.bytes), 'number'],
  ['Fetched', (d) => moment(d.fetched_at), 'number'],
];

export function documentsTab(watched) {
  let outcome = '';
  const list = paged({
    load: (place) => get(navigationPath(watched.id, 'documents'), { outcome, ...place }),
    draw: (documents) => h('div', { class: 'card' }, table(columns, documents)),
    whenEmpty: () => empty('No such documents', 'Every URL that the navigation asks for is listed here, with what came of it.'),
  });
  const outcomes = [['', 'All'], ['ok', 'Read'], ['redirect', 'Redirects'], ['failed', 'Failed'], ['skipped', 'Skipped']];
  return {
    element: h('div', { class: 'stack' },
      h('div', { class: 'controls apart' },
        choices('Outcome', outcomes, (chosen) => { outcome = chosen; list.restart(); }), button('Refresh', list.refresh, 'quiet')),
      list.element),
    // A page sorts all the documents, so it is not polled during a large crawl.
    update: () => (watched.report.status !== 'running' || watched.report.documents < 2000) && list.refresh(),
  };
}
