// The fields of a route, each able to show a fault of its own.
import { h, put } from '../lib/dom.js';
import { editor } from './editor.js';
import { inheritance } from './inheritance.js';
import { button, faultView, field } from './notices.js';

const texts = [
  ['max-documents', 'Most documents', 'no limit'], ['max-results', 'Most results', 'no limit'],
  ['max-size', 'Most traffic', 'such as 50MB'], ['timeout', 'Most time', 'such as 15m'],
  ['domains', 'Only these domains', 'any'], ['max-der-triples', 'Most triples in a description', 'no limit'],
  ['per-host', 'Requests at once to a host', '4'], ['rate', 'Requests a second to a host', '10'],
  ['patience', 'Wait for a host in trouble', '15m'],
];
const switches = [
  ['both-ways', 'Follow predicates both ways'], ['dry-run', 'Record actions, perform none'], ['strict', 'Refuse bad syntax'],
  ['skip-unreachable', 'Go on without a host that stays unreachable'],
];
const sourceSwitches = [
  ['web-fallback', 'Dereference what a source does not describe'], ['latest', 'Keep only the newest version in a feed'],
  ['dataset-contained', 'Read the contents of LDP containers'],
];

// The hints are written for the command line.
const reworded = (text) => text
  ?.replace('with --prefix NAME=IRI', 'as NAME=IRI, under “Budgets, limits and prefixes”')
  .replace(/with --define \S+/, 'with “Name a test or action”');

const lines = (text) => text.split('\n').map((line) => line.trim()).filter(Boolean);

function definitionRow(name, text, remove) {
  const nameInput = h('input', { value: name, class: 'code', placeholder: 'Name', 'aria-label': 'Name of the definition' });
  const body = editor({ value: text, placeholder: 'ASK { ?ctx a foaf:Person }', 'aria-label': 'Test or action' });
  const row = { name: () => nameInput.value.trim(), body };
  row.element = h('div', { class: 'definition' }, nameInput, body.element, button('Remove', () => remove(row), 'quiet'));
  return row;
}

