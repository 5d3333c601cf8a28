import { h } from '../lib/dom.js';
import { duration, rounded } from '../lib/format.js';

const percent = (part, whole) => `${whole ? (100 * part) / whole : 0}%`;

export const meter = (part, whole) => h('span', { class: 'meter' }, h('span', { style: { width: percent(part, whole) } }));

// throughputChart takes the requests made in each span of step seconds.
export function throughputChart(measured, step) {
  // A very short navigation would otherwise be one wide block.
  const requests = Array.from({ length: Math.max(measured.length, 24) }, (_, index) => measured[index] ?? 0);
  const most = Math.max(...requests, 1);
  return h('div', { class: 'chart', role: 'img', 'aria-label': `At most ${rounded(most / step)} requests a second` },
    h('div', { class: 'axis' }, h('span', {}, `${rounded(most / step)} a second`)),
    h('div', { class: 'bars' }, requests.map((made, index) => h('span', {
      style: { height: percent(made, most) }, title: `${rounded(made / step)} a second at ${duration(index * step)}`,
    }))),
    h('div', { class: 'axis' }, h('span', {}, 'start'), h('span', {}, duration(requests.length * step))));
}

// costChart shows the paper's cost model: the time that went into navigation, tests and actions.
export function costChart(seconds) {
  const parts = ['navigation', 'tests', 'actions'];
  const whole = parts.reduce((sum, part) => sum + seconds[part], 0);
  return h('div', { class: 'chart' },
    h('div', { class: 'shares' }, parts.map((part) => h('span', { class: `cost-${part}`, style: { width: percent(seconds[part], whole) } }))),
    h('dl', { class: 'costs' }, parts.map((part) =>
      [h('dt', {}, h('i', { class: `dot cost-${part}` }), part), h('dd', {}, duration(seconds[part]))])));
}
