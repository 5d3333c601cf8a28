// The predicates that lead on from the end of the path so far. A click adds one, and looks further.
import { post } from '../lib/api.js';
import { h, put } from '../lib/dom.js';
import { count, plural } from '../lib/format.js';
import { addPrefixes, shortName, textOf } from '../lib/terms.js';
import { coloured } from './editor.js';
import { button, card, faultView } from './notices.js';

// A list this long gets a search box.
const searchedFrom = 12;

function reachedView({ nodes, sample, partial }, atSeeds) {
  if (!nodes) return partial ? 'No node was reached within a short look. Run the route to see where it leads.' : 'No node is reached.';
  const which = atSeeds ? plural(nodes, 'seed') : `${plural(nodes, 'node')} that the path reaches`;
  return [`Triples of ${partial ? 'the first ' : nodes > 1 ? 'all ' : 'the '}${which}: `,
    h('bdi', { class: 'term' }, sample.map((term) => shortName(term, 40)).join(', '), nodes > sample.length && ', …')];
}

// stepsView asks nothing of the Web until it is told to, since a seed may be half typed.
export function stepsView({ signal, route, write, fail }) {
  const body = h('div', {}, h('p', { class: 'note padded' }, 'Give a seed, and see which predicates lead out of it and into it. A click adds the step.'));
  const status = h('span', { class: 'note', role: 'status' });
  const earlier = [];
  const undo = button('Undo', () => rewrite(earlier.pop()), 'quiet');
  const repeat = button('Repeat step', () => change(`${route().expression}+`), 'quiet');
  undo.hidden = repeat.hidden = true;
  let looking;

  function rewrite(text, added = false) {
    const history = [...earlier];
    write(text);
    earlier.push(...history);
    undo.hidden = !earlier.length;
    repeat.hidden = !added;
    return look();
  }

  function change(text, added) {
    earlier.push(route().expression);
    return rewrite(text, added);
  }

  function wayView(title, steps, before, none) {
    return h('div', { 'data-way': title }, h('h3', {}, title), steps.length
      ? h('ul', {}, steps.map(({ step, triples, example }) => h('li', {},
        h('button', { type: 'button', title: `Add ${step}`, onclick: () => change(before + step, true) },
          h('code', {}, coloured(step)), h('span', { class: 'faint' }, count(triples)), h('small', {}, h('bdi', {}, shortName(example, 60)))))))
      : h('p', { class: 'note padded' }, none));
  }

  function surveyView(found, atSeeds) {
    const ways = h('div', { class: 'ways' });
    const draw = (word) => {
      const matching = (steps) => steps.filter(({ step, example }) => `${step} ${textOf(example)}`.toLowerCase().includes(word));
      put(ways, wayView('Out', matching(found.out), found.before, 'None.'), wayView('In', matching(found.in), found.before, 'None.'));
    };
    draw('');
    const search = h('input', { type: 'search', placeholder: 'Search the predicates', 'aria-label': 'Search the predicates',
      oninput(event) {
        event.stopPropagation(); // It is no edit of the route.
        draw(search.value.trim().toLowerCase());
      } });
    const all = found.out.length + found.in.length;
    return [h('div', { class: 'padded stack tight' }, h('p', { class: 'note reached' }, reachedView(found, atSeeds)),
      found.notes.map((note) => h('p', { class: 'reason' }, note)), all >= searchedFrom && search,
      found.nodes > 0 && !all && h('p', { class: 'note' }, 'No predicate leads on from here.'),
      found.nodes > 0 && !found.out.length && found.sample.some(({ type }) => type === 'uri') && h('div', {},
        button('Go to the things on its page: <#>', () => change(`${found.before}<#>`)))), all > 0 && ways];
  }

  async function look() {
    looking?.abort();
    const mine = looking = new AbortController();
    const asked = route();
    put(status, 'Looking…');
    body.classList.add('stale');
    const found = await post('steps', { route: asked }, {}, AbortSignal.any([signal, mine.signal])).catch((fault) => ({ fault }));
    if (mine.signal.aborted) return;
    put(status);
    body.classList.remove('stale');
    addPrefixes(asked.prefixes);
    if (found.fault?.field) fail(found.fault);
    put(body, found.fault ? h('div', { class: 'padded' }, faultView(found.fault)) : surveyView(found, !found.before.endsWith('/')));
  }

  const element = card('Next step', h('div', { class: 'controls' }, status, repeat, undo, h('button', { type: 'button', onclick: look }, 'Show predicates')), body);
  element.classList.add('steps');
  return {
    element,
    // outdate is called at every edit of the route.
    outdate() {
      looking?.abort();
      earlier.length = 0;
      undo.hidden = repeat.hidden = true;
      put(status);
      body.classList.toggle('stale', Boolean(looking));
    },
  };
}
