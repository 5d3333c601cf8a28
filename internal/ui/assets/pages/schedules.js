import { get, poll, post, remove } from '../lib/api.js';
import { h, link, redrawn } from '../lib/dom.js';
import { clip, moment } from '../lib/format.js';
import { openDialog } from '../parts/dialog.js';
import { coloured } from '../parts/editor.js';
import { badge, button, empty, heading } from '../parts/notices.js';
import { table } from '../parts/table.js';
import { navigationLink, reportColumns } from './navigations.js';

function scheduleView({ name, cron, timezone, paused, expression, next, runs }, refresh) {
  const path = `schedules/${encodeURIComponent(name)}`;
  const steer = (verb) => () => post(`${path}/${verb}`).then(refresh);
  const askRemove = () => openDialog({
    title: `Remove ${name}?`, verb: 'Remove it', look: 'danger',
    body: h('p', {}, 'Its runs stay, and one that is under way goes on.'),
    confirm: () => remove(path).then(refresh),
  });
  function changes(run, index) {
    const before = runs.slice(index + 1).find(({ status }) => status === 'complete');
    return before && run.status === 'complete' && h('a', { href: link(['diff', before.id, run.id]) }, 'What changed');
  }
  return h('section', { class: 'card schedule' },
    h('header', {}, h('h2', {}, name), paused && badge('paused'),
      h('span', { class: 'note' }, h('code', {}, cron), ` ${timezone}`, next && [' · next ', moment(next)]),
      h('div', { class: 'controls last' },
        button('Run now', steer('trigger')), button(paused ? 'Resume' : 'Pause', steer(paused ? 'resume' : 'pause')), button('Remove…', askRemove))),
    h('p', { class: 'question padded' }, h('code', {}, coloured(clip(expression, 600)))),
    runs.length
      ? table([['Latest runs', navigationLink], ...reportColumns, ['', changes, 'narrow']], runs)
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
