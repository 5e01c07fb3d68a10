import { fromHeader } from '../api/bytes.js';
import { serverTime } from '../api/http.js';
import { largeKind, linkTarget, ownHeaders, segmentsOf, unquote } from '../api/objects.js';
import { take } from '../api/resource.js';
import { versionsOf } from '../api/versions.js';
import { count, number, size, span, time, titleCase } from '../format.js';
import { href, routeOf } from '../route.js';
import { button } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { pairs, panel, section } from '../ui/page.js';
import { loading, problem } from '../ui/states.js';
import { latest } from '../ui/timing.js';
import { openLink } from './link.js';
import { openMetadata } from './metadata.js';
import { preview } from './preview.js';
import { versionsSection } from './versions.js';

/** Headers that describe the exchange, not the object. */
const passing = ['accept-ranges', 'connection', 'date', 'x-objstore-reason', 'x-openstack-request-id', 'x-trans-id'];

const shownSegments = 100;

/**
 * Returns { element, reload } for the panel about an object. containerHeaders() promises those of
 * its container, and changed() is called when the user has changed the object from here.
 */
export function objectPanel(object, { journal, transfers, signal, containerHeaders, remove, changed, close }) {
  const summary = h('span');
  const content = h('div.stack', loading());
  const actions = h('div.actions',
    button('Download', () => transfers.download(object), { icon: 'download' }),
    object.session.site.has('tempurl') && button('Make a link', () => openLink(object.parent, { object }), { icon: 'link' }),
    button('Edit', () => openMetadata(object, journal, changed), { icon: 'edit' }),
    button('Delete', () => remove(object), { icon: 'trash' }));

  const load = latest(async (current, inBackground) => {
    const reader = inBackground ? object.inBackground() : object;
    const [own, read] = await Promise.allSettled([ownHeaders(reader, current), reader.send('HEAD', { signal: current })]);
    const versions = versionsOf(reader.parent, await containerHeaders());
    if (current.aborted) return;
    const headers = read.value?.headers;
    const later = (promise) => { // Each part comes when it is ready, and fails alone.
      const slot = h('div.slot');
      promise.catch(problem).then((part) => current.aborted || fill(slot, part));
      return slot;
    };
    actions.hidden = own.reason?.status === 404;
    fill(summary, headers && `${lengthOf(headers)} · ${fromHeader(headers.get('Content-Type') ?? '')}`);
    fill(content,
      read.reason && problem(explain(read.reason, own.value)),
      own.value && facts(object, own.value),
      headers && later(preview(reader, headers, current).then((figure) => h('div.preview', figure))),
      own.value && largeKind(own.value) && later(segments(reader, own.value, current)),
      versions && later(versionsSection(object, versions, { transfers, signal: current, changed }).catch(unlessForbidden)),
      (headers ?? own.value) && headerList(headers ?? own.value));
  }, signal);

  load();
  return { element: panel({ label: 'Object', title: object.name, subtitle: summary, close }, actions, content), reload: (inBackground) => load(0, inBackground) };
}

/** A dynamic large object has no length if its segments fill a whole listing. */
const lengthOf = (headers) => (headers.has('Content-Length') ? size(headers.get('Content-Length')) : 'Unknown size');

/** A container's ACLs do not extend to its old versions. */
const unlessForbidden = (error) => (error.status === 403 ? null : Promise.reject(error));

/** A symlink with no target, or a manifest with bad segments, still has headers of its own. */
function explain(error, own) {
  if (own && (largeKind(own) || own.has('X-Symlink-Target'))) return new Error(`What this object points to cannot be read. ${error.message}`);
  return error.status === 404 ? new Error('There is no such object. It may have been deleted, or have expired.') : error;
}

const linkTo = (object) => h('a.name', { href: href(routeOf(object)) }, `${object.parent.name}/${object.name}`);

function facts(object, own) {
  const target = linkTarget(object, own);
  const expiry = Number(own.get('X-Delete-At'));
  const list = [
    target && [own.has('X-Symlink-Target-Etag') ? 'Static symlink to' : 'Symlink to', [linkTo(target), target.account.id !== object.account.id && ` in ${target.account.name}`]],
    expiry > 0 && ['Expires', `${time(new Date(expiry * 1000))} UTC, in ${span(expiry - serverTime({ headers: own }))}`],
  ];
  return list.some(Boolean) && pairs('facts', list);
}

async function segments(object, own, signal) {
  const found = await take(segmentsOf(object, own, signal), shownSegments + 1);
  const total = found.length > shownSegments ? `more than ${number(shownSegments)} segments` : count(found.length, 'segment');
  return section('Segments',
    h('p.hint', largeKind(own) === 'static'
      ? `A static large object. Its manifest lists ${total}.`
      : ['A dynamic large object. It joins whatever starts with ', h('code.name', unquote(own.get('X-Object-Manifest'))), `: now ${total}.`]),
    h('ul.lines.segments', found.slice(0, shownSegments).map(({ object: segment, bytes, range }) => h('li',
      segment ? linkTo(segment) : h('span', 'Data inside the manifest'), h('small', range ? `bytes ${range}` : size(bytes))))));
}

function headerList(headers) {
  return section('Headers', pairs('headers', [...headers].filter(([name]) => !passing.includes(name)).map(([name, value]) => [titleCase(name), fromHeader(value)])));
}
