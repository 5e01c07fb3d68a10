// The frame around every page, and the choice of page by route.
//
// A page is a function of { session, control, transfers, route, signal } that returns
// { title, element }. The signal aborts when the user leaves. A page that also returns
// select(object) stays in place when only the route's object changes.

import { currentRoute, href } from '../route.js';
import { iconButton } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { state } from '../ui/states.js';
import { accountsPage } from './accounts.js';
import { clockPage } from './clock.js';
import { containersPage } from './containers.js';
import { faultsPage } from './faults.js';
import { objectsPage } from './objects.js';
import { requestsPage } from './requests.js';
import { Transfers } from './transfers.js';

const storagePage = (context) => (context.route.container ? objectsPage(context) : containersPage(context));

const sections = [
  { page: 'storage', label: 'Containers', icon: 'container', open: storagePage },
  { page: 'accounts', label: 'Accounts', icon: 'account', open: accountsPage, needsControl: true },
  { page: 'requests', label: 'Requests', icon: 'requests', open: requestsPage, needsControl: true },
  { page: 'faults', label: 'Faults', icon: 'fault', open: faultsPage, needsControl: true },
  { page: 'clock', label: 'Clock and reset', icon: 'clock', open: clockPage, needsControl: true },
];

export function openShell({ session, control, obstacle }) {
  const transfers = new Transfers();
  const main = h('main', { tabindex: -1 });
  const links = sections.filter((section) => control || !section.needsControl)
    .map((section) => h('a', { href: href({ page: section.page }) }, icon(section.icon), h('span', section.label)));
  let shown;

  function open(route, signal) {
    const section = sections.find(({ page }) => page === route.page);
    if (!section) return deadEnd('No such page', 'The console has nothing at this address.');
    if (section.needsControl && !control) return deadEnd('This page needs the control API', obstacle);
    try {
      return section.open({ session, control, transfers, route, signal });
    } catch (error) {
      return deadEnd('This address cannot be shown', error.message);
    }
  }

  function navigate() {
    const route = currentRoute();
    const place = href({ ...route, object: '' });
    for (const dialog of document.querySelectorAll('dialog')) dialog.close();
    if (shown?.place !== place) {
      shown?.visit.abort();
      const visit = new AbortController();
      shown = { place, visit, ...open(route, visit.signal) };
      document.title = `${shown.title} · objstore`;
      for (const link of links) link.ariaCurrent = link.hash === href({ page: route.page }) ? 'page' : null;
      fill(main, shown.element).focus();
    }
    shown.select?.(route.object);
  }

  fill(document.body, h('div.shell',
    h('header.sidebar',
      h('div.brand', h('img', { src: 'icon.svg', alt: '' }), 'objstore'),
      h('nav', { 'aria-label': 'Sections' }, links),
      obstacle && h('p.hint', obstacle),
      h('div.user', h('span.name', session.user), iconButton('Log out', 'logout', logOut))),
    main), transfers.element);
  window.addEventListener('hashchange', navigate);
  navigate();
}

function deadEnd(title, text) {
  return { title, element: state('alert', title, text, h('a', { href: href({ page: 'storage' }) }, 'Go to your containers')) };
}

/** Loading the page afresh is the sure way to forget the token. */
function logOut() {
  history.replaceState(null, '', location.pathname);
  location.reload();
}
