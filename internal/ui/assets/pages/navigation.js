// The frame around one navigation: its state, its controls and its tabs.
import { get, navigationPath, poll, post } from '../lib/api.js';
import { h, link, redrawn } from '../lib/dom.js';
import { clip, count } from '../lib/format.js';
import { bindKeys } from '../lib/keys.js';
import { addPrefixes, iri, termView } from '../lib/terms.js';
import { openDialog } from '../parts/dialog.js';
import { coloured } from '../parts/editor.js';
import { badge, button, empty, field } from '../parts/notices.js';
import { actionsTab } from './actions.js';
import { documentsTab } from './documents.js';
import { fragmentTab } from './fragment.js';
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

function controls({ id, status, budget, failedActions }, route, steer) {
  const open = ['running', 'paused', 'stopped', 'failed'].includes(status);
  const askBudget = () => openDialog({
    title: 'Resume with a larger budget',
    verb: 'Resume',
    body: field(budget, h('input', { name: budget, required: true, value: route.settings?.[budget] }), 'It counts from the navigation’s start, and 0 lifts it.'),
    confirm: (settings) => steer('resume', { settings }).then(() => Object.assign(route.settings ??= {}, settings)),
  });
  const askCancel = () => openDialog({
    title: `Cancel ${id}?`,
    verb: 'Cancel it',
    look: 'danger',
    body: h('p', {}, 'What it has found is kept, and its pending actions are skipped. It cannot be resumed.'),
    confirm: () => steer('cancel'),
  });
  return [
    status === 'running' && button('Pause', () => steer('pause')),
    open && status !== 'running' && button(budget ? 'Resume…' : 'Resume', budget ? askBudget : () => steer('resume'), 'primary'),
    failedActions && status === 'complete' && button('Retry failed actions', () => steer('resume', { retry_failed: true })),
    open && button('Cancel…', askCancel),
    route && h('a', { class: 'button', href: link(['new'], { from: id }) }, 'Edit a copy'),
  ];
}

function question(report, route) {
  const seeds = route?.seeds ?? [];
  return h('p', { class: 'question' },
    seeds.slice(0, 3).map((seed) => termView(iri(seed))),
    seeds.length > 3 && h('span', { class: 'note' }, `and ${count(seeds.length - 3)} more`),
    h('code', {}, coloured(clip(report.expression, 600))));
}

export async function navigationPage({ parts: [id, tabName = ''], query, signal }) {
  const watched = { id, query, signal, report: await get(navigationPath(id)) };
  const pruned = watched.report.status === 'pruned';
  if (!pruned) Object.assign(watched, await get(navigationPath(id, 'route')));
  addPrefixes(watched.route?.prefixes);
  const tab = tabs.find(({ name }) => name === tabName) ?? tabs[0];
  const body = pruned && tab.name !== 'actions'
    ? { element: empty('This navigation was pruned', 'Only its counts and the audit of its actions are left.') }
    : tab.show(watched);

  const state = h('span', { id: 'status', class: 'controls start', role: 'status' });
  const buttons = h('div', { class: 'controls' });
  const counts = tabs.map(() => h('small'));
  const showState = redrawn(state, ([status, reason]) => [badge(status), reason && h('span', { class: 'note' }, status === 'stopped' ? `by ${reason}` : clip(reason, 300))]);
  const showControls = redrawn(buttons, (standing) => controls(standing, watched.route, steer));
  function draw() {
    const { status, stop_reason: reason, actions_failed: failed } = watched.report;
    showState([status, reason]);
    showControls({ id, status, budget: status === 'stopped' && reason, failedActions: failed > 0 });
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
    h('div', {}, h('div', { class: 'heading' }, h('h1', {}, id), state, buttons), question(watched.report, watched.route)),
    h('nav', { class: 'tabs', 'aria-label': 'Navigation' }, tabs.map((one, index) =>
      h('a', { href: link(['n', id, one.name]), 'aria-current': one === tab && 'page' }, one.title, counts[index]))),
    body.element);
}
