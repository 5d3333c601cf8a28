// Paints a laid-out graph. Labels are drawn in order of importance, and left out where they would overlap.

const radiusOf = (node, scale) => ((node.seed ? 8 : 5.5) + Math.min(Math.sqrt(node.degree), 5) * 0.6) * Math.min(Math.max(scale * 1.3, 0.5), 1.2);

// coloursOf resolves the theme's colours, which a canvas cannot take from CSS.
export function coloursOf(element) {
  const colours = {};
  for (const name of ['text', 'faint', 'edge', 'surface', 'accent', 'good', 'warm', 'node']) {
    element.style.color = `var(--${name})`;
    colours[name] = getComputedStyle(element).color;
  }
  return { ...colours, font: getComputedStyle(element).fontFamily };
}

export function paint(pen, { nodes, edges }, { width, height, scale, x, y }, { selected, hovered, path }, colours) {
  for (const node of nodes) Object.assign(node, { left: node.x * scale + x, top: node.y * scale + y, radius: radiusOf(node, scale) });
  const inSight = nodes.filter(({ left, top }) => left > -40 && top > -40 && left < width + 40 && top < height + 40);
  const touches = (edge) => [selected, hovered].some((node) => node === edge.from || node === edge.to);
  pen.clearRect(0, 0, width, height);

  const onPath = edges.filter((edge) => path.has(edge.key));
  const near = edges.filter(touches);
  arrows(pen, edges, colours.edge, 1.1, scale);
  arrows(pen, near, colours.faint, 1.3, scale);
  arrows(pen, onPath, colours.accent, 2.4, scale);

  for (const node of inSight) {
    pen.fillStyle = node.result ? colours.good : node.seed ? colours.warm : colours.node;
    pen.strokeStyle = node.seed && node.result ? colours.warm : colours.surface;
    pen.lineWidth = node.seed && node.result ? 3 : 1;
    outline(pen, node, node.radius);
    pen.fill();
    pen.stroke();
  }
  for (const node of [selected, hovered].filter(Boolean)) {
    pen.strokeStyle = colours.accent;
    pen.lineWidth = 2;
    outline(pen, node, node.radius + 4);
    pen.stroke();
  }

  const first = new Set([hovered, selected, ...onPath.flatMap((edge) => [edge.from, edge.to]), ...inSight.filter((node) => node.seed)].filter(Boolean));
  const write = labeller(pen, colours, [...first].filter((node) => node !== hovered));
  const name = (node) => write(node.name, node.left, node.top + node.radius + 13, 12, colours.text)
    || write(node.name, node.left, node.top - node.radius - 12, 12, colours.text);
  const predicate = (colour) => ({ name: text, from, to }) => from !== to
    && Math.hypot(to.left - from.left, to.top - from.top) > 70 && write(text, (from.left + to.left) / 2, (from.top + to.top) / 2, 11, colour);
  const rest = inSight.filter((node) => !first.has(node)).sort((a, b) => b.degree - a.degree);
  first.forEach(name);
  onPath.forEach(predicate(colours.accent));
  (inSight.length > 90 ? rest.filter((node) => node.degree > 3).slice(0, 16) : rest).forEach(name);
  const sight = new Set(inSight);
  (inSight.length <= 40 ? edges.filter((edge) => sight.has(edge.to)) : near.slice(0, 40)).forEach(predicate(colours.faint));
}

function outline(pen, { left, top, term }, radius) {
  pen.beginPath();
  if (term.type === 'literal') pen.roundRect(left - radius * 0.9, top - radius * 0.9, radius * 1.8, radius * 1.8, 2);
  else pen.arc(left, top, radius, 0, 2 * Math.PI);
}

function arrows(pen, edges, colour, thickness, scale) {
  const [lines, heads] = [new Path2D(), new Path2D()];
  const size = (5 + 1.5 * thickness) * Math.min(scale, 1);
  for (const { from, to } of edges) {
    if (from === to) {
      lines.moveTo(from.left + 8, from.top - from.radius - 4);
      lines.arc(from.left, from.top - from.radius - 4, 8, 0, 2 * Math.PI);
      continue;
    }
    const length = Math.hypot(to.left - from.left, to.top - from.top) || 1;
    const [dx, dy] = [(to.left - from.left) / length, (to.top - from.top) / length];
    const [x, y] = [to.left - dx * (to.radius + 2), to.top - dy * (to.radius + 2)];
    lines.moveTo(from.left, from.top);
    lines.lineTo(x - dx * size, y - dy * size);
    heads.moveTo(x, y);
    heads.lineTo(x - size * (dx + dy * 0.45), y - size * (dy - dx * 0.45));
    heads.lineTo(x - size * (dx - dy * 0.45), y - size * (dy + dx * 0.45));
  }
  pen.strokeStyle = pen.fillStyle = colour;
  pen.lineWidth = thickness;
  pen.stroke(lines);
  pen.fill(heads);
}

// labeller returns a function that writes a label unless it would cover another label or one of the
// given nodes, and says whether it did.
function labeller(pen, colours, uncovered) {
  const taken = uncovered.map(({ left, top, radius }) => ({ x: left, y: top, half: radius }));
  Object.assign(pen, { textAlign: 'center', textBaseline: 'middle' });
  return (text, x, y, size, colour) => {
    pen.font = `${size > 11 ? 500 : 400} ${size}px ${colours.font}`;
    const half = pen.measureText(text).width / 2 + 3;
    if (taken.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 15)) return false;
    taken.push({ x, y, half });
    pen.fillStyle = colours.surface;
    pen.globalAlpha = 0.88;
    pen.beginPath();
    pen.roundRect(x - half, y - 7.5, 2 * half, 15, 4);
    pen.fill();
    pen.globalAlpha = 1;
    pen.fillStyle = colour;
    pen.fillText(text, x, y);
    return true;
  };
}
