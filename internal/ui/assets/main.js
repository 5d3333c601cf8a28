// Chooses the page by the address's fragment.
import { get } from './lib/api.js';
import { h } from './lib/dom.js';
import { bindKeys, showKeys } from './lib/keys.js';
import { labelFrom } from './lib/labels.js';
import { placeOf } from './lib/place.js';
import { usePrefixes } from './lib/terms.js';
import { empty } from './parts/notices.js';
import { composePage } from './pages/compose.js';
import { diffPage } from './pages/diff.js';
import { navigationPage } from './pages/navigation.js';
import { navigationsPage } from './pages/navigations.js';
import { schedulesPage } from './pages/schedules.js';
import { signInPage } from './pages/signin.js';

const pages = new Map([
  ['', { show: navigationsPage, section: 'navigations', title: 'Navigations' }],
  ['n', { show: navigationPage, section: 'navigations' }],
  ['new', { show: composePage, section: 'new', title: 'Compose' }],
  ['schedules', { show: schedulesPage, section: 'schedules', title: 'Schedules' }],
  ['diff', { show: diffPage, section: 'diff', title: 'Changes' }],
]);
const main = document.querySelector('main');
let leaving = new AbortController();
let builtInPrefixes;

// leave ends the current page's polling and listeners, and returns the signal of the next.
function leave() {
  leaving.abort();
  leaving = new AbortController();
  document.querySelectorAll('dialog').forEach((dialog) => dialog.remove());
  return leaving.signal;
}

async function show() {
  const signal = leave();
  const [, path] = location.hash.match(/^#?\/?([^?]*)/);
  let view;
  try {
    const [name, ...parts] = path.split('/').map(decodeURIComponent);
    const page = pages.get(name);
    if (!page) throw new Error('There is no such page.');
    document.title = `${page.title ?? parts[0]} · swget`;
    for (const link of document.querySelectorAll('.bar nav a')) {
      link.ariaCurrent = link.dataset.section === page.section ? 'page' : null;
    }
    usePrefixes(builtInPrefixes ??= await get('prefixes'));
    if (signal.aborted) return;
    labelFrom();
    view = await page.show({ parts, place: placeOf(signal), signal });
  } catch (error) {
    view = empty('This page cannot be shown', error.message, h('a', { class: 'button', href: '#/' }, 'All navigations'));
  }
  if (!signal.aborted) mount(view);
}

function mount(view) {
  main.replaceChildren(view);
  (main.querySelector('[autofocus]') ?? main).focus({ preventScroll: true });
}

function switchTheme() {
  const root = document.documentElement;
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const chosen = (root.dataset.theme ?? system) === 'dark' ? 'light' : 'dark';
  root.dataset.theme = chosen;
  if (chosen === system) delete localStorage.theme;
  else localStorage.theme = chosen;
  dispatchEvent(new Event('theme'));
}

addEventListener('hashchange', show);
addEventListener('unauthorized', () => {
  leave();
  mount(signInPage(show));
});
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => dispatchEvent(new Event('theme')));
document.getElementById('theme').addEventListener('click', switchTheme);
document.getElementById('keys').addEventListener('click', showKeys);
bindKeys({
  l: () => (location.hash = '#/'),
  n: () => (location.hash = '#/new'),
  s: () => (location.hash = '#/schedules'),
  t: switchTheme,
  '?': showKeys,
  '/': () => main.querySelector('input[type=search]')?.focus(),
  '[': () => main.querySelector('.pager .previous')?.click(),
  ']': () => main.querySelector('.pager .next')?.click(),
});
show();
