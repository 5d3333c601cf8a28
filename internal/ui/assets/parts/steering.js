// The buttons that pause, resume and cancel a navigation.
import { h } from '../lib/dom.js';
import { plural } from '../lib/format.js';
import { openDialog } from './dialog.js';
import { button, field } from './notices.js';

// resume takes new settings, which the page's copy of the route then has too.
const resume = (route, steer, settings) => steer('resume', { settings }).then(() => Object.assign(route.settings ??= {}, settings));

const askBudget = (budget, route, steer) => openDialog({
  title: 'Resume with a larger budget',
  verb: 'Resume',
  body: field(budget, h('input', { name: budget, required: true, value: route.settings?.[budget] }), 'It counts from the navigation’s start, and 0 lifts it.'),
  confirm: (settings) => resume(route, steer, settings),
});

const askPatience = (route, steer) => openDialog({
  title: 'Resume, and try the unreachable hosts again',
  verb: 'Resume',
  body: [
    field('Wait for a host', h('input', { name: 'patience', value: route.settings?.patience, placeholder: '15m' })),
    h('label', { class: 'check' }, h('input', { type: 'checkbox', name: 'skip' }), 'Give up their documents, and finish without them'),
  ],
  confirm: ({ patience, skip }) => resume(route, steer, { ...(patience && { patience }), 'skip-unreachable': String(Boolean(skip)) }),
});

const askRefetch = (failed, steer) => openDialog({
  title: `Try ${plural(failed, 'failed document')} again?`,
  verb: 'Try again',
  body: h('p', {}, 'Dead links are tried too. Navigation goes on from those that can now be read, and fires their actions.'),
  confirm: () => steer('resume', { refetch_failed: true }),
});

const askCancel = (id, steer) => openDialog({
  title: `Cancel ${id}?`,
  verb: 'Cancel it',
  look: 'danger',
  body: h('p', {}, 'What it has found is kept, and its pending actions are skipped. It cannot be resumed.'),
  confirm: () => steer('cancel'),
});

// standingOf returns as much of a report as decides the buttons, so that they stay put while it runs.
export function standingOf({ id, status, stop_reason: reason, budget, actions_failed: failedActions, failed }) {
  return status === 'running' ? { id, status } : { id, status, reason, budget, failedActions, failed };
}

export function steeringButtons({ id, status, reason, budget, failedActions, failed }, route, steer) {
  const halted = ['paused', 'stopped', 'failed'].includes(status);
  const ask = () => (budget ? askBudget(budget, route, steer) : askPatience(route, steer));
  return [
    status === 'running' && button('Pause', () => steer('pause')),
    halted && (budget || reason === 'unreachable' ? button('Resume…', ask, 'primary') : button('Resume', () => steer('resume'), 'primary')),
    failedActions > 0 && status === 'complete' && button('Retry failed actions', () => steer('resume', { retry_failed: true })),
    failed > 0 && ['complete', 'paused', 'stopped'].includes(status) && button('Refetch failed…', () => askRefetch(failed, steer)),
    (halted || status === 'running') && button('Cancel…', () => askCancel(id, steer)),
  ];
}
