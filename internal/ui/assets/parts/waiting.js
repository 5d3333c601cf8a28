// What a navigation waits for: hosts in trouble, and swget's own services.
import { h } from '../lib/dom.js';
import { clip, moment, plural } from '../lib/format.js';

const listed = 5;

function waitView({ host, cause, error, since, until, unreachable }, running) {
  const waits = running && !unreachable;
  return h('p', { class: 'reason wait' },
    h('strong', {}, waits ? `Waiting for ${clip(host, 120)}` : `${clip(host, 120)} ${unreachable ? 'is unreachable' : 'was being waited for'}`),
    `: ${clip(cause, 200)} since `, moment(since), '.', waits && [' Next try at ', moment(until), '.'],
    error && error !== cause && h('small', { class: 'remark' }, clip(error, 400)));
}

export function waitingView({ running, waiting = [], trouble }) {
  return [
    trouble && h('p', { class: 'reason wait' }, h('strong', {}, 'Held up'), `: ${clip(trouble, 400)}`),
    waiting.slice(0, listed).map((wait) => waitView(wait, running)),
    waiting.length > listed && h('p', { class: 'note' }, `And ${plural(waiting.length - listed, 'more host')}.`),
  ];
}
