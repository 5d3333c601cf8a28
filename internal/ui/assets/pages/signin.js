import { post } from '../lib/api.js';
import { h, put } from '../lib/dom.js';
import { faultView, field } from '../parts/notices.js';

// signInPage trades the token for a cookie. The token itself is kept nowhere.
export function signInPage(done) {
  const token = h('input', { id: 'token', type: 'password', required: true, autofocus: true, autocomplete: 'current-password' });
  const failure = h('div', { role: 'alert' });
  function onsubmit(event) {
    event.preventDefault();
    post('session', {}, { Authorization: `Bearer ${token.value.trim()}` })
      .then(done, (error) => put(failure, faultView(error.status === 401 ? { message: 'That is not this server’s token.' } : error)));
  }
  return h('form', { class: 'card padded stack signin', onsubmit },
    h('h1', {}, 'Sign in'),
    field('Token', token, 'The value of SWGET_UI_TOKEN or --token that swget serve was started with.'),
    failure, h('button', { class: 'primary' }, 'Sign in'));
}
