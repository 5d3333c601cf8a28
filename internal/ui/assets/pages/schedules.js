import { get, poll, post, remove } from '../lib/api.js';
import { h, link, redrawn } from '../lib/dom.js';
import { clip, moment } from '../lib/format.js';
import { changesChart } from '../parts/changes.js';
import { openDialog } from '../parts/dialog.js';
import { coloured } from '../parts/editor.js';
import { badge, button, empty, heading } from '../parts/notices.js';
import { table } from '../parts/table.js';
import { navigationLink, reportColumns } from './navigations.js';

function scheduleView({ name, cron, timezone, paused, expression, next, runs, current, succeeded_at: succeeded }, refresh) {
  const path = `schedules/${encodeURIComponent(name)}`;
  const steer = (verb) => () => post(`${path}/${verb}`).then(refresh);
  const askRemove = () => openDialog({
    title: `Remove ${name}?`, verb: 'Remove it', look: 'danger',
    body: h('p', {}, 'Its runs stay, and one that is under way goes on.'),
    confirm: () => remove(path).then(refresh),
  });
  const ended = runs.find(({ status }) => status === 'complete');
  const held = ended?.held && ended;
  const last = runs.find(({ status }) => status !== 'running');
  const askAccept = () => openDialog({
    title: `Accept ${held.id}?`, verb: 'Accept it', look: 'danger',
    body: h('p', {}, `It becomes the current run, which removes ${held.changes.results_removed} results. A mirror is brought up to date.`),
    confirm: steer('accept'),
  });
  function changes(run, index) {
    const before = runs.slice(index + 1).find((earlier) => earlier.status === 'complete' && !earlier.held);
    return before && run.status === 'complete' && h('a', { href: link(['diff', before.id, run.id]) }, 'What changed');
  }
  return h('section', { class: 'card schedule' },
    h('header', {}, h('h2', {}, name), paused && badge('paused'), last && last.standing !== 'complete' && badge(last.standing),
      h('span', { class: 'note' }, h('code', {}, cron), ` ${timezone}`, next && [' · next ', moment(next)], succeeded && [' · last success ', moment(succeeded)]),
      h('div', { class: 'controls last' },
        held && button('Accept held run…', askAccept),
        button('Run now', steer('trigger')), button(paused ? 'Resume' : 'Pause', steer(paused ? 'resume' : 'pause')), button('Remove…', askRemove))),
    h('p', { class: 'question padded' }, h('code', {}, coloured(clip(expression, 600)))),
    runs.some((run) => run.changes) && h('div', { class: 'padded' }, changesChart(runs)),
    runs.length
      ? table([['Latest runs', (run) => [navigationLink(run), run.id === current && [' ', badge('current')]]], ...reportColumns,
        ['Stale', (run) => String(run.stale), 'number'], ['', changes, 'narrow']], runs.slice(0, 10))
      : h('p', { class: 'note padded' }, 'It has not run yet.'));
}

export async function schedulesPage({ signal }) {
  const list = h('div', { class: 'stack' });
  const show = redrawn(list, (schedules) => (schedules.length
    ? schedules.map((schedule) => scheduleView(schedule, refresh))
    : empty('No schedules yet', 'A schedule runs a route again and again, and shows what changed between runs. Compose a route, then choose “Schedule…”.')));
  const refresh = async () => show((await get('schedules')).items);
  await refresh();
  poll(signal, 1500, refresh);
  return h('div', { class: 'stack' }, heading('Schedules', h('a', { class: 'button primary', href: '#/new' }, 'New schedule')), list);
}
