import { fromHeader } from '../api/bytes.js';
import { size } from '../format.js';
import { button, iconButton } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { loading, problem } from '../ui/states.js';
import { openLink } from './link.js';
import { preview } from './preview.js';

/** Headers that describe the exchange, not the object. */
const passing = ['accept-ranges', 'connection', 'date', 'x-openstack-request-id', 'x-trans-id'];

/** The panel with an object's preview and headers. */
export function objectPanel(object, { transfers, signal, remove, close }) {
  const summary = h('p.subtitle');
  const content = h('div.stack', loading());

  async function load() {
    const { headers } = await object.send('HEAD', { signal });
    fill(summary, `${size(headers.get('Content-Length'))} · ${fromHeader(headers.get('Content-Type') ?? '')}`);
    const figure = h('div.preview', loading());
    fill(content, figure, headerList(headers));
    fill(figure, await preview(object, headers, signal).catch(problem));
  }

  /** A symlink with no target, or a manifest with bad segments, still has headers of its own. */
  async function explain(error) {
    const mayBeBroken = error.status === 404 || error.status === 409;
    const own = mayBeBroken && await object.send('HEAD', { query: { symlink: 'get', 'multipart-manifest': 'get' }, signal }).catch(() => false);
    if (own) fill(content, problem(new Error(`What this object points to cannot be read. ${error.message}`)), headerList(own.headers));
    else fill(content, problem(error.status === 404 ? new Error('There is no such object. It may have been deleted, or have expired.') : error));
  }

  load().catch(explain);
  return h('aside.card.stack', { tabindex: -1, 'aria-label': 'Object', onkeydown: ({ key }) => key === 'Escape' && close() },
    h('header', h('div', h('h2.name', object.name), summary), iconButton('Close', 'close', close)),
    h('div.actions',
      button('Download', () => transfers.download(object), { icon: 'download' }),
      button('Make a link', () => openLink(object.parent, { object }), { icon: 'link' }),
      button('Delete', () => remove(object), { icon: 'trash' })),
    content);
}

function headerList(headers) {
  const titleCase = (name) => name.replace(/\b[a-z]/g, (c) => c.toUpperCase());
  const rows = [...headers].filter(([name]) => !passing.includes(name));
  return [h('h3', 'Headers'), h('dl.headers', rows.map(([name, value]) => h('div', h('dt', titleCase(name)), h('dd', fromHeader(value)))))];
}
