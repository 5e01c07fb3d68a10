import { Control } from '../api/control.js';
import { Session } from '../api/session.js';
import { field, form, input, submit } from '../ui/controls.js';
import { h } from '../ui/dom.js';

/** The login page. It calls enter({ session, control, obstacle }) once the user is in. */
export function loginView(enter) {
  async function logIn({ user, key }) {
    const session = await Session.open(user.trim(), key).catch((error) => {
      throw error.status === 401 ? new Error(`The server did not accept that user and key. ${error.message}`) : error;
    });
    enter({ session, ...await Control.probe(session) });
  }

  return h('main.login',
    h('div.card.stack',
      h('h1.brand', h('img', { src: 'icon.svg', alt: '' }), 'objstore'),
      h('p.subtitle', 'Log in to see what your code has stored.'),
      form(logIn,
        field('User', input('user', { required: true, placeholder: 'account:user' })),
        field('Key', input('key', { required: true, type: 'password' })),
        submit('Log in'))),
    h('p.hint', 'Unless the server was given its own users, ', h('code', 'test:tester'), ' with the key ', h('code', 'testing'),
      ' is an owner, and ', h('code', 'admin:admin'), ' with ', h('code', 'admin'), ' is a reseller.'));
}
