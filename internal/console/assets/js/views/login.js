import { Control } from '../api/control.js';
import { Journal } from '../api/journal.js';
import { loginName } from '../api/logins.js';
import { remember } from '../api/remembered.js';
import { Session } from '../api/session.js';
import { button, field, form, input, submit } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { problem } from '../ui/states.js';
import { openShell } from './shell.js';

/** Logs in with the login form's fields, and opens the console. */
export async function logIn(site, fields) {
  const session = await Session.open(site, fields);
  const [{ control, obstacle }, journal] = await Promise.all([Control.probe(session), Journal.open(session)]);
  session.controls ??= Boolean(control);
  remember(site.publicLogin(fields));
  openShell({ session, control, obstacle, journal });
}

/** Shows the login page, with the error of a login that has just failed, if any. */
export function showLogin(site, error) {
  const failure = h('div.failure', error && problem(error));
  fill(document.body, h('main.login',
    h('h1.brand', h('img', { src: 'icon.svg', alt: '' }), 'objstore'),
    h('p.subtitle', 'See what your code has stored, and what it asked for.'),
    failure,
    h('div.ways',
      site.logins.length > 0 && h('section.card.stack',
        h('h2', 'Log in as a default user'),
        h('div.logins', site.logins.map((login, i) => defaultUser(site, login, i === 0, failure))),
        h('p.hint', 'Their keys are public, so you stay logged in.')),
      h('section.card.stack',
        h('h2', site.logins.length > 0 ? 'Or as anyone' : 'Log in'),
        loginForm(site),
        h('p.hint', `The browser never stores your own ${site.keystone ? 'password' : 'key'}, so a reload logs you out.`)))));
  document.querySelector('input').focus({ preventScroll: true });
}

function defaultUser(site, login, isUsual, failure) {
  const rights = login.controls && login.role !== 'reseller' ? 'administrator' : login.role;
  const enter = () => logIn(site, login).catch((error) => fill(failure, problem(error)));
  const element = button([h('span.name', loginName(login)), h('small', rights)], enter, { kind: isUsual ? 'primary' : 'plain' });
  element.ariaLabel = `Log in as ${loginName(login)}`;
  return element;
}

function loginForm(site) {
  async function enter({ key, ...names }) {
    const fields = { ...Object.fromEntries(Object.entries(names).map(([name, value]) => [name, value.trim()])), key };
    await logIn(site, fields).catch((error) => {
      throw error.status === 401 ? new Error(`The server did not accept that ${site.keystone ? 'login' : 'user and key'}. ${error.message}`) : error;
    });
  }

  return form(enter,
    field('User', input('user', { required: true, placeholder: !site.keystone && 'account:user' })),
    field(site.keystone ? 'Password' : 'Key', input('key', { required: true, type: 'password' })),
    site.keystone && [
      field('Project', input('project', { required: true })),
      h('div.inline',
        field('User’s domain', input('userDomain', { required: true, value: 'Default' })),
        field('Project’s domain', input('projectDomain', { required: true, value: 'Default' }))),
    ],
    submit('Log in', site.logins.length > 0 ? 'plain' : 'primary'));
}
