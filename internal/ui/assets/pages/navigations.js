import { get, poll } from '../lib/api.js';
import { h, link } from '../lib/dom.js';
import { clip, count, duration, moment } from '../lib/format.js';
import { exampleCards } from '../parts/examples.js';
import { badge, empty, heading } from '../parts/notices.js';
import { paged, table } from '../parts/table.js';

export const reportColumns = [
  ['Status', (n) => badge(n.status), 'narrow'],
  ['Results', (n) => count(n.results), 'number'],
  ['Documents', (n) => count(n.documents), 'number'],
  ['Failed', (n) => count(n.failed), 'number'],
  ['Took', (n) => duration(n.seconds.total), 'number'],
  ['Started', (n) => moment(n.started_at), 'number'],
];

export const navigationLink = (n) => h('a', { class: 'name', href: link(['n', n.id]) }, n.id);

export async function navigationsPage({ signal }) {
  const welcome = h('div', {},
    empty('No navigations yet', 'A navigation follows links in Linked Data, from a seed and along an expression. These four need no network.'),
    await exampleCards());
  const first = ['Navigation', (n) => [navigationLink(n), h('code', { class: 'line' }, clip(n.expression, 200))], 'wide'];
  const list = paged({
    load: (place) => get('navigations', place),
    draw: (items) => h('div', { class: 'card' }, table([first, ...reportColumns], items)),
    whenEmpty: () => welcome,
  });
  poll(signal, 2000, list.refresh);
  return h('div', { class: 'stack' }, heading('Navigations', h('a', { class: 'button primary', href: '#/new' }, 'New navigation')), list.element);
}
