// The frame around every page, and the choice of page by route.
//
// A page is a function of { session, control, journal, transfers, route, signal } that returns
// { title, element }. The signal aborts when the user leaves. A page that also returns
// select(route) stays in place when only the route's object or request changes.

import { remember } from '../api/remembered.js';
import { currentRoute, href } from '../route.js';
import { iconButton } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { state } from '../ui/states.js';
import { accountsPage } from './accounts.js';
import { clockPage } from './clock.js';
import { clusterPage } from './cluster.js';
import { containersPage } from './containers.js';
import { faultsPage } from './faults.js';
import { objectsPage } from './objects.js';
import { requestsPage } from './requests.js';
import { settingsPage } from './settings.js';
import { Transfers } from './transfers.js';
import { versionsPage } from './versions.js';

function storagePage(context) {
  const { view, container } = context.route;
  if (view === 'settings') return settingsPage(context);
  if (!container) return containersPage(context);
  return view === 'versions' ? versionsPage(context) : objectsPage(context);
}

// Each of these returns a [title, text] that says why the user cannot have a page, or undefined.
const needsControl = ({ control, obstacle }) => (control ? undefined : ['This page needs the control API', obstacle]);
const needsReseller = (user) => needsControl(user)
  ?? (user.session.role === 'owner' ? ['This page is for resellers', 'Keystone’s admin owns only its own account.'] : undefined);
const needsJournal = ({ journal, session }) => (journal ? undefined
  : ['This page needs the journal', session.site.journal ? 'Log in as an account’s owner to see its requests.' : 'This server keeps no journal.']);

const sections = [
  { page: 'storage', label: 'Containers', icon: 'container', open: storagePage },
  { page: 'requests', label: 'Requests', icon: 'requests', open: requestsPage, lack: needsJournal },
  { page: 'accounts', label: 'Accounts', icon: 'account', open: accountsPage, lack: needsReseller },
  { page: 'faults', label: 'Faults', icon: 'fault', open: faultsPage, lack: needsControl },
  { page: 'clock', label: 'Clock and reset', icon: 'clock', open: clockPage, lack: needsControl },
  { page: 'cluster', label: 'Cluster', icon: 'cluster', open: clusterPage },
];

/** Opens the console for a user, who is { session, control, obstacle, journal }. */
export function openShell(user) {
  const transfers = new Transfers();
  const main = h('main', { tabindex: -1 });
  const links = sections.filter(({ lack }) => !lack?.(user))
    .map((section) => h('a', { href: href({ page: section.page }) }, icon(section.icon), h('span', section.label)));
  let shown;

  function open(route, signal) {
    const section = sections.find(({ page }) => page === route.page);
    const lack = section ? section.lack?.(user) : ['No such page', 'The console has nothing at this address.'];
    if (lack) return deadEnd(...lack);
    try {
      return section.open({ ...user, transfers, route, signal });
    } catch (error) {
      return deadEnd('This address cannot be shown', error.message);
    }
  }

  function navigate() {
    const route = currentRoute();
    const place = href({ ...route, object: '', request: '' });
    for (const dialog of document.querySelectorAll('dialog')) dialog.close();
    if (shown?.place !== place) {
      shown?.visit.abort();
      const visit = new AbortController();
      shown = { place, visit, ...open(route, visit.signal) };
      document.title = `${shown.title} · objstore`;
      for (const link of links) link.ariaCurrent = link.hash === href({ page: route.page }) ? 'page' : null;
      fill(main, shown.element).focus();
    }
    shown.select?.(route);
  }

  fill(document.body, h('div.shell',
    h('header.sidebar',
      h('div.brand', h('img', { src: 'icon.svg', alt: '' }), 'objstore'),
      h('nav', { 'aria-label': 'Sections' }, links),
      user.obstacle && h('p.hint', user.obstacle),
      h('div.user', h('span.name', user.session.user), iconButton('Log out', 'logout', logOut))),
    main), transfers.element);
  window.addEventListener('hashchange', navigate);
  navigate();
}

function deadEnd(title, text) {
  return { title, element: state('alert', title, text, h('a', { href: href({ page: 'storage' }) }, 'Go to your containers')) };
}

/** Loading the page afresh is the sure way to forget the token. */
function logOut() {
  remember();
  history.replaceState(null, '', location.pathname);
  location.reload();
}
