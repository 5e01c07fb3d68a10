import { isConsoles } from '../api/http.js';
import { count } from '../format.js';
import { checkbox, searchBox } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { pageHeader, row, table } from '../ui/page.js';
import { problem, state } from '../ui/states.js';
import { poll } from '../ui/timing.js';

/** As many as the server keeps. */
const kept = 1000;

/** How many known requests each poll reads again: one that fails midway gets its reason late. */
const overlap = 50;

const columns = [['Time (UTC)', 'moment'], ['Status', 'status'], ['Request'], ['User', 'who']];

/** The live journal, newest first. Rows stay in place, so that text in them can be selected. */
export function requestsPage({ control, signal }) {
  const entries = new Map(); // by id, oldest first
  const filters = { text: '', failures: false, own: false };
  let [last, paused] = [0, false];

  const body = h('tbody');
  const rows = table(columns, body);
  const [failure, placeholder, total] = [h('div.failure'), h('div'), h('span.hint')];

  async function update(current) {
    if (paused) return;
    let requests = await control.requests(Math.max(last - overlap, 0), current);
    if (entries.size > 0 && !requests.some(({ id, trans_id }) => id === last && trans_id === entries.get(id).request.trans_id)) {
      // The journal has moved on without this page: by a reset, a restart or a flood.
      requests = await control.requests(0, current);
      entries.clear();
      fill(body);
    }
    requests.forEach(put);
    last = requests.at(-1)?.id ?? 0;
    for (const [id, { element }] of entries) {
      if (entries.size <= kept) break;
      element.remove();
      entries.delete(id);
    }
    applyFilters();
  }

  function put(request) {
    const known = entries.get(request.id);
    if (known && JSON.stringify(known.request) === JSON.stringify(request)) return;
    const element = toRow(request);
    if (known) known.element.replaceWith(element);
    else body.prepend(element);
    entries.set(request.id, { request, element });
  }

  function applyFilters() {
    let shown = 0;
    for (const { request, element } of entries.values()) {
      element.hidden = !matches(request, filters);
      if (!element.hidden) shown++;
    }
    rows.hidden = shown === 0;
    fill(total, count(shown, 'request'));
    if (shown > 0) fill(placeholder);
    else if (filters.text || filters.failures) fill(placeholder, state('search', 'No match', 'No request in the journal passes these filters.'));
    else fill(placeholder, state('requests', 'Waiting for requests', 'Point your code at this server, and what it asks shows up here.'));
  }

  const filterBy = (name, property) => ({ target }) => {
    filters[name] = target[property];
    applyFilters();
  };
  poll(update, (error) => fill(failure, error && problem(error)), signal);
  return {
    title: 'Requests',
    element: h('div.page',
      pageHeader('Requests', `The latest ${count(kept, 'request')}, as they come, and why any was refused`), failure,
      h('section.card.list.journal',
        h('div.toolbar',
          searchBox('Filter by any text', filterBy('text', 'value')),
          checkbox('Failures only', { onchange: filterBy('failures', 'checked') }),
          checkbox('Show the console’s own', { onchange: filterBy('own', 'checked') }),
          checkbox('Pause', { onchange: ({ target }) => { paused = target.checked; } }),
          total),
        h('div.rows', { tabindex: 0, 'aria-label': 'Journal' }, rows, placeholder))),
  };
}

const hasFailed = ({ status, reason }) => status === 0 || status >= 400 || Boolean(reason);

function matches(request, { text, failures, own }) {
  const { method, path, query, status, user, cause, reason, trans_id: id } = request;
  const words = [method, path, query, status, user, cause, reason, id].join(' ').toLowerCase();
  return (own || !isConsoles(id)) && (!failures || hasFailed(request)) && words.includes(text.trim().toLowerCase());
}

function toRow(request) {
  const { time, method, path, query, status, user, cause, reason } = request;
  return row(columns,
    h('time', { datetime: time, title: `${time}\n${request.trans_id}` }, time.slice(11, 19)),
    h(`span.badge.${hasFailed(request) ? 'bad' : 'good'}`, status || 'cut'),
    [
      h('p.mono', h('b', method), ' ', h('span.name', path), query && h('span.query', `?${query}`)),
      reason && h('p.reason', cause && h('b', `${cause}: `), reason),
    ],
    user);
}
