import { h, put } from '../lib/dom.js';
import { faultView } from './notices.js';

// openDialog shows a form. If confirm fails, the dialog stays open with the error.
export function openDialog({ title, body, verb, look = 'primary', confirm }) {
  const failure = h('div', { role: 'alert' });
  async function onsubmit(event) {
    event.preventDefault();
    try {
      await confirm(Object.fromEntries(new FormData(event.target)));
      dialog.close();
    } catch (error) {
      put(failure, faultView(error));
    }
  }
  const dialog = h('dialog', { 'aria-label': title, onclose: () => dialog.remove() },
    h('form', { class: 'stack', onsubmit }, h('h2', {}, title), body, failure,
      h('div', { class: 'controls' },
        h('button', { type: 'button', onclick: () => dialog.close() }, 'Close'),
        confirm && h('button', { class: look }, verb))));
  document.body.append(dialog);
  dialog.showModal();
}
