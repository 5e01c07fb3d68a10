import { Resource } from '../api/resource.js';
import { count, number, size, time } from '../format.js';
import { go, href } from '../route.js';
import { button, field, form, iconButton, input, select, submit } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { fill, h } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { listing } from '../ui/listing.js';
import { pageHeader, row } from '../ui/page.js';
import { state } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { follow } from './follow.js';
import { openKeys } from './keys.js';

const columns = [['Name'], ['Objects', 'amount'], ['Size', 'amount'], ['Modified (UTC)', 'when'], [h('span.unseen', 'Actions'), 'tools']];

/** The containers of one account. */
export function containersPage(context) {
  const { session, control, route, signal } = context;
  const { policies } = session.site.limits;
  const account = Resource.account(session, route.account);
  const routeTo = (container) => ({ page: 'storage', account: route.account, container });
  const totals = h('span');
  const list = listing({ columns, load, toRow, empty, failed, signal });

  async function load({ prefix, after, limit, inBackground, signal: current }) {
    const { headers, items } = await (inBackground ? account.inBackground() : account).list({ prefix, marker: after?.name ?? '', limit }, current);
    const total = (what) => headers.get(`X-Account-${what}`);
    fill(totals, `${count(total('Container-Count'), 'container')} · ${count(total('Object-Count'), 'object')} · ${size(total('Bytes-Used'))}`);
    return items;
  }

  function toRow(item) {
    return row(columns,
      h('a.entry', { href: href(routeTo(item.name)) }, icon('container'), h('span.name', item.name)),
      number(item.count), size(item.bytes), time(item.last_modified ?? ''),
      iconButton(`Delete ${item.name}`, 'trash', () => remove(account.child(item.name))));
  }

  function empty() {
    return state('container', 'No containers yet', 'Containers hold objects. Make one here, or from your code.',
      button('New container', create, { icon: 'plus' }),
      control && session.role !== 'owner' && h('a', { href: href({ page: 'accounts' }) }, 'Look in another account'));
  }

  function failed(error) {
    if (error.status !== 403) return undefined;
    return state('key', 'You may not list this account', 'If a container’s ACL lets you in, open it by name.',
      form(({ name }) => go(routeTo(account.child(name).name)),
        h('div.inline', input('name', { required: true, 'aria-label': 'Container', placeholder: 'Container' }), submit('Open'))));
  }

  function create() {
    const action = async ({ name, policy }) => {
      const container = account.child(name.trim());
      const { status } = await container.send('PUT', { headers: policy && { 'X-Storage-Policy': policy } });
      if (status === 202) toast('That container was there already');
      go(routeTo(container.name));
    };
    const names = policies.toSorted((a, b) => Boolean(b.default) - Boolean(a.default)).map(({ name }) => name);
    ask({ title: 'New container', verb: 'Create', kind: 'primary', action },
      field('Name', input('name', { required: true })),
      names.length > 1 && field('Storage policy', select('policy', names), 'It cannot be changed later.'));
  }

  function remove(container) {
    const action = async () => {
      await container.send('DELETE').catch((error) => {
        throw error.status === 409 ? new Error('The container is not empty. Delete its objects, and any old versions, first.') : error;
      });
      toast('Container deleted');
      list.refresh();
    };
    ask({ title: 'Delete this container?', verb: 'Delete', action }, h('p.subject.name', container.name), h('p', 'Only an empty container can be deleted.'));
  }

  follow(context, account, list.catchUp);
  return {
    title: account.name,
    element: h('div.page',
      pageHeader(account.name, totals,
        button('Settings', () => go({ ...routeTo(), view: 'settings' }), { icon: 'settings' }),
        session.site.signs && button('Keys', () => openKeys(account), { icon: 'key' }),
        button('New container', create, { icon: 'plus', kind: 'primary' })),
      list.element),
  };
}
