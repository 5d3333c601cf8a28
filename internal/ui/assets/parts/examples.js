import { get, post } from '../lib/api.js';
import { h, link } from '../lib/dom.js';
import { button } from './notices.js';

export async function run(route, id) {
  const report = await post('navigations', { id, route });
  location.hash = link(['n', report.id]);
}

// exampleCards offers the paper's examples, to run in one click or to edit first.
export async function exampleCards() {
  const { items } = await get('examples');
  const suffix = () => Math.random().toString(36).slice(2, 6);
  return h('div', { class: 'examples' }, items.map(({ name, about, route }) => h('article', { class: 'card', 'data-example': name },
    h('h3', {}, name), h('p', {}, about),
    h('div', { class: 'controls start' },
      button('Run', () => run(route, `${name}-${suffix()}`)),
      h('a', { class: 'button quiet', href: link(['new'], { example: name }) }, 'Edit')))));
}
