import { Resource } from '../api/resource.js';
import { versionsOf } from '../api/versions.js';
import { count, size, time } from '../format.js';
import { go, href, routeOf } from '../route.js';
import { button, iconButton } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { acceptDrops, filePicker } from '../ui/files.js';
import { icon } from '../ui/icons.js';
import { listing } from '../ui/listing.js';
import { breadcrumbs, pageHeader, row } from '../ui/page.js';
import { state } from '../ui/states.js';
import { latest } from '../ui/timing.js';
import { follow } from './follow.js';
import { openForm } from './form.js';
import { openKeys } from './keys.js';
import { openLink } from './link.js';
import { objectPanel } from './object.js';
import { askToDelete } from './removal.js';
import { Selection } from './selection.js';
import { trail } from './trail.js';

/** One pseudo-folder of a container, and beside it the chosen object. */
export function objectsPage(context) {
  const { session: { site }, journal, transfers, route, signal } = context;
  const container = Resource.account(context.session, route.account).child(route.container);
  const folder = route.folder ?? '';
  const here = { ...route, object: '' };
  const [totals, side] = [h('span'), h('div.side')];
  const selection = new Selection((names) => remove(...names.map((name) => container.child(name))));
  const columns = [[selection.all, 'pick'], ['Name'], ['Type', 'type'], ['Size', 'amount'], ['Modified (UTC)', 'when'], [h('span.unseen', 'Actions'), 'tools']];
  const versionsButton = Object.assign(button('Versions', () => go({ ...routeOf(container), view: 'versions' }), { icon: 'history' }), { hidden: true });
  const list = listing({ columns, load, toRow, empty, failed, shown, tools: [selection.button, versionsButton], signal });
  const upload = (name, file) => transfers.upload(container.child(folder + name), file);
  const picker = filePicker(upload);
  const firstListing = Promise.withResolvers();
  let containerHeaders = new Headers();
  let onPage; // the latest items
  let chosen; // { name, visit, element, reload }

  async function load({ prefix, after, limit, inBackground, signal: current }) {
    const query = { prefix: folder + prefix, delimiter: '/', marker: after?.subdir ?? after?.name ?? '', limit };
    const { headers, items } = await (inBackground ? container.inBackground() : container).list(query, current);
    const [objects, bytes] = ['Object-Count', 'Bytes-Used'].map((what) => headers.get(`X-Container-${what}`));
    fill(totals, `${count(objects, 'object')} · ${size(bytes)}${folder && ' in the container'}`);
    containerHeaders = headers;
    versionsButton.hidden = !versionsOf(container, headers);
    return items;
  }

  /** The chosen object is read again only if its row has changed. */
  function shown(items) {
    const chosenIn = (page) => JSON.stringify(page.find(({ name }) => name === chosen.name));
    if (chosen && onPage && chosenIn(onPage) !== chosenIn(items)) chosen.reload(true);
    onPage = items;
    selection.show(items.filter((item) => !item.subdir).map(({ name }) => name));
    markChosen();
    firstListing.resolve();
  }

  function toRow(item) {
    const label = h('span.name', (item.subdir ?? item.name).slice(folder.length) || h('i', 'this folder’s marker'));
    if (item.subdir) return row(columns, '', h('a.entry', { href: href({ ...here, folder: item.subdir }) }, icon('folder'), label), '', '', '', '');
    const object = container.child(item.name);
    const link = h('a.entry', { href: href({ ...here, object: item.name }) }, icon(iconOf(item)), label);
    return row(columns, selection.box(item.name), link, item.content_type, size(item.bytes), time(item.last_modified), [
      iconButton(`Download ${item.name}`, 'download', () => transfers.download(object)),
      iconButton(`Delete ${item.name}`, 'trash', () => remove(object)),
    ]);
  }

  function empty() {
    return state('upload', folder ? 'Nothing in this folder' : 'This container is empty', 'What your code uploads shows up here. You can also drop files or folders on this page.',
      button('Choose files', () => picker.click()));
  }

  function failed(error) {
    if (error.status !== 404) return undefined;
    return state('container', 'No such container', 'It may have been deleted, or the server may have been reset.',
      h('a', { href: href(routeOf(container.account)) }, 'See the account’s containers'));
  }

  function remove(...objects) {
    return askToDelete(objects, versionsOf(container, containerHeaders), (deleted) => {
      if (deleted.length === objects.length && deleted.some(({ name }) => name === chosen?.name)) go(here);
      list.refresh();
    });
  }

  function markChosen() {
    for (const link of list.element.querySelectorAll('a.entry')) link.ariaCurrent = link.hash === location.hash ? 'true' : null;
  }

  function changed() {
    chosen?.reload();
    list.refresh();
  }

  function select({ object: name }) {
    const wasChosen = list.element.querySelector('[aria-current]');
    const visit = new AbortController();
    chosen?.visit.abort();
    chosen = name ? {
      name, visit,
      ...objectPanel(container.child(name), {
        journal, transfers, signal: AbortSignal.any([signal, visit.signal]), remove, changed, close: () => go(here),
        containerHeaders: () => firstListing.promise.then(() => containerHeaders),
      }),
    } : undefined;
    markChosen();
    fill(side, chosen?.element);
    (chosen?.element ?? wasChosen)?.focus();
  }

  const refreshSoon = latest(list.refresh, signal);
  transfers.addEventListener('stored', ({ detail: object }) => object.parent.path === container.path && refreshSoon(200), { signal });
  follow(context, container.account, list.catchUp);

  const steps = trail(container, folder);
  const [title] = steps.pop();
  const element = h('div.page',
    breadcrumbs(steps),
    pageHeader(title, totals,
      button('Settings', () => go({ ...routeOf(container), view: 'settings' }), { icon: 'settings' }),
      site.signs && button('Keys', () => openKeys(container), { icon: 'key' }),
      site.has('tempurl') && button('Upload link', () => openLink(container, { folder }), { icon: 'link' }),
      site.has('formpost') && button('Upload form', () => openForm(container, folder, list.refresh), { icon: 'form' }),
      button('Upload', () => picker.click(), { icon: 'upload', kind: 'primary' })),
    h('div.split', list.element, side), picker);
  acceptDrops(element, upload);
  return { title, element, select };
}

function iconOf(item) {
  if (item.symlink_path && !item.version_symlink) return 'link';
  return item.content_type.startsWith('image/') ? 'image' : 'file';
}
