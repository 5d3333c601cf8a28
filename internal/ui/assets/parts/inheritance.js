// What a copy keeps, and what it loses, of the settings that only the command line can give.
import { h, put } from '../lib/dom.js';

// Going without these changes where requests go.
const warnings = {
  replay: 'Without the saved Web, this navigation goes to the live Web.',
  dataset: 'Without those files, nodes that no other source describes are looked up on the live Web.',
  proxy: 'Without the proxy, requests go directly, or through that of swget serve.',
};

export function inheritance(route, copy) {
  const { keepable = [], dropped = [] } = route.copy_of ? copy : {};
  if (!keepable.length && !dropped.length) return { fields: () => ({}) };
  const boxes = keepable.map(({ name }) => h('input', { type: 'checkbox', name: `keep-${name}`, checked: route.keep.includes(name) }));
  const kept = () => keepable.filter((_, index) => boxes[index].checked).map(({ name }) => name);
  const warning = h('div', { class: 'stack tight', role: 'status' });
  const warn = () => put(warning, keepable.map(({ name }) => warnings[name] && !kept().includes(name) && h('p', { class: 'reason' }, warnings[name])));
  const flag = (name) => h('code', {}, name.includes('@') ? name : `--${name}`);
  const element = h('div', { class: 'inheritance stack tight', oninput: warn },
    h('strong', {}, `From the command line of ${route.copy_of}`),
    keepable.map(({ name, text }, index) => h('label', { class: 'check' }, boxes[index], h('span', {}, text, ' (', flag(name), ')'))),
    warning,
    dropped.map(({ name, text }) => h('p', { class: 'reason dropped' }, h('strong', {}, 'Not kept: '), flag(name), `. ${text}`)));
  warn();
  return { element, fields: () => ({ copy_of: route.copy_of, keep: kept() }) };
}
