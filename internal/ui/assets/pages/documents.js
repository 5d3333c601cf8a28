import { navigationPath } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { bytes, clip, count, moment } from '../lib/format.js';
import { webLink } from '../lib/terms.js';
import { listing } from '../parts/listing.js';
import { badge, empty } from '../parts/notices.js';
import { table } from '../parts/table.js';

const remarks = (d) => [
  d.location && h('small', { class: 'remark' }, '→ ', webLink(d.location)),
  [d.error ?? d.cause, ...(d.warnings ?? []).slice(0, 3)].map((text) => text && h('small', { class: 'remark' }, clip(text, 300))),
];

const columns = [
  ['URL', (d) => [webLink(d.url), remarks(d)]],
  ['Outcome', (d) => badge(d.reused ? 'reused' : d.stale ? 'stale' : d.outcome, d.outcome), 'narrow'],
  ['HTTP', (d) => d.http_status, 'number'],
  ['Read as', (d) => (d.source === 'page' ? ['page', d.syntax].filter(Boolean).join(', ') : clip(d.source ?? d.syntax ?? '', 40)), 'narrow'],
  ['Triples', (d) => (d.outcome === 'ok' || d.stale) && count(d.triples), 'number'],
  ['Traffic', (d) => bytes(d.bytes), 'number'],
  ['Fetched', (d) => moment(d.fetched_at), 'number'],
];

const outcomes = [['', 'All'], ['ok', 'Read'], ['redirect', 'Redirects'], ['failed', 'Failed'], ['skipped', 'Skipped'], ['warned', 'Warnings']];

const origins = { name: 'source', label: 'Source', menu: true, options: [['', 'Any source'], ['page', 'Pages'], ['node', 'Nodes of a source'], ['web', 'The Web']] };

export const documentsTab = ({ id, place, signal, sources }) => listing({
  path: navigationPath(id, 'documents'), place, signal, hint: 'Search URLs and errors',
  filters: [{ name: 'outcome', label: 'Outcome', options: outcomes }, ...(sources.some(({ kind }) => kind !== 'saved Web') ? [origins] : [])],
  draw: (documents) => h('div', { class: 'card' }, table(columns, documents)),
  whenEmpty: () => empty('No documents', 'Every URL that the navigation asks for is listed here, with what came of it.'),
});
