import { Resource } from '../api/resource.js';
import { count, size, time } from '../format.js';
import { go, href } from '../route.js';
import { button, iconButton } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { fill, h } from '../ui/dom.js';
import { acceptDrops, filePicker } from '../ui/files.js';
import { icon } from '../ui/icons.js';
import { listing } from '../ui/listing.js';
import { breadcrumbs, pageHeader, row } from '../ui/page.js';
import { state } from '../ui/states.js';
import { latest } from '../ui/timing.js';
import { toast } from '../ui/toast.js';
import { openForm } from './form.js';
import { openKeys } from './keys.js';
import { openLink } from './link.js';
import { objectPanel } from './object.js';

const columns = [['Name'], ['Type', 'type'], ['Size', 'amount'], ['Modified (UTC)', 'when'], [h('span.unseen', 'Actions'), 'tools']];

/** One pseudo-folder of a container, and beside it the chosen object. */
export function objectsPage({ session, transfers, route, signal }) {
  const container = Resource.account(session, route.account).child(route.container);
  const folder = route.folder ?? '';
  const here = { ...route, object: '' };
  const totals = h('span');
  const side = h('div.side');
  const list = listing({ columns, load, toRow, empty, failed, signal });
  const upload = (name, file) => transfers.upload(container.child(folder + name), file);
  const picker = filePicker(upload);
  let chosen;

  async function load(query, current) {
    const { headers, items } = await container.list({ ...query, prefix: folder + query.prefix, delimiter: '/' }, current);
    const [objects, bytes] = ['Object-Count', 'Bytes-Used'].map((what) => headers.get(`X-Container-${what}`));
    fill(totals, `${count(objects, 'object')} · ${size(bytes)}${folder && ' in the container'}`);
    return items;
  }

  function toRow(item) {
    const label = h('span.name', (item.subdir ?? item.name).slice(folder.length) || h('i', 'this folder’s marker'));
    if (item.subdir) return row(columns, h('a.entry', { href: href({ ...here, folder: item.subdir }) }, icon('folder'), label), '', '', '', '');
    const object = container.child(item.name);
    const link = h('a.entry', { href: href({ ...here, object: item.name }), 'aria-current': item.name === chosen && 'true' }, icon(iconOf(item)), label);
    return row(columns, link, item.content_type, size(item.bytes), time(item.last_modified), [
      iconButton(`Download ${item.name}`, 'download', () => transfers.download(object)),
      iconButton(`Delete ${item.name}`, 'trash', () => remove(object)),
    ]);
  }

  function empty() {
    return state('upload', folder ? 'Nothing in this folder' : 'This container is empty', 'Drop files or folders here to upload them.',
      button('Choose files', () => picker.click()));
  }

  function failed(error) {
    if (error.status !== 404) return undefined;
    return state('container', 'No such container', 'It may have been deleted, or the server may have been reset.',
      h('a', { href: href({ page: 'storage', account: route.account }) }, 'See the account’s containers'));
  }

  function remove(object) {
    const action = async () => {
      await object.send('DELETE').catch((error) => {
        if (error.status !== 404) throw error;
      });
      toast('Object deleted');
      if (object.name === chosen) go(here);
      list.refresh();
    };
    ask({ title: 'Delete this object?', verb: 'Delete', action }, h('p.subject.name', object.name),
      h('p', 'Unless the container keeps versions, this cannot be undone. A large object’s segments stay.'));
  }

  function select(name) {
    const wasChosen = list.element.querySelector('[aria-current]');
    chosen = name;
    for (const link of list.element.querySelectorAll('a.entry')) link.ariaCurrent = link.hash === location.hash ? 'true' : null;
    showChosen();
    (side.firstChild ?? wasChosen)?.focus();
  }

  function showChosen() {
    fill(side, chosen ? objectPanel(container.child(chosen), { transfers, signal, remove, close: () => go(here) }) : null);
  }

  const refreshSoon = latest(list.refresh, signal);
  transfers.addEventListener('stored', ({ detail: object }) => {
    if (object.parent.path !== container.path) return;
    if (object.name === chosen) showChosen();
    refreshSoon(200);
  }, { signal });

  const steps = trail(container, here);
  const [title] = steps.pop();
  const element = h('div.page',
    breadcrumbs(steps),
    pageHeader(title, totals,
      button('Keys', () => openKeys(container), { icon: 'key' }),
      button('Upload link', () => openLink(container, { folder }), { icon: 'link' }),
      button('Upload form', () => openForm(container, folder, list.refresh), { icon: 'form' }),
      button('Upload', () => picker.click(), { icon: 'upload', kind: 'primary' })),
    h('div.split', list.element, side), picker);
  acceptDrops(element, upload);
  return { title, element, select };
}

function iconOf(item) {
  if (item.symlink_path && !item.version_symlink) return 'link';
  return item.content_type.startsWith('image/') ? 'image' : 'file';
}

/** Returns a [label, href] for the account, the container and each folder down to the route's. */
function trail(container, route) {
  const steps = [[container.parent.name, href({ page: 'storage', account: route.account })], [container.name, href({ ...route, folder: '' })]];
  let folder = '';
  for (const segment of route.folder?.match(/[^/]*\/|[^/]+/g) ?? []) {
    folder += segment;
    steps.push([segment.replace(/(?<=.)\/$/s, ''), href({ ...route, folder })]);
  }
  return steps;
}
