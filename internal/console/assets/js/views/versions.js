import { Resource, take } from '../api/resource.js';
import { versionsOf } from '../api/versions.js';
import { size, time } from '../format.js';
import { href, routeOf } from '../route.js';
import { iconButton } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { h } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { listing } from '../ui/listing.js';
import { breadcrumbs, pageHeader, row, section } from '../ui/page.js';
import { state } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { follow } from './follow.js';
import { trail } from './trail.js';

/** How many versions an object's panel shows. */
const inPanel = 10;

const columns = [['Name'], ['Written (UTC)', 'when'], ['Size', 'amount spare'], [h('span.unseen', 'Actions'), 'tools three']];

/** Every version in a container, those of deleted objects too. */
export function versionsPage(context) {
  const { session, transfers, route, signal } = context;
  const container = Resource.account(session, route.account).child(route.container);
  let versions;

  async function load({ prefix, after, limit, inBackground, signal: current }) {
    const reader = inBackground ? container.inBackground() : container;
    const { headers } = await reader.send('HEAD', { signal: current });
    versions = versionsOf(container, headers);
    return versions ? take(versionsOf(reader, headers).all(prefix, after?.cursor, current), limit) : [];
  }

  function toRow(version) {
    const link = h('a.entry', { href: href(routeOf(version.object)) }, icon('file'), h('span.name', version.object.name), badge(version));
    return row(columns, [link, h('small.when-narrow', time(version.when), ' ', badge(version))], time(version.when), version.isDeletion ? '' : size(version.bytes),
      tools(version, versions, transfers, list.refresh));
  }

  const empty = () => state('history', 'No versions', versions ? 'Replace an object, and its old version shows up here.' : 'This container keeps none.',
    h('a', { href: href({ ...routeOf(container), view: 'settings' }) }, 'See its settings'));
  const list = listing({ columns, load, toRow, keyOf: ({ cursor, isCurrent, when }) => JSON.stringify([cursor, isCurrent, when]), empty, signal });
  follow(context, container.account, list.catchUp);
  return {
    title: `Versions in ${container.name}`,
    element: h('div.page', breadcrumbs(trail(container)), pageHeader('Versions', 'What this container has kept, of deleted objects too'), list.element),
  };
}

/** Returns the part of an object's panel that has its newest versions, or null if it has none. */
export async function versionsSection(object, versions, { transfers, signal, changed }) {
  const found = await take(versions.of(object.name, signal), inPanel + 1);
  if (found.length === 0) return null;
  return section('Versions',
    h('ul.lines.versions', found.slice(0, inPanel).map((version) => h('li',
      h('span', time(version.when), ' ', badge(version)), h('small', !version.isDeletion && size(version.bytes)),
      h('span.tools.three', tools(version, versions, transfers, changed))))),
    found.length > inPanel && h('a.hint', { href: href({ ...routeOf(object.parent), view: 'versions' }) }, 'See the older versions'));
}

const badge = ({ isCurrent, isDeletion }) => (isCurrent && h('span.badge.good', 'current')) || (isDeletion && h('span.badge', 'deleted'));

function tools(version, versions, transfers, changed) {
  const { object, source, query, isCurrent, isDeletion } = version;
  const subject = () => h('p.subject', h('span.name', object.name), h('br'), `${time(version.when)} UTC`);
  const thenSay = (news, request) => async () => {
    await request();
    toast(news);
    changed();
  };
  const restore = () => ask({ title: 'Restore this version?', verb: 'Restore', kind: 'primary', action: thenSay('Version restored', () => versions.restore(version)) },
    subject(), h('p', `It becomes the current object. ${versions.onRestore}`));
  const remove = () => ask({ title: 'Delete this version?', verb: 'Delete', action: thenSay('Version deleted', () => source.send('DELETE', { query })) },
    subject(), h('p', isCurrent ? 'This cannot be undone. The object is then gone until you restore another version.' : 'This cannot be undone.'));
  return [
    !isCurrent && !isDeletion && iconButton('Restore this version', 'history', restore),
    !isDeletion && iconButton('Download this version', 'download', () => transfers.download(object, version)),
    iconButton('Delete this version', 'trash', remove),
  ];
}
