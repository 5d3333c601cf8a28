import { navigationPath, poll, remove } from '../lib/api.js';
import { h, link } from '../lib/dom.js';
import { clip, count, duration, moment, plural } from '../lib/format.js';
import { iri, shortName } from '../lib/terms.js';
import { openDialog } from '../parts/dialog.js';
import { exampleCards } from '../parts/examples.js';
import { listing } from '../parts/listing.js';
import { badge, button, empty, heading } from '../parts/notices.js';
import { table } from '../parts/table.js';

export const reportColumns = [
  ['Status', (n) => badge(n.standing), 'narrow'],
  ['Results', (n) => count(n.results), 'number'],
  ['Documents', (n) => count(n.documents), 'number'],
  ['Failed', (n) => count(n.failed), 'number'],
  ['Took', (n) => duration(n.seconds.total), 'number'],
  ['Started', (n) => moment(n.started_at), 'number'],
];

export const navigationLink = (n) => h('a', { class: 'name', href: link(['n', n.id]) }, n.id);

const statuses = [['', 'Any status'], ...['running', 'paused', 'stopped', 'complete', 'incomplete', 'held', 'failed', 'cancelled', 'pruned']
  .map((status) => [status, status[0].toUpperCase() + status.slice(1)])];

// askRemoval removes a navigation as swget prune does, and then calls done.
export function askRemoval({ id, status, actions }, done) {
  const pruned = status === 'pruned';
  openDialog({
    title: `Remove ${id}?`, verb: 'Remove it', look: 'danger',
    body: [
      h('p', {}, pruned ? 'Only the records of its actions are left, and they go for good.' : 'Its results, and the descriptions that no other navigation uses, go for good.',
        ['paused', 'stopped', 'failed'].includes(status) && ' It can then no longer be resumed.'),
      !pruned && actions > 0 && h('label', { class: 'check' }, h('input', { type: 'checkbox', name: 'audit' }), `Also remove the audit of its ${plural(actions, 'firing')}`),
    ],
    confirm: ({ audit }) => remove(navigationPath(id), { audit: pruned || Boolean(audit) }).then(done),
  });
}

function about(n) {
  const seeds = n.seeds.slice(0, 2).map((seed) => shortName(iri(seed), 60)).join(', ');
  return [navigationLink(n), h('span', { class: 'line' },
    h('bdi', { class: 'seeds', title: clip(n.seeds.join('\n'), 1000) }, seeds, n.seed_count > 2 && ` and ${count(n.seed_count - 2)} more`),
    h('code', {}, clip(n.expression, 200))),
  n.waiting && h('small', { class: 'line' }, `Waiting for ${clip(n.waiting.map(({ host, cause }) => `${host} (${cause})`).join(', '), 200)}`)];
}

export async function navigationsPage({ place, signal }) {
  const welcome = h('div', {},
    empty('No navigations yet', 'A navigation follows links in Linked Data, from a seed and along an expression. These four need no network.'),
    await exampleCards());
  const removal = (n) => n.status !== 'running' && button('Remove…', () => askRemoval(n, list.refresh), 'quiet small');
  const schedule = place.get('schedule');
  const list = listing({
    path: 'navigations', fixed: () => ({ schedule }), place, signal, hint: 'Search names, seeds and paths',
    filters: [{ name: 'status', label: 'Status', options: statuses, menu: true }],
    draw: (items) => h('div', { class: 'card' }, table([['Navigation', about, 'wide'], ...reportColumns, ['', removal, 'narrow']], items)),
    whenEmpty: () => (schedule ? empty('No runs', `No navigation is a run of ${schedule}.`) : welcome),
  });
  poll(signal, 2000, async () => list.update());
  return h('div', { class: 'stack' },
    heading(schedule ? `Runs of ${schedule}` : 'Navigations', h('a', { class: 'button primary', href: '#/new' }, 'New navigation')), list.element);
}
