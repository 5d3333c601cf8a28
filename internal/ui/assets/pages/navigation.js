// The frame around one navigation: its state, its controls and its tabs.
import { get, navigationPath, poll, post } from '../lib/api.js';
import { h, link, redrawn } from '../lib/dom.js';
import { clip, count, plural } from '../lib/format.js';
import { bindKeys } from '../lib/keys.js';
import { labelFrom, nodeView } from '../lib/labels.js';
import { addPrefixes, iri } from '../lib/terms.js';
import { coloured } from '../parts/editor.js';
import { badge, button, empty } from '../parts/notices.js';
import { loadingView, sourceNames } from '../parts/sources.js';
import { standingOf, steeringButtons } from '../parts/steering.js';
import { waitingView } from '../parts/waiting.js';
import { actionsTab } from './actions.js';
import { documentsTab } from './documents.js';
import { fragmentTab } from './fragment.js';
import { askRemoval } from './navigations.js';
import { overviewTab } from './overview.js';
import { resultsTab } from './results.js';

// A tab returns its element, and an update that is called whenever the report has changed.
const tabs = [
  { name: '', title: 'Overview', show: overviewTab },
  { name: 'results', title: 'Results', show: resultsTab, count: (report) => report.results },
  { name: 'graph', title: 'Graph', show: fragmentTab },
  { name: 'documents', title: 'Documents', show: documentsTab, count: (report) => report.documents },
  { name: 'actions', title: 'Actions', show: actionsTab, count: (report) => report.actions },
];

function controls(standing, watched, steer) {
  return [
    steeringButtons(standing, watched.route, steer),
    watched.route && h('a', { class: 'button', href: link(['new'], { from: standing.id }) }, 'Edit a copy'),
    standing.status !== 'running' && button('Remove…', () => askRemoval(watched.report, () => (location.hash = '#/')), 'quiet'),
  ];
}

// shortfall says why a navigation has less than the whole answer.
function shortfall({ budget, stop_reason: reason, actions_failed: failed, tests_timed_out: timedOut, lost }) {
  return [
    reason === 'unreachable' ? 'a host is unreachable' : (budget ? `by ${budget}` : reason),
    lost > 0 && `${plural(lost, 'document')} could not be had`,
    failed > 0 && `${plural(failed, 'action')} failed for good`,
    timedOut > 0 && `${plural(timedOut, 'test')} ran out of time`,
  ].filter(Boolean).join('; ');
}

function question({ report, route, sources }) {
  const seeds = route?.seeds ?? [];
  return h('p', { class: 'question' },
    seeds.slice(0, 3).map((seed) => nodeView(iri(seed))),
    seeds.length > 3 && h('span', { class: 'note' }, `and ${count(seeds.length - 3)} more`),
    h('code', {}, coloured(clip(report.expression, 600))), sourceNames(sources));
}

export async function navigationPage({ parts: [id, tabName = ''], place, signal }) {
  const watched = { id, place, signal, report: await get(navigationPath(id)) };
  const pruned = watched.report.status === 'pruned';
  if (!pruned) Object.assign(watched, await get(navigationPath(id, 'route')));
  if (signal.aborted) return null;
  addPrefixes(watched.route?.prefixes);
  if (!pruned) labelFrom(id);
  const tab = tabs.find(({ name }) => name === tabName) ?? tabs[0];
  const body = pruned && tab.name !== 'actions'
    ? { element: empty('This navigation was pruned', 'Only its counts and the audit of its actions are left.') }
    : tab.show(watched);

  const state = h('span', { id: 'status', class: 'controls start', role: 'status' });
  const buttons = h('div', { class: 'controls' });
  const counts = tabs.map(() => h('small'));
  const showState = redrawn(state, ([standing, reason]) => [badge(standing), reason && h('span', { class: 'note' }, clip(reason, 300))]);
  const showControls = redrawn(buttons, (standing) => controls(standing, watched, steer));
  const waits = h('div', { id: 'waiting', class: 'stack tight' });
  const showWaits = redrawn(waits, (now) => [loadingView(now), waitingView(now)]);
  function draw() {
    const { status, standing, waiting, trouble, loading, datasets, documents, frontier } = watched.report;
    showState([standing, shortfall(watched.report)]);
    showControls(standingOf(watched.report));
    showWaits({ running: status === 'running', waiting, trouble, datasets, pages: loading && { read: documents, left: frontier } });
    tabs.forEach((one, index) => (counts[index].textContent = one.count ? count(one.count(watched.report)) : ''));
  }
  function take(report) {
    if (JSON.stringify(report) === JSON.stringify(watched.report)) return;
    watched.report = report;
    draw();
    body.update?.();
  }
  let steerings = 0;
  async function steer(verb, request) {
    const report = await post(navigationPath(id, verb), request);
    steerings++;
    take(report);
  }
  draw();
  poll(signal, 700, async () => {
    const [before, report] = [steerings, await get(navigationPath(id))];
    if (before === steerings) take(report);
  });
  bindKeys(Object.fromEntries(tabs.map(({ name }, index) => [index + 1, () => (location.hash = link(['n', id, name]))])), signal);

  return h('div', { class: 'stack' },
    h('div', {}, h('div', { class: 'heading' }, h('h1', {}, id), state, buttons), question(watched)),
    waits,
    h('nav', { class: 'tabs', 'aria-label': 'Navigation' }, tabs.map((one, index) =>
      h('a', { href: link(['n', id, one.name]), 'aria-current': one === tab && 'page' }, one.title, counts[index]))),
    body.element);
}
