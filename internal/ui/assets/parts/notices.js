import { h } from '../lib/dom.js';

export const badge = (word, look = word) => h('span', { class: `badge ${look}` }, word);

export const empty = (title, text, ...more) =>
  h('div', { class: 'empty' }, h('h3', {}, title), h('p', {}, text), more);

export const faultView = (fault) =>
  h('div', { class: 'fault' }, h('strong', {}, fault.message), fault.hint && h('span', {}, fault.hint));

export const card = (title, aside, ...body) =>
  h('section', { class: 'card' }, h('header', {}, h('h2', {}, title), aside), body);

export const heading = (title, ...controls) =>
  h('div', { class: 'heading' }, h('h1', {}, title), h('div', { class: 'controls' }, controls));

export function toast(fault) {
  const view = faultView(fault);
  document.getElementById('toasts').append(view);
  setTimeout(() => view.remove(), 8000);
}

// button runs an action once at a time, and shows its failure.
export function button(label, action, look) {
  let busy = false;
  async function onclick() {
    if (busy) return;
    busy = true;
    try {
      await action();
    } catch (error) {
      toast(error);
    }
    busy = false;
  }
  return h('button', { type: 'button', class: look, onclick }, label);
}

// choices is a row of buttons of which one is pressed. Each option is [value, label].
export function choices(label, options, choose, chosen = options[0][0]) {
  const buttons = options.map(([value, text]) => h('button', {
    type: 'button',
    'aria-pressed': String(value === chosen),
    onclick(event) {
      buttons.forEach((one) => (one.ariaPressed = String(one === event.target)));
      choose(value);
    },
  }, text));
  return h('div', { class: 'choices', role: 'group', 'aria-label': label }, buttons);
}

export const field = (label, input, help) =>
  h('label', { class: 'field' }, h('span', {}, label), input, help && h('small', {}, help));
