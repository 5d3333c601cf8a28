import { h } from '../lib/dom.js';

// table takes columns as [title, cell(item, index), class]. On a phone each row is a block: the
// columns that are neither narrow nor numbers take a line each, and the others follow with their titles.
export function table(columns, items) {
  return h('div', { class: 'scroller' }, h('table', {},
    h('thead', {}, h('tr', {}, columns.map(([title, , look]) => h('th', { class: look, scope: 'col' }, title)))),
    h('tbody', {}, items.map((item, index) => h('tr', {}, columns.map(([title, cell, look]) =>
      h('td', { class: look, 'data-title': title }, cell(item, index))))))));
}
