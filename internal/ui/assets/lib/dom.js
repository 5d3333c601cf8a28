// Builds elements. A string only ever becomes a text node, so crawled text cannot become markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (name === 'style') Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  return put(element, children);
}

export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

// put replaces an element's children. Lists are flattened, and null, false and '' left out.
export function put(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false && child !== ''));
  return element;
}

// redrawn returns a function that draws data into the element unless it is the same as last time, which
// keeps the focus and the selection where they are while a page polls.
export function redrawn(element, draw) {
  let last;
  return (data) => {
    const now = JSON.stringify(data);
    if (now !== last) put(element, draw(data));
    last = now;
  };
}

// link returns the address of a page.
export function link(parts, query = {}) {
  const search = new URLSearchParams(query).toString();
  return `#/${parts.map(encodeURIComponent).join('/')}${search && `?${search}`}`;
}
