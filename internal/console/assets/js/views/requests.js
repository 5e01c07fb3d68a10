import { isConsoles } from '../api/http.js';
import { journalSize } from '../api/journal.js';
import { count } from '../format.js';
import { go, href } from '../route.js';
import { checkbox, searchBox, select } from '../ui/controls.js';
import { arrange, fill, h } from '../ui/dom.js';
import { pageHeader, row, table } from '../ui/page.js';
import { problem, state } from '../ui/states.js';
import { duration, hasFailed, reasonOf, requestPanel, statusBadge } from './request.js';

const columns = [['Time (UTC)', 'moment'], ['Status', 'status'], ['Request'], ['User', 'who'], ['Took', 'took']];

/** The choices of the filter by outcome. */
const outcomes = {
  '': ['Any outcome', () => true],
  problems: ['Problems', (request) => hasFailed(request) || Boolean(request.warning)],
  ...Object.fromEntries([2, 3, 4, 5].map((digit) => [`${digit}xx`, [`${digit}xx`, ({ status }) => Math.floor(status / 100) === digit]])),
};

/** The live journal, newest first, and beside it the chosen request. Rows stay in place, so that text in them can be selected. */
export function requestsPage({ session, journal, signal }) {
  const rows = new WeakMap(); // by request
  let requests = new Map(journal.requests); // It stands still during a pause.
  let chosenID;
  let chosen;

  const body = h('tbody');
  const grid = table(columns, body);
  const [failure, placeholder, total, side] = [h('div.failure'), h('div'), h('span.hint'), h('div.side')];
  const filters = h('form.toolbar', { oninput: update, onsubmit: (event) => event.preventDefault() },
    searchBox('Filter by any text'),
    labelled('Method', select('method', [['', 'Any method'], 'GET', 'HEAD', 'PUT', 'POST', 'DELETE', 'COPY', 'OPTIONS'])),
    labelled('Outcome', select('outcome', Object.entries(outcomes).map(([value, [label]]) => [value, label]))),
    checkbox('Show the console’s own', { name: 'own' }),
    checkbox('Pause', { name: 'paused' }),
    total);

  function update() {
    const values = Object.fromEntries(new FormData(filters));
    if (!values.paused) requests = new Map(journal.requests);
    const shown = [...requests.values()].filter((request) => matches(request, values)).reverse();
    for (const request of shown) if (!rows.has(request)) rows.set(request, toRow(request));
    arrange(body, shown.map((request) => rows.get(request)));
    for (const link of body.querySelectorAll('a')) link.ariaCurrent = link.hash === location.hash ? 'true' : null;
    grid.hidden = shown.length === 0;
    fill(total, count(shown.length, 'request'));
    fill(failure, journal.error && problem(journal.error));
    if (shown.length > 0) fill(placeholder);
    else if (values.filter || values.method || values.outcome) fill(placeholder, state('search', 'No match', 'No request in the journal passes these filters.'));
    else fill(placeholder, state('requests', 'Waiting for requests', 'Point your code at this server, and what it asks shows up here.'));

    // A request that is being read stays, even when the journal drops it.
    const latest = requests.get(chosenID);
    if (latest && latest !== chosen && (!chosen || latest.trans_id === chosen.trans_id)) showChosen(latest);
  }

  function showChosen(request) {
    chosen = request;
    fill(side, chosenID ? requestPanel(request, () => go({ page: 'requests' })) : null);
  }

  function choose(route) {
    const wasChosen = body.querySelector('[aria-current]');
    chosenID = Number(route.request);
    showChosen(requests.get(chosenID));
    update();
    (side.firstChild ?? wasChosen)?.focus();
  }

  journal.addEventListener('read', update, { signal });
  const scope = session.controls || session.role === 'reseller' ? `The latest ${count(journalSize, 'request')}` : 'The latest requests to your account';
  return {
    title: 'Requests',
    select: choose,
    element: h('div.page',
      pageHeader('Requests', `${scope}, as they come. Open one to see why it got its answer.`), failure,
      h('div.split', h('section.card.list.journal', filters, h('div.rows', { tabindex: 0, 'aria-label': 'Journal' }, grid, placeholder)), side)),
  };
}

const labelled = (label, control) => Object.assign(control, { ariaLabel: label });

/** Each word of the filter must be somewhere in the request. */
function matches(request, { filter, method, outcome, own }) {
  const { path, query, status, user, cause, reason, warning, trans_id: id } = request;
  if ((!own && isConsoles(id)) || (method && method !== request.method) || !outcomes[outcome][1](request)) return false;
  const text = [request.method, path, query, status, user, cause, reason, warning, request.request_headers['User-Agent']].join(' ').toLowerCase();
  // An id is matched from its start, or its random digits would match any status now and then.
  return filter.toLowerCase().split(/\s+/).every((word) => text.includes(word) || id.startsWith(word));
}

/** Behind Keystone, the project's id would take up most of each row. */
const shortened = (path) => path.replace(/(?<=\/v1\/AUTH_[0-9a-f]{6})[0-9a-f]{26}\b/, '…');

function toRow(request) {
  const { id, time, method, path, query, user, reason, warning } = request;
  const route = { page: 'requests', request: id };
  const element = row(columns,
    h('time', { datetime: time }, time.slice(11, 19)),
    statusBadge(request),
    [
      h('a.request.mono', { href: href(route) }, h('b', method), ' ', h('span.name', shortened(path)), query && h('span.query', `?${query}`)),
      reason && h('p.reason', reasonOf(request)),
      warning && h('p.reason.warning', warning),
    ],
    user, duration(request));
  element.onclick = ({ target }) => {
    if (!target.closest('a') && getSelection().isCollapsed) go(route);
  };
  return element;
}