// routeForm shows the preview between the expression and the settings, where it is in sight while typing.
export function routeForm({ route, copy, files }, preview, changed) {
  const inherited = inheritance(route, copy);
  const seeds = editor({ id: 'seeds', plain: true, value: route.seeds.join('\n'), placeholder: 'dbr:Stanley_Kubrick', autofocus: !route.expression });
  const expression = editor({ id: 'expression', value: route.expression, placeholder: '(owl:sameAs)*/<_>', look: 'large' });
  const prefixes = editor({
    id: 'prefixes', placeholder: 'ex=http://example.org/',
    value: Object.entries(route.prefixes ?? {}).map((entry) => entry.join('=')).join('\n'),
  });
  const exampleWeb = h('input', { type: 'checkbox', id: 'example-web', checked: route.example_web });
  const chosen = route.settings ?? {};
  // A copied route may have settings that have no field of their own.
  const others = Object.keys(chosen).filter((name) => ![...texts, ...switches, ...sourceSwitches].some(([known]) => known === name));
  const inputs = new Map();
  const input = (name, attributes) => inputs.set(name, h('input', { name, ...attributes })).get(name);
  const elsewhere = h('div', { role: 'alert' });

  const definitions = new Set();
  const rows = h('div', { class: 'stack tight' });
  function define(name, text) {
    const row = definitionRow(name, text, () => {
      definitions.delete(row);
      row.element.remove();
      changed();
    });
    definitions.add(row);
    rows.append(row.element);
    return row;
  }
  Object.entries(route.define ?? {}).forEach((entry) => define(...entry));

  const boxes = (list) => h('div', { class: 'controls start' }, list.map(([name, label]) =>
    h('label', { class: 'check' }, input(name, { type: 'checkbox', checked: chosen[name] === 'true' }), label)));
  const datasets = editor({ id: 'dataset', plain: true, value: route.dataset?.join('\n'), placeholder: 'https://data.example.org/catalog.ttl' });
  const endpoints = editor({ id: 'sparql', plain: true, value: route.sparql?.join('\n'), placeholder: 'dbpedia.org=https://dbpedia.org/sparql' });
  function addFile({ target }) {
    if (target.value) datasets.write([...lines(datasets.value()), target.value].join('\n'));
    target.value = '';
  }
  const sources = h('details', { id: 'sources', open: Boolean(route.dataset?.length || route.sparql?.length) || sourceSwitches.some(([name]) => chosen[name]) },
    h('summary', {}, 'Sources: datasets and SPARQL endpoints in place of the Web'),
    h('div', { class: 'stack' },
      field('Datasets', datasets.element, ['One a line: a dump, or the first page of a catalog or feed. HOST= before it keeps it to that host’s IRIs. ',
        !files && 'Files on the server need swget serve --allow-files DIR.']),
      files?.length > 0 && h('select', { 'aria-label': 'Add a shared file', oninput: addFile },
        h('option', { value: '' }, 'Add a shared file…'), files.map((name) => h('option', { value: name.includes('=') ? `./${name}` : name }, name))),
      field('SPARQL endpoints', endpoints.element, 'One a line, likewise.'),
      boxes(sourceSwitches)));

  const more = h('details', { id: 'more', open: Object.keys(chosen).some((name) => !sourceSwitches.some(([known]) => known === name)) || prefixes.value() !== '' },
    h('summary', {}, 'Budgets, limits and prefixes'),
    h('div', { class: 'stack' },
      h('div', { class: 'fields' }, [...texts, ...others.map((name) => [name, name])].map(([name, label, placeholder]) =>
        field(label, input(name, { value: chosen[name], placeholder })))),
      boxes(switches),
      field('Prefixes', prefixes.element, 'One a line. The usual ones, such as rdfs, owl, foaf, schema, dbo and wd, are built in.')));

  return {
    element: h('div', { class: 'stack', oninput: changed },
      inherited.element,
      field('Seeds', seeds.element, 'Where to start: IRIs or prefixed names, one a line.'),
      field('Expression', expression.element),
      rows,
      h('div', { class: 'controls apart' },
        h('label', { class: 'check' }, exampleWeb, 'Navigate the built-in example Web, offline'),
        button('+ Name a test or action', () => define('', '').element.firstChild.focus(), 'quiet')),
      sources, preview, more, elsewhere),

    route: () => ({
      seeds: lines(seeds.value()),
      expression: expression.value(),
      prefixes: Object.fromEntries(lines(prefixes.value()).map((line) => line.match(/^([^=]*)=?(.*)$/).slice(1))),
      define: Object.fromEntries([...definitions].map((row) => [row.name(), row.body.value()]).filter((entry) => entry.some(Boolean))),
      dataset: lines(datasets.value()),
      sparql: lines(endpoints.value()),
      example_web: exampleWeb.checked,
      ...inherited.fields(),
      settings: Object.fromEntries([...inputs]
        .map(([name, one]) => [name, one.type === 'checkbox' ? one.checked && 'true' : one.value.trim()]).filter(([, value]) => value)),
    }),

    write(text) {
      expression.write(text);
      changed();
    },

    // show puts a fault beside its field, and clears the others.
    show(given) {
      const fault = given && { ...given, message: reworded(given.message), hint: reworded(given.hint) };
      const editors = [['seeds', seeds], ['expression', expression], ['prefixes', prefixes], ['dataset', datasets], ['sparql', endpoints],
        ...[...definitions].map((row) => [`definition ${row.name()}`, row.body])];
      editors.forEach(([name, one]) => one.show(fault?.field === name ? fault : undefined));
      inputs.forEach((one, name) => (one.ariaInvalid = String(fault?.field === name)));
      put(elsewhere, fault && !editors.some(([name]) => name === fault.field) && faultView(fault));
      sources.open ||= ['dataset', 'sparql'].includes(fault?.field);
      more.open ||= fault?.field === 'prefixes' || inputs.has(fault?.field);
    },
  };
}
