import { count } from '../format.js';
import { href } from '../route.js';
import { fill, h } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { listing } from '../ui/listing.js';
import { pageHeader, row } from '../ui/page.js';
import { state } from '../ui/states.js';

const columns = [['Name']];

/** Every account, each leading to its containers. */
export function accountsPage({ session, control, signal }) {
  const title = 'Accounts';
  if (!session.account) {
    return { title, element: state('account', 'URLs here name no account', 'Start the server with --account-in-url to browse other accounts.') };
  }
  const total = h('span');

  /** The control API gives all the names at once. */
  async function load({ prefix, after, limit, signal: current }) {
    const names = await control.accounts(current);
    fill(total, `${count(names.length, 'account')} with a user or with data`);
    return names.slice(names.indexOf(after?.name) + 1).filter((name) => name.startsWith(prefix)).slice(0, limit).map((name) => ({ name }));
  }

  const toRow = ({ name }) => row(columns, h('a.entry', { href: href({ page: 'storage', account: name }) },
    icon('account'), h('span.name', name), name === session.account && h('span.badge', 'yours')));
  const empty = () => state('account', 'No accounts', 'An account appears when it has a user or holds data.');
  return { title, element: h('div.page', pageHeader(title, total), listing({ columns, load, toRow, empty, signal }).element) };
}
