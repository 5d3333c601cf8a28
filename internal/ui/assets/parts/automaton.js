// Draws an automaton from left to right: steps forward run between the columns, steps back curve beneath.
import { h, svg } from '../lib/dom.js';
import { clip, count } from '../lib/format.js';
import { table } from './table.js';

const radius = 16;
const characterWidth = 7.3;
const lineHeight = 15;
const mostStates = 40;
const mostLabels = 4;

// arrowsOf joins the transitions between the same two states.
function arrowsOf(automaton) {
  const arrows = new Map();
  for (const step of automaton.transitions) {
    const key = `${step.from} ${step.to}`;
    if (!arrows.has(key)) arrows.set(key, { from: step.from, to: step.to, steps: [] });
    arrows.get(key).steps.push(step);
  }
  return [...arrows.values()].map((arrow) => {
    const lines = arrow.steps.slice(0, mostLabels).map((step) => clip(step.label, 26));
    if (arrow.steps.length > mostLabels) lines.push(`and ${arrow.steps.length - mostLabels} more`);
    return { ...arrow, lines, width: Math.max(...lines.map((line) => line.length)) * characterWidth };
  });
}

// columnsOf gives each state the length of the longest path to it that closes no cycle.
function columnsOf(states, arrows) {
  const order = [];
  const seen = new Set();
  (function visit(state) {
    seen.add(state);
    for (const arrow of arrows) if (arrow.from === state && !seen.has(arrow.to)) visit(arrow.to);
    order.unshift(state);
  })(0);
  const columns = Array(states).fill(0);
  order.forEach((state, place) => {
    for (const { from, to } of arrows) {
      if (from === state && order.indexOf(to) > place) columns[to] = Math.max(columns[to], columns[state] + 1);
    }
  });
  return columns;
}

function placesOf(states, arrows) {
  const columns = columnsOf(states, arrows);
  const places = [];
  for (let column = 0, x = 0; columns.includes(column); column++) {
    const members = columns.flatMap((own, state) => (own === column ? [state] : []));
    members.forEach((state, row) => (places[state] = { x, y: (row - (members.length - 1) / 2) * 104, column }));
    const leaving = arrows.filter(({ from, to }) => columns[from] === column && columns[to] === column + 1);
    x += Math.max(44, ...leaving.map((arrow) => arrow.width)) + 2 * radius + 22;
  }
  return places;
}

function toward(from, to, distance) {
  const scale = distance / Math.hypot(to.x - from.x, to.y - from.y);
  return { x: from.x + (to.x - from.x) * scale, y: from.y + (to.y - from.y) * scale };
}

// route returns an arrow's path, and the point at the middle of its label's first line.
function route(arrow, a, b) {
  const above = (arrow.lines.length - 1) * lineHeight + 7;
  if (a === b) {
    const { x, y } = a;
    return { d: `M${x - 8} ${y - 14}C${x - 26} ${y - 52} ${x + 26} ${y - 52} ${x + 9} ${y - 16}`, x, y: y - 43 - above };
  }
  const span = b.column - a.column;
  const bend = span === 1 ? 0 : span > 1 ? -110 - 34 * span : 46 - 34 * span;
  const control = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 + bend };
  const [start, end] = [toward(a, control, radius), toward(b, control, radius + 2)];
  const middle = (start.y + end.y) / 4 + control.y / 2;
  return { d: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`, x: control.x, y: bend > 0 ? middle + 15 : middle - above };
}

// automatonView takes the number of pairs in each state, if there are any to show.
export function automatonView(automaton, pairs) {
  if (automaton.states > mostStates) return transitionTable(automaton, pairs);
  const arrows = arrowsOf(automaton);
  const places = placesOf(automaton.states, arrows);
  const box = { left: -44, right: 0, top: 0, bottom: 0 };
  function include(x, y, halfWidth, up, down) {
    Object.assign(box, {
      left: Math.min(box.left, x - halfWidth), right: Math.max(box.right, x + halfWidth),
      top: Math.min(box.top, y - up), bottom: Math.max(box.bottom, y + down),
    });
  }
  const lines = [];
  const labels = arrows.map((arrow) => {
    const { d, x, y } = route(arrow, places[arrow.from], places[arrow.to]);
    const { kind } = arrow.steps[0];
    include(x, y, arrow.width / 2 + 4, 16, arrow.lines.length * lineHeight);
    lines.push(svg('path', { class: `arrow ${kind}`, d, 'marker-end': 'url(#arrowhead)' }));
    return svg('text', { class: `label ${kind}` }, svg('title', {}, arrow.steps.map((step) => step.label).join('\n')),
      arrow.lines.map((line, index) => svg('tspan', { x, y: y + index * lineHeight }, line)));
  });
  const states = places.map(({ x, y }, state) => {
    const final = automaton.final.includes(state);
    include(x, y, radius + 18, radius + 4, radius + (pairs ? 24 : 4));
    return svg('g', { class: final ? 'state final' : 'state', transform: `translate(${x} ${y})` },
      svg('circle', { r: radius }), final && svg('circle', { r: radius - 3.5 }), svg('text', { y: 4 }, String(state)),
      pairs && svg('text', { class: 'pairs', y: radius + 17 }, count(pairs[state] ?? 0)));
  });
  const [width, height] = [box.right - box.left, box.bottom - box.top];
  return h('div', { class: 'automaton scroller' }, svg('svg', {
    viewBox: `${box.left} ${box.top} ${width} ${height}`, role: 'img',
    'aria-label': automaton.transitions.map((step) => `${step.from} to ${step.to} by ${step.label}`).join('; '),
    style: { minWidth: `${width * 0.75}px`, maxWidth: `${width * 1.15}px` },
  },
  svg('marker', { id: 'arrowhead', viewBox: '0 0 8 8', refX: 7, refY: 4, markerWidth: 6, markerHeight: 6, orient: 'auto' },
    svg('path', { d: 'M0 0 8 4 0 8z' })),
  svg('path', { class: 'arrow', d: `M-42 0H${-radius - 2}`, 'marker-end': 'url(#arrowhead)' }), lines, labels, states));
}

function transitionTable(automaton, pairs) {
  const name = (state) => `${state}${automaton.final.includes(state) ? ' (final)' : ''}`;
  const columns = [['From', (step) => name(step.from)], ['Step', (step) => h('code', {}, clip(step.label, 80))], ['To', (step) => name(step.to)]];
  if (pairs) columns.push(['Pairs there', (step) => count(pairs[step.to] ?? 0), 'number']);
  return h('div', { class: 'tall' },
    h('p', { class: 'note' }, 'This automaton is too large to draw. These are its first transitions; swget explain lists them all.'),
    table(columns, automaton.transitions.slice(0, 200)));
}
