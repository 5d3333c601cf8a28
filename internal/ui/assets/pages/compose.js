import { get, navigationPath, post } from '../lib/api.js';
import { h, put } from '../lib/dom.js';
import { plural } from '../lib/format.js';
import { automatonView } from '../parts/automaton.js';
import { openDialog } from '../parts/dialog.js';
import { coloured } from '../parts/editor.js';
import { exampleCards, run } from '../parts/examples.js';
import { button, card, empty, field, heading } from '../parts/notices.js';
import { routeForm } from '../parts/routeform.js';
import { stepsView } from '../parts/steps.js';

const syntax = [
  ['foaf:knows', 'follow a predicate'], ['^foaf:knows', 'follow it backwards'], ['<_>', 'follow any predicate'],
  ['!(a|b)', 'follow any other predicate'], ['<#>', 'go to every subject of the page'],
  ['a/b   a|b', 'one after the other; either'], ['e*  e+  e?  e{2,3}', 'repeat'],
  ['e[ASK { ?ctx a ?t }]', 'keep the nodes that pass a test'], ['emit(?x)[SELECT …]', 'record rows at each node'],
  ['post(URL)[SELECT …]', 'send them; also put and sendEmail'], ['e[Name]   {Name}', 'use a named test or action'],
];

// firstRoute returns the route to begin with and, if that is a copy, what the server can keep of the original.
async function firstRoute(place) {
  const from = place.get('from');
  if (from) {
    const { route, copy } = await get(navigationPath(from, 'route'));
    return { route: { ...route, copy_of: from, keep: copy.keepable.map(({ name }) => name) }, copy };
  }
  const example = place.get('example') && (await get('examples')).items.find(({ name }) => name === place.get('example'));
  return example || JSON.parse(sessionStorage.composed ?? '{"route": {"seeds": [], "expression": ""}}');
}

function startAfresh() {
  delete sessionStorage.composed;
  history.replaceState(null, '', '#/new');
  dispatchEvent(new Event('hashchange'));
}

function askSchedule(route, name) {
  openDialog({
    title: 'Run this route on a schedule',
    verb: 'Add schedule',
    body: [
      field('Name', h('input', { name: 'name', required: true, value: name })),
      field('When', h('input', { name: 'cron', required: true, class: 'code', value: '0 6 * * *' }),
        'Minute, hour, day, month, weekday; or @daily, or @every 2h.'),
      field('Time zone', h('input', { name: 'timezone', value: Intl.DateTimeFormat().resolvedOptions().timeZone })),
      field('Hold a run that removes more than', h('input', { name: 'max-removed', placeholder: 'No limit' }), 'A number of results, or a share such as 10%.'),
      field('Runs to keep', h('input', { name: 'keep', type: 'number', min: 1, placeholder: 'All' })),
      field('Mirror to', h('input', { name: 'mirror', type: 'url', placeholder: 'No mirror' }), 'A Graph Store endpoint. One that needs a login takes swget schedule add.'),
      field('Tell of trouble', h('input', { name: 'notify', type: 'url', placeholder: 'Nobody' }), 'A webhook, or mailto: and an address.'),
      h('label', {}, h('input', { name: 'only-changed', type: 'checkbox', value: 'true' }), ' Skip the firings that have not changed'),
    ],
    async confirm({ name: chosen, cron, timezone, ...rest }) {
      const settings = Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== ''));
      await post('schedules', { name: chosen, cron, timezone, settings, route });
      location.hash = '#/schedules';
    },
  });
}

export async function composePage({ place, signal }) {
  const [{ route, copy }, examples, { items: files }] = await Promise.all([firstRoute(place), exampleCards(), get('files')]);
  const drawing = h('div', { class: 'drawing' });
  const size = h('span', { class: 'note' });
  const name = h('input', { id: 'name', placeholder: 'Name (optional)', 'aria-label': 'Name of the navigation' });
  let timer;
  let edits = 0;
  const steps = stepsView({ signal, route: () => form.route(), write: (text) => form.write(text), fail: (fault) => form.show(fault) });
  const form = routeForm({ route, copy, files }, [steps.element, card('Automaton', size, drawing)], () => {
    edits++;
    steps.outdate();
    // From now on a reload comes back to what was typed.
    sessionStorage.composed = JSON.stringify({ route: form.route(), copy });
    place.set({ from: '', example: '' });
    clearTimeout(timer);
    timer = setTimeout(check, 180);
  });

  async function check() {
    const [mine, typed] = [edits, form.route()];
    const { automaton, error } = typed.expression.trim() ? await post('check', { route: typed }).catch((fault) => ({ error: fault })) : {};
    if (mine !== edits) return;
    form.show(error);
    // The last good drawing stays, dimmed, while the expression is half typed.
    drawing.classList.toggle('stale', Boolean(error));
    if (error && drawing.firstChild) return;
    put(size, automaton && `${plural(automaton.states, 'state')}, ${plural(automaton.transitions.length, 'transition')}`);
    put(drawing, automaton ? automatonView(automaton) : empty('Nothing to draw yet', 'Type an expression, or edit one of the examples.'));
  }

  const start = button(['Run', h('kbd', {}, 'Ctrl ↵')], () => {
    edits++;
    return run(form.route(), name.value.trim()).catch(form.show);
  }, 'primary');
  start.id = 'run';
  addEventListener('keydown', (event) => {
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey) && !document.querySelector('dialog[open]')) start.click();
  }, { signal });
  await check();

  return h('div', { class: 'stack' },
    heading('Compose a navigation', button('Start afresh', startAfresh, 'quiet')),
    h('div', { class: 'compose' },
      h('section', { class: 'card padded stack' }, form.element,
        h('div', { class: 'controls' }, name, button('Schedule…', () => askSchedule(form.route(), name.value.trim())), start)),
      h('div', { class: 'stack' },
        card('Syntax', null, h('dl', { class: 'facts padded' }, syntax.map(([shape, meaning]) =>
          [h('dt', {}, h('code', {}, coloured(shape))), h('dd', {}, meaning)]))),
        card('The paper’s examples', null, examples))));
}
