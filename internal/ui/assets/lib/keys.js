import { h } from './dom.js';
import { openDialog } from '../parts/dialog.js';

// bindKeys runs an action for a bare key, unless the user is typing or a dialog is open.
export function bindKeys(actions, signal) {
  addEventListener('keydown', (event) => {
    const busy = event.target.closest?.('input, textarea, select') || document.querySelector('dialog[open]');
    if (event.key === 'Escape' && busy) event.target.blur?.();
    if (busy || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  }, { signal });
}

const keys = [
  ['n', 'Compose a navigation'],
  ['l', 'List the navigations'],
  ['s', 'Schedules'],
  ['Ctrl Enter', 'Run what is composed'],
  ['1 2 3 4 5', 'The tabs of a navigation'],
  ['[ ]', 'Previous and next page of a table'],
  ['/', 'Search a table or the graph'],
  ['← ↑ → ↓ + − 0', 'Move, zoom and fit the graph'],
  ['Esc', 'Leave a field'],
  ['t', 'Light or dark'],
];

export function showKeys() {
  openDialog({
    title: 'Keys',
    body: h('dl', { class: 'facts' }, keys.map(([names, effect]) =>
      [h('dt', {}, names.split(' ').map((name) => h('kbd', {}, name))), h('dd', {}, effect)])),
  });
}
