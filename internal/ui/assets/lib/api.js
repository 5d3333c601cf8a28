// The JSON API. Paths are relative, so the UI also works under a proxy's prefix.

// Fault has the API's message, hint, field, line, column and length.
export class Fault extends Error {
  constructor(fields, status) {
    super(fields.message);
    Object.assign(this, fields, { status });
  }
}

export function url(path, query = {}) {
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value != null && value !== '')).toString();
  return `api/${path}${search && `?${search}`}`;
}

async function request(address, options) {
  const response = await fetch(address, options).catch(() => null);
  if (options.signal?.aborted) throw new Fault({ message: 'The request was withdrawn.' }, 0);
  document.getElementById('offline').hidden = response !== null;
  if (!response) throw new Fault({ message: 'The server does not answer. Is swget serve still running?' }, 0);
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  if (response.status === 401 && address !== url('session')) dispatchEvent(new Event('unauthorized'));
  throw new Fault(body?.error ?? { message: `The server answered with HTTP ${response.status}.` }, response.status);
}

export const get = (path, query, signal) => request(url(path, query), { signal });

export const post = (path, body = {}, headers = {}, signal = undefined) =>
  request(url(path), { method: 'POST', headers: { 'Content-Type': 'application/json', ...headers }, body: JSON.stringify(body), signal });

export const remove = (path, query) => request(url(path, query), { method: 'DELETE' });

export const navigationPath = (id, part) => `navigations/${encodeURIComponent(id)}${part ? `/${part}` : ''}`;

// poll calls step again and again while the page is open and in sight, never twice at once.
// A failed step is tried again; the bar shows a lost connection.
export async function poll(signal, milliseconds, step) {
  while (!signal.aborted) {
    await new Promise((wake) => setTimeout(wake, milliseconds));
    if (signal.aborted || document.hidden) continue;
    await step().catch((error) => {
      if (!(error instanceof Fault)) throw error;
    });
  }
}
