import { get, navigationPath, poll } from '../lib/api.js';
import { h, link, redrawn } from '../lib/dom.js';
import { bytes, clip, count, duration, plural, rounded } from '../lib/format.js';
import { nodeView } from '../lib/labels.js';
import { webLink } from '../lib/terms.js';
import { automatonView } from '../parts/automaton.js';
import { costChart, meter, throughputChart } from '../parts/charts.js';
import { badge, card } from '../parts/notices.js';
import { sourcesCard } from '../parts/sources.js';
import { table } from '../parts/table.js';

const latest = 6;
const none = (text) => h('p', { class: 'note padded' }, text);

function figures(report) {
  const rate = report.seconds.total > 0 ? (report.documents + report.failed) / report.seconds.total : 0;
  return [
    ['Results', report.results, `of ${plural(report.pairs, 'pair')}`],
    ['Documents', report.documents, `${rounded(rate)} a second`],
    ['Frontier', report.frontier, 'documents waiting'],
    ['Triples', report.triples, `${bytes(report.bytes)} of traffic`],
    ['Failed', report.failed, `${report.stale ? `${count(report.stale)} stale, ` : ''}${count(report.skipped)} skipped`],
    ['Actions', report.actions, `${count(report.actions_pending)} pending, ${count(report.actions_failed)} failed`],
  ].map(([name, value, detail]) => h('div', { class: 'card figure', 'data-figure': name }, h('span', {}, name), h('strong', {}, count(value)), h('small', {}, detail)));
}

const documentsLink = (id, text, query) => h('a', { class: 'term', href: link(['n', id, 'documents'], query) }, text);

function hostTable(id, { hosts, host_count: all }) {
  if (!hosts.length) return none('No host has been asked yet.');
  const most = Math.max(...hosts.map((host) => host.documents));
  return [table([
    ['Host', (host) => documentsLink(id, clip(host.host, 80), { q: host.host })],
    ['', (host) => meter(host.documents, most), 'spare'],
    ['Documents', (host) => count(host.documents), 'number'],
    ['Failed', (host) => count(host.failed), 'number'],
    ['Traffic', (host) => bytes(host.bytes), 'number'],
  ], hosts), all > hosts.length && none(`And ${plural(all - hosts.length, 'smaller host')}.`)];
}

function engineTable(engines) {
  return card('Answered by Dswget peers', null, table([
    ['Host', (engine) => [h('span', { class: 'term' }, clip(engine.host, 80)),
      engine.delegated_to?.length > 0 && h('small', { class: 'remark' }, `passed work on to ${clip(engine.delegated_to.join(', '), 300)}`),
      engine.lost && h('small', { class: 'remark' }, `dereferenced over HTTP since: ${clip(engine.lost, 300)}`)]],
    ['Peer', (engine) => (engine.lost ? badge('lost', 'failed') : engine.active ? badge('at work', 'running') : badge('answered', 'ok')), 'narrow'],
    ['Documents', (engine) => count(engine.documents), 'number'],
  ], engines));
}

// problemLink leads to the rows behind a problem. A node that a flag excluded has none.
function problemLink(id, { outcome, cause, host, count: n }) {
  if (outcome === 'action failed') return h('a', { href: link(['n', id, 'actions'], { status: 'failed' }) }, count(n));
  return ['domains', 'max-der-triples', 'lacking'].includes(cause) ? count(n) : documentsLink(id, count(n), { outcome, q: `${host} ${cause}` });
}

function problemTable(id, problems) {
  if (!problems.length) return none('Nothing has failed or been skipped.');
  return table([
    ['Cause', (problem) => [clip(problem.cause, 200), problem.error && h('small', { class: 'remark' }, clip(problem.error, 400)), h('small', { class: 'line' }, webLink(problem.example))], 'wide'],
    ['Outcome', (problem) => badge(problem.outcome), 'narrow'],
    ['Where', (problem) => clip(problem.host, 40), 'narrow'],
    ['Count', (problem) => problemLink(id, problem), 'number'],
  ], problems);
}

export function overviewTab(watched) {
  const { id, signal, automaton, sources } = watched;
  const panel = (look, draw) => {
    const element = h('div', { class: look });
    return { element, show: redrawn(element, draw) };
  };
  const numbers = panel('figures', figures);
  const advice = panel('stack tight', (hints) => hints.map((hint) => h('p', { class: 'reason' }, clip(hint, 600))));
  const speed = panel('', ({ requests, step }) => throughputChart(requests, step));
  const cost = panel('', costChart);
  const total = panel('note', (seconds) => `${duration(seconds)} in all`);
  const states = panel('drawing', (pairs) => automatonView(automaton, pairs));
  const hosts = panel('tall', (counts) => hostTable(id, counts));
  const problems = panel('tall', (groups) => problemTable(id, groups));
  const origins = panel('sources', (datasets) => sources.length > 0 && sourcesCard(id, { sources, datasets }));
  const peers = panel('peers', (engines) => engines.length > 0 && engineTable(engines));
  const results = panel('', (terms) => (terms.length ? h('ul', { class: 'latest' }, terms.map((term) => h('li', {}, nodeView(term)))) : none('None so far.')));

  let shown;
  async function refresh() {
    const { report } = watched;
    if (report === shown) return;
    const [breakdown, page] = await Promise.all([
      get(navigationPath(id, 'breakdown')),
      report.results !== shown?.results && get(navigationPath(id, 'results'), { cursor: Math.max(report.results - latest, 0), limit: latest }),
    ]);
    shown = report;
    const timedOut = report.tests_timed_out ? [`${plural(report.tests_timed_out, 'test')} ran out of time, so results may be missing.`] : [];
    const paged = report.paged ? [`Only one page of a list was read. To navigate all of it, give this as a dataset: ${report.paged}`] : [];
    advice.show([...breakdown.hints, ...timedOut, ...paged]);
    speed.show({ requests: breakdown.requests, step: breakdown.step });
    states.show(breakdown.pairs);
    hosts.show({ hosts: breakdown.hosts, host_count: breakdown.host_count });
    problems.show(breakdown.problems);
    peers.show(breakdown.engines);
    if (page) results.show(page.items.reverse());
  }
  function update() {
    numbers.show(watched.report);
    origins.show(watched.report.datasets ?? []);
    cost.show(watched.report.seconds);
    total.show(watched.report.seconds.total);
  }
  update();
  // If the first reading fails, polling tries again.
  refresh().catch(() => {}).then(() => poll(signal, 500, refresh));

  return {
    update,
    element: h('div', { class: 'stack' }, advice.element, numbers.element, origins.element,
      h('div', { class: 'columns' },
        card('Latest results', h('a', { href: link(['n', id, 'results']) }, 'All'), results.element),
        card(sources.some(({ kind }) => kind !== 'saved Web') ? 'Descriptions read' : 'Requests', null, speed.element),
        card('Cost model', total.element, cost.element)),
      peers.element,
      card('Pairs in each state', null, states.element),
      h('div', { class: 'columns' },
        card('Hosts', null, hosts.element),
        card('Failures by cause', h('a', { href: link(['n', id, 'documents']) }, 'All documents'), problems.element))),
  };
}
