// A text area over a coloured copy of its text, in which a fault is underlined.
import { h, put } from '../lib/dom.js';
import { faultView } from './notices.js';

const token = new RegExp([
  /(?<iri><[^\s<>"]*>|[A-Za-z][\w-]*:[\w%-]*(?:\.[\w%-]+)*)/,
  /(?<string>"(?:[^"\\\n]|\\.)*")/,
  /(?<comment>#.*)/,
  /(?<variable>\?\w+)/,
  /(?<keyword>\b(?:ASK|SELECT|WHERE|FILTER|PREFIX|OPTIONAL|UNION|NOT|EXISTS|DISTINCT)\b|\b[a-z]\w*(?=\())/,
  /(?<operator>[*+?/|^])/,
].map((part) => part.source).join('|'), 'g');

export function coloured(text) {
  const pieces = [];
  let end = 0;
  for (const match of text.matchAll(token)) {
    const [kind] = Object.entries(match.groups).find(([, found]) => found);
    pieces.push(text.slice(end, match.index), h('span', { class: `token-${kind}` }, match[0]));
    end = match.index + match[0].length;
  }
  return [pieces, text.slice(end)];
}

// marked underlines a fault. Its column and length count characters, not UTF-16 units.
function marked(text, { line, column, length = 1 }) {
  return text.split('\n').map((one, index) => {
    if (index + 1 !== line) return [coloured(one), '\n'];
    const characters = [...one];
    const part = (from, to) => characters.slice(from, to).join('');
    return [coloured(part(0, column - 1)), h('mark', {}, part(column - 1, column - 1 + length) || ' '), coloured(part(column - 1 + length)), '\n'];
  });
}

export function editor({ value = '', look = '', plain, ...attributes }) {
  const copy = h('pre', { 'aria-hidden': 'true' });
  const input = h('textarea', { spellcheck: 'false', autocapitalize: 'off', rows: 1, ...attributes, oninput: () => paint() });
  const message = h('div', { role: 'alert' });
  const paint = (fault = {}) => put(copy, plain ? `${input.value}\n` : marked(input.value, fault));
  input.value = value;
  paint();
  return {
    element: h('div', {}, h('div', { class: `editor ${look}` }, copy, input), message),
    value: () => input.value,
    write(text) {
      input.value = text;
      paint();
    },
    // show takes a fault, or nothing to clear the last.
    show(fault) {
      paint(fault);
      input.ariaInvalid = String(Boolean(fault));
      put(message, fault && faultView(fault));
    },
  };
}
