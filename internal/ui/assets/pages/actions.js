// The audit: every firing, with its rows and each attempt at its effect.
import { navigationPath } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { clip, duration, moment, plural } from '../lib/format.js';
import { labelView, nodeView } from '../lib/labels.js';
import { shortName, termView } from '../lib/terms.js';
import { listing } from '../parts/listing.js';
import { badge, empty } from '../parts/notices.js';
import { table } from '../parts/table.js';

const mostRows = 50;

const attemptColumns = [
  ['Attempt', (t) => t.attempt, 'narrow'],
  ['Outcome', (t) => badge(t.outcome || 'running'), 'narrow'],
  ['Detail', (t) => clip(t.detail, 600)],
  ['Worker', (t) => t.worker, 'narrow faint'],
  ['Took', (t) => t.finished_at && duration((new Date(t.finished_at) - new Date(t.started_at)) / 1000), 'number'],
  ['Started', (t) => moment(t.started_at), 'number'],
];

function firingView(firing, opened) {
  const { id, rows, attempts } = firing;
  const variables = [...new Set(rows.flatMap(Object.keys))];
  const ontoggle = (event) => (event.target.open ? opened.add(id) : opened.delete(id));
  return h('details', { class: 'firing', open: opened.has(id), ontoggle },
    h('summary', {},
      h('code', {}, firing.action), h('span', {}, h('bdi', { class: 'term' }, shortName(firing.node, 80)), labelView(firing.node)),
      h('span', { class: 'note' }, plural(rows.length, 'row'), attempts.length > 0 && `, ${plural(attempts.length, 'attempt')}`),
      h('span', {}, badge(firing.status)), moment(firing.fired_at)),
    h('div', { class: 'stack tight' },
      attempts.length > 0 && h('div', { class: 'card attempts' }, table(attemptColumns, attempts)),
      h('div', { class: 'card' }, table(variables.map((name) => [`?${name}`, (row) => Object.hasOwn(row, name) && nodeView(row[name])]), rows.slice(0, mostRows))),
      h('p', { class: 'note' },
        rows.length > mostRows && `The first ${mostRows} rows; swget actions prints them all. `,
        'Fired at ', termView(firing.node), ' with idempotency key ', h('code', {}, firing.idempotency_key))));
}

const statuses = [['', 'All'], ['succeeded', 'Succeeded'], ['pending', 'Pending'], ['failed', 'Failed'], ['skipped', 'Skipped']];

export function actionsTab(watched) {
  const { id, place, signal } = watched;
  const opened = new Set();
  return listing({
    path: navigationPath(id, 'actions'), place, signal, hint: 'Search nodes, rows and keys',
    filters: [{ name: 'status', label: 'Status', options: statuses }],
    total: () => watched.report.actions,
    draw: (firings) => h('div', { class: 'card' }, firings.map((firing) => firingView(firing, opened))),
    whenEmpty: () => empty('No action has fired',
      ['An action such as ', h('code', {}, 'emit(?n)[SELECT ?n { ?ctx foaf:name ?n }]'), ' fires once at each node where its query has rows.']),
  });
}
