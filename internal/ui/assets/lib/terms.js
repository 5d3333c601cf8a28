// Shows RDF terms, which come as in SPARQL's JSON results.
import { h } from './dom.js';
import { clip } from './format.js';

let namespaces = [];
let builtIn = {};

// usePrefixes sets the built-in prefixes, and addPrefixes lays a route's own over them.
export function usePrefixes(prefixes) {
  builtIn = prefixes;
  addPrefixes({});
}

export function addPrefixes(own) {
  namespaces = Object.entries({ ...builtIn, ...own })
    .sort(([a, aIRI], [b, bIRI]) => bIRI.length - aIRI.length || a.length - b.length);
}

export const iri = (value) => ({ type: 'uri', value });

export const keyOf = (term) => JSON.stringify([term.type, term.value, term.datatype, term['xml:lang'], term['its:dir']]);

// The value of a triple term is its three parts.
const partsOf = ({ value }) => [value.subject, value.predicate, value.object];

export const textOf = (term) => (term.type === 'triple' ? partsOf(term).map(textOf).join(' ') : term.value);

function prefixed(value) {
  const [prefix, namespace] = namespaces.find(([, start]) => value.length > start.length && value.startsWith(start)) ?? [];
  return namespace ? `${prefix}:${value.slice(namespace.length)}` : null;
}

// shortName is for where there is little room.
export function shortName(term, most = 30) {
  if (term.type === 'literal') return `“${clip(term.value.slice(0, 200).replace(/\s+/g, ' '), most)}”`;
  if (term.type === 'triple') return `<<( ${clip(partsOf(term).map((part) => shortName(part, most)).join(' '), most)} )>>`;
  if (term.type === 'bnode') return `_:…${term.value.slice(-6)}`;
  const name = prefixed(term.value) ?? term.value.replace(/^https?:\/\/(www\.)?/, '');
  return clip(name.length > most ? `…${name.slice(1 - most)}` : name, most);
}

// isWeb decides what may become a link. The browser's own parser has the last word on the scheme.
const isWeb = (value) => /^https?:\/\//i.test(value) && URL.canParse(value) && /^https?:$/.test(new URL(value).protocol);

export function webLink(value, text = value) {
  const attributes = { class: 'term', title: clip(value, 1000) };
  if (!isWeb(value)) return h('span', attributes, clip(text, 300));
  return h('a', { ...attributes, href: value, target: '_blank', rel: 'noopener noreferrer' }, clip(text, 300));
}

export function termView(term) {
  if (term.type === 'uri') return webLink(term.value, prefixed(term.value) ?? term.value);
  if (term.type === 'bnode') return h('span', { class: 'term faint' }, `_:${term.value}`);
  if (term.type === 'triple') return h('span', { class: 'term' }, '<<( ', partsOf(term).map((part) => [termView(part), ' ']), ')>>');
  const suffix = term['xml:lang'] ? `@${[term['xml:lang'], term['its:dir']].filter(Boolean).join('--')}` : term.datatype && `^^${prefixed(term.datatype) ?? term.datatype}`;
  return h('span', { class: 'term literal' }, h('bdi', { dir: term['its:dir'] }, `“${clip(term.value, 1000)}”`), suffix && h('small', {}, clip(suffix, 100)));
}
