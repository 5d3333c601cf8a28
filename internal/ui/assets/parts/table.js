import { h, put, redrawn } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { faultView } from './notices.js';

// table takes columns as [title, cell(item, index), class].
export function table(columns, items) {
  return h('div', { class: 'scroller' }, h('table', {},
    h('thead', {}, h('tr', {}, columns.map(([title, , look]) => h('th', { class: look, scope: 'col' }, title)))),
    h('tbody', {}, items.map((item, index) => h('tr', {}, columns.map(([, cell, look]) => h('td', { class: look }, cell(item, index))))))));
}

// paged shows one page at a time of a list of the API. load({cursor, limit}) returns {items, next},
// draw(items, skipped) shows them, and whenEmpty(page) stands in for none.
export function paged({ load, draw, whenEmpty, limit = 25, total }) {
  const body = h('div', {}, h('p', { class: 'loading' }, 'Loading…'));
  const place = h('span', { role: 'status' });
  const turn = (look, label, move) => h('button', { type: 'button', class: look, onclick: () => { move(); refresh(); } }, label);
  const previous = turn('previous', '← Previous', () => cursors.length > 1 && cursors.pop());
  const following = turn('next', 'Next →', () => next && next !== cursors.at(-1) && cursors.push(next));
  const pager = h('div', { class: 'pager', hidden: true }, place, previous, following);
  const show = redrawn(body, ({ page, skipped }) => {
    if (page.fault) return faultView({ message: page.fault });
    return page.items.length ? draw(page.items, skipped) : whenEmpty(page);
  });
  let cursors = [''];
  let next;
  let asked = 0;

  async function refresh() {
    const mine = ++asked;
    const skipped = (cursors.length - 1) * limit;
    const page = await load({ cursor: cursors.at(-1), limit }).catch((error) => ({ items: [], fault: error.message }));
    if (mine !== asked) return;
    show({ page, skipped });
    next = page.next;
    previous.disabled = !skipped;
    following.disabled = !next;
    pager.hidden = !skipped && !next;
    put(place, page.items.length > 0 && `${count(skipped + 1)}–${count(skipped + page.items.length)}${total ? ` of ${count(total())}` : ''}`);
  }

  function restart() {
    cursors = [''];
    return refresh();
  }

  refresh();
  return { element: h('div', {}, body, pager), refresh, restart };
}
