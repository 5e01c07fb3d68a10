import { number } from '../format.js';
import { button, iconButton, searchBox } from './controls.js';
import { fill, h } from './dom.js';
import { table } from './page.js';
import { loading, state } from './states.js';
import { latest } from './timing.js';

const pageSize = 100;

/**
 * A listing of an account or a container, filtered by prefix. It holds one page, so
 * its cost does not depend on how much there is.
 *
 * load(query, signal) returns the items, and toRow(item) a row of columns. empty()
 * is shown for no items, and failed(error) may return something better than the default.
 */
export function listing({ columns, load, toRow, empty, failed, signal }) {
  let prefix = '';
  let markers = []; // one for each page before this
  let nextMarker;

  const content = h('div.rows', loading());
  const range = h('span', { role: 'status' });
  const previous = button('Previous', () => turn(markers.slice(0, -1)));
  const next = button('Next', () => nextMarker === undefined || turn([...markers, nextMarker]));
  const pager = h('footer.pager', { hidden: true }, previous, next, range);
  const filter = searchBox('Filter by prefix', (event) => {
    prefix = event.target.value;
    turn([], 150);
  });

  const reload = latest(async (current) => {
    try {
      const items = await load({ prefix, marker: markers.at(-1) ?? '', limit: pageSize + 1 }, current);
      if (current.aborted) return;
      if (items.length === 0 && markers.length > 0) turn(markers.slice(0, -1)); // The page's last item was deleted.
      else show(items.slice(0, pageSize), items.length > pageSize);
    } catch (error) {
      if (current.aborted) return;
      pager.hidden = true;
      fill(content, failed?.(error) ?? state('alert', 'Could not list this', error.message, button('Try again', () => reload())));
    }
  }, signal);

  function turn(to, delay) {
    [markers, nextMarker] = [to, undefined];
    content.scrollTop = 0;
    reload(delay);
  }

  function show(items, more) {
    const before = markers.length * pageSize;
    nextMarker = more ? items.at(-1).subdir ?? items.at(-1).name : undefined;
    // Unlike disabled, this leaves the keyboard's focus where it is.
    previous.ariaDisabled = String(before === 0);
    next.ariaDisabled = String(!more);
    pager.hidden = before === 0 && !more;
    fill(range, `${number(before + 1)}–${number(before + items.length)}`);
    if (items.length > 0) fill(content, table(columns, h('tbody', items.map(toRow))));
    else if (prefix) fill(content, state('search', 'No match', `No name here starts with “${prefix}”. Case matters.`));
    else fill(content, empty());
  }

  reload();
  const refresh = () => reload();
  return { refresh, element: h('section.card.list', h('div.toolbar', filter, iconButton('Refresh', 'refresh', refresh)), content, pager) };
}
