// The state of a page, kept in the query of its address so that a reload or a link comes back to it.

const current = () => new URLSearchParams(location.hash.split(/\?(.*)/)[1]);

// placeOf returns the part of the state whose names begin with a prefix. It changes nothing once the page is left.
export function placeOf(signal, prefix = '') {
  const address = () => location.hash.split('?')[0];
  const own = address();
  return {
    get: (name) => current().get(prefix + name) ?? '',
    // set leaves out empty values, and adds no entry to the history.
    set(values) {
      if (signal.aborted || address() !== own) return;
      const query = current();
      for (const [name, value] of Object.entries(values)) {
        if (value) query.set(prefix + name, value);
        else query.delete(prefix + name);
      }
      history.replaceState(null, '', `${own || '#/'}${query.size ? `?${query}` : ''}`);
    },
  };
}
