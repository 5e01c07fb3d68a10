import { number } from '../format.js';
import { button, iconButton, searchBox } from './controls.js';
import { arrange, fill, h } from './dom.js';
import { table } from './page.js';
import { loading, problem, state } from './states.js';
import { latest } from './timing.js';

const pageSize = 100;

/**
 * A listing, filtered by prefix. It holds one page, so its cost does not depend on how much there is.
 *
 * load({ prefix, after, limit, inBackground, signal }) returns the items that follow the item after,
 * and toRow(item) a row of columns. A row stays in place for as long as keyOf(item) stays the same.
 * empty() is shown for no items, and failed(error) may return something better than the default.
 * shown(items) is told of each page, and tools stand beside the filter.
 */
export function listing({ columns, load, toRow, keyOf = JSON.stringify, empty, failed, shown, tools, signal }) {
  let prefix = '';
  let ends = []; // the last item of each page before this
  let end; // the last item of this page, if another page follows
  let rows = new Map();
  let isLoading = false;
  let isStale = false;

  const body = h('tbody');
  const grid = table(columns, body);
  const content = h('div.rows', loading());
  const failure = h('div.failure');
  const range = h('span', { role: 'status' });
  const previous = button('Previous', () => turn(ends.slice(0, -1)));
  const next = button('Next', () => end === undefined || turn([...ends, end]));
  const pager = h('footer.pager', { hidden: true }, previous, next, range);
  const filter = searchBox('Filter by prefix', (event) => {
    prefix = event.target.value;
    turn([], 150);
  });

  const run = latest(async (current, inBackground) => {
    try {
      const items = await load({ prefix, after: ends.at(-1), limit: pageSize + 1, inBackground, signal: current });
      if (current.aborted) return;
      if (items.length === 0 && ends.length > 0) { // The page's last item was deleted.
        turn(ends.slice(0, -1));
        return;
      }
      show(items.slice(0, pageSize), items.length > pageSize);
    } catch (error) {
      if (current.aborted) return;
      fail(error, inBackground);
    }
    isLoading = false;
    if (isStale) catchUp();
  }, signal);

  function reload(delay, inBackground) {
    [isLoading, isStale] = [true, false];
    run(delay, inBackground);
  }

  /** It waits for a load that is under way, or a stream of writes could keep a slow listing from ever showing. */
  function catchUp() {
    if (isLoading) isStale = true;
    else reload(0, true);
  }

  function turn(to, delay) {
    [ends, end] = [to, undefined];
    content.scrollTop = 0;
    reload(delay);
  }

  function show(items, more) {
    const before = ends.length * pageSize;
    end = more ? items.at(-1) : undefined;
    // Unlike disabled, this leaves the keyboard's focus where it is.
    previous.ariaDisabled = String(before === 0);
    next.ariaDisabled = String(!more);
    pager.hidden = before === 0 && !more;
    fill(range, `${number(before + 1)}–${number(before + items.length)}`);
    fill(failure);
    rows = new Map(items.map((item) => [keyOf(item), rows.get(keyOf(item)) ?? toRow(item)]));
    arrange(body, [...rows.values()]);
    if (items.length > 0) arrange(content, [grid]);
    else if (prefix) fill(content, state('search', 'No match', `No name here starts with “${prefix}”. Case matters.`));
    else fill(content, empty());
    shown?.(items);
  }

  /** A refresh that the user did not ask for takes away neither rows that may still be right, nor a form that is being filled in. */
  function fail(error, inBackground) {
    const instead = failed?.(error);
    if (inBackground && grid.isConnected && !instead) {
      fill(failure, problem(new Error(`This list may be out of date. ${error.message}`)));
    } else if (!inBackground || !content.querySelector('form')) {
      pager.hidden = true;
      fill(failure);
      fill(content, instead ?? state('alert', 'Could not list this', error.message, button('Try again', refresh)));
      shown?.([]);
    }
  }

  const refresh = () => reload();
  refresh();
  return { refresh, catchUp, element: h('section.card.list', h('div.toolbar', filter, h('div.actions', tools, iconButton('Refresh', 'refresh', refresh))), failure, content, pager) };
}
