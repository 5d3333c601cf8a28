// A list of the API with its search box, filters, download and pages. All of their state is in the address.
import { get, url } from '../lib/api.js';
import { h, put, redrawn } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { button, choices, empty, faultView } from './notices.js';

const sizes = [25, 100, 500];
const typingPause = 250;
// A list that follows a running navigation rests this many times as long as its last page took.
const restFactor = 9;

function filterView({ name, label, options, menu }, chosen, choose) {
  if (!menu) return choices(label, options, choose, chosen);
  return h('select', { name, 'aria-label': label, onchange: (event) => choose(event.target.value) },
    options.map(([value, text]) => h('option', { value, selected: value === chosen }, text)));
}

// listing shows the list at path, asked for with the parameters in fixed(). A filter is {name, label,
// options, menu}, and its first option is ''. draw(items, skipped) shows a page, whenEmpty(page) stands
// in for a list with nothing in it, and total() gives the length of the unfiltered list if that is known.
export function listing({ path, fixed = () => ({}), place, signal, filters = [], hint, extra, draw, whenEmpty, total, onPage }) {
  const offered = (name, values) => values.find((value) => String(value) === place.get(name));
  const chosen = { q: place.get('q'), ...Object.fromEntries(filters.map(({ name, options }) => [name, offered(name, options.map(([value]) => value)) ?? ''])) };
  let limit = offered('rows', sizes) ?? sizes[0];
  const within = (wanted) => Math.min(Math.max(Math.floor(Number(wanted)) || 1, 1), Math.floor(2 ** 30 / limit));
  let number = within(place.get('page'));
  // cursors has where the pages seen so far begin. Any other page is reached from the nearest before it.
  let cursors = new Map([[1, '']]);
  let reading;
  let restUntil = 0;
  let due;

  const filtered = () => Object.values(chosen).some(Boolean);
  const lastPage = () => (total && !filtered() ? Math.max(Math.ceil(total() / limit), 1) : undefined);
  const body = h('div', { class: 'rows' }, h('p', { class: 'loading' }, 'Loading…'));
  const range = h('span', { role: 'status' });
  const busy = h('span', { class: 'note busy', role: 'status', hidden: true });
  const turn = (look, label, title, to) => h('button', { type: 'button', class: look, title, 'aria-label': title, onclick: () => go(to()) }, label);
  const turns = [turn('first', '«', 'First page', () => 1), turn('previous', '‹', 'Previous page', () => number - 1),
    turn('next', '›', 'Next page', () => number + 1), turn('final', '»', 'Last page', lastPage)];
  const pageInput = h('input', { type: 'number', min: 1, 'aria-label': 'Page', onchange: () => go(Math.min(pageInput.value, lastPage() ?? Infinity)) });
  const size = filterView({ name: 'rows', label: 'Rows on a page', menu: true, options: sizes.map((rows) => [String(rows), `${rows} rows`]) }, String(limit), (rows) => {
    const first = (number - 1) * limit;
    limit = Number(rows);
    cursors = new Map([[1, '']]);
    go(Math.floor(first / limit) + 1);
  });
  const pager = h('div', { class: 'pager', hidden: true }, range, size, h('div', { class: 'turns' }, turns.slice(0, 2), pageInput, turns.slice(2)));
  const downloads = [['csv', 'CSV'], ['jsonl', 'JSONL']].map(([format, text]) =>
    h('a', { class: 'button quiet', download: true, 'data-format': format, title: `Download all the matching rows as ${text}` }, `↓ ${text}`));
  let typing;
  const search = h('input', {
    type: 'search', value: chosen.q, placeholder: hint, 'aria-label': hint,
    oninput() {
      clearTimeout(typing);
      typing = setTimeout(() => choose('q', search.value.trim()), typingPause);
    },
  });
  const tools = h('div', { class: 'controls start tools' });
  const drawTools = () => put(tools, search, filters.map((filter) => filterView(filter, chosen[filter.name], (value) => choose(filter.name, value))),
    extra, busy, h('span', { class: 'last downloads' }, downloads));

  const show = redrawn(body, ({ page, skipped, narrowed }) => {
    if (page.fault) return faultView({ message: page.fault });
    if (page.items.length) return draw(page.items, skipped);
    if (skipped) return empty('There is no such page', 'The list is shorter than that.', button('First page', () => go(1)));
    return narrowed ? empty('Nothing matches', 'A row must have every word of the search.', button('Show all', clear)) : whenEmpty(page);
  });

  async function read(quietly) {
    reading?.abort();
    clearTimeout(due);
    due = null;
    const mine = reading = new AbortController();
    const [began, asked] = [performance.now(), { ...fixed(), ...chosen }];
    downloads.forEach((link) => (link.href = url(path, { ...asked, format: link.dataset.format })));
    busy.textContent = chosen.q ? 'Searching…' : 'Loading…';
    body.ariaBusy = String(!(busy.hidden = Boolean(quietly)));
    const from = Math.max(...[...cursors.keys()].filter((known) => known <= number));
    const page = await get(path, { ...asked, cursor: cursors.get(from), skip: (number - from) * limit || null, limit }, AbortSignal.any([signal, mine.signal]))
      .catch((error) => ({ items: [], fault: error.message }));
    if (mine !== reading || signal.aborted) return;
    reading = null;
    restUntil = performance.now() + restFactor * (performance.now() - began);
    if (page.next) cursors.set(number + 1, page.next);
    if (!page.fault) onPage?.(page);
    present(page);
  }

  function present(page) {
    const skipped = (number - 1) * limit;
    const shown = skipped + page.items.length;
    show({ page, skipped, narrowed: filtered() });
    busy.hidden = true;
    body.ariaBusy = 'false';
    tools.hidden = !shown && !filtered() && !page.fault && document.activeElement !== search;
    turns.forEach((one, index) => (one.disabled = index < 2 ? !skipped : !page.next));
    turns[3].hidden = !lastPage();
    if (document.activeElement !== pageInput) pageInput.value = number;
    pager.hidden = !page.items.length || (!page.next && shown <= sizes[0]);
    const all = page.next ? lastPage() && total() : shown;
    put(range, `${count(skipped + 1)}–${count(shown)}`, all && ` of ${count(Math.max(all, shown))}`);
  }

  function go(wanted) {
    number = within(wanted);
    pageInput.value = number;
    place.set({ ...chosen, page: number > 1 && number, rows: limit !== sizes[0] && limit });
    return read().then(() => body.getBoundingClientRect().top < 0 && tools.scrollIntoView());
  }

  function restart() {
    cursors = new Map([[1, '']]);
    return go(1);
  }

  function choose(name, value) {
    if (chosen[name] === value) return;
    chosen[name] = value;
    restart();
  }

  function clear() {
    Object.keys(chosen).forEach((name) => (chosen[name] = ''));
    search.value = '';
    drawTools();
    return restart();
  }

  // update reads the page again, as soon as that is fair to the database.
  function update() {
    due ??= setTimeout(() => {
      due = null;
      if (signal.aborted) return;
      if (reading || performance.now() < restUntil) update();
      else read(true);
    }, reading ? typingPause : restUntil - performance.now());
  }

  drawTools();
  read();
  return { element: h('div', { class: 'stack tight listing' }, tools, body, pager), update, restart, refresh: () => read(true) };
}
