// The groups of settings that an account or a container has, and what each setting means.
// A group is { title, intro, parts(headers) }, and its parts are those of editor.js.

import { quote } from '../api/http.js';
import { unquote } from '../api/objects.js';
import { parseBytes, parseSeconds, parseWhole, size } from '../format.js';
import { input, select } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { explained, metadataTable, prose, setting } from './editor.js';

/** Returns the groups that the cluster has for a resource. */
export function groupsOf(resource) {
  const { site } = resource.session;
  const groups = resource.parent
    ? [containerAccess(resource.session), cors, site.has('container_quotas') && containerQuotas, versioningModes(site).length > 1 && versioning(resource)]
    : [site.cluster.tempauth?.account_acls && accountAccess, site.has('account_quotas') && accountQuotas(resource.session)];
  return [...groups, metadata(resource)].filter(Boolean);
}

const settings = (...list) => (headers) => list.map((each) => setting(headers, each));

function containerAccess({ site }) {
  const users = site.keystone
    ? '`PROJECT_ID:USER_ID` is one user, and `*` may stand for either id. In the default domain, names such as `test2:tester2` work too. A role’s name, such as `member`, is all who have it in this project.'
    : '`test:tester3` is one user, and `test2` is every user of that account.';
  return {
    title: 'Access',
    intro: `The account’s owners can do anything here. These two lists (ACLs) let others in, with commas between entries. ${users} Only an owner can see or change them.`,
    parts: settings({
      header: 'X-Container-Read', label: 'Who may read', unset: 'Owners only',
      meaning: '`.r:*` lets anyone download, with no token. `.r:*,.rlistings` lets anyone list the container too.',
    }, {
      header: 'X-Container-Write', label: 'Who may write', unset: 'Owners only',
      meaning: 'They can upload, change and delete objects. Writing does not include reading, and always needs a token or a signature.',
    }),
  };
}

const accountAccess = {
  title: 'Access',
  intro: 'Lets other users into every container of this account. Only an owner can see or change it.',
  parts: settings({
    header: 'X-Account-Access-Control', label: 'Account ACL', unset: 'Owners only',
    meaning: 'JSON, such as `{"read-only": ["test:tester3"]}`. The levels are `read-only`, `read-write` and `admin`.',
  }),
};

const cors = {
  title: 'CORS',
  intro: 'A browser lets a page on another origin call this container only if that origin is listed here. This grants no access: the page still needs a link, a form or a token.',
  parts: settings({
    header: 'X-Container-Meta-Access-Control-Allow-Origin', label: 'Allowed origins', unset: 'None',
    meaning: 'Such as `http://localhost:3000`, with no path and with spaces between origins. `*` allows all.',
  }, {
    header: 'X-Container-Meta-Access-Control-Expose-Headers', label: 'Exposed headers', unset: 'The usual ones',
    meaning: 'More response headers that the page may read, with spaces between them.',
  }, {
    header: 'X-Container-Meta-Access-Control-Max-Age', label: 'Life of a preflight', unset: 'The browser’s choice', parse: (text) => (text === '0' ? 0 : parseSeconds(text)),
    meaning: 'For how many seconds a browser may reuse the answer to its `OPTIONS` request.',
  }),
};

function quotas(bytesHeader, countHeader, disabled) {
  const show = (bytes) => (/^\d{1,12}$/.test(bytes) && parseBytes(size(bytes)) === Number(bytes) ? size(bytes) : bytes);
  return settings(
    { header: bytesHeader, label: 'Most bytes', unset: 'No limit', meaning: 'Such as `500` or `10 MiB`.', parse: parseBytes, show, disabled },
    ...countHeader ? [{ header: countHeader, label: 'Most objects', unset: 'No limit', meaning: 'A whole number.', parse: parseWhole, disabled }] : []);
}

const containerQuotas = {
  title: 'Quotas',
  intro: 'An upload that would pass a quota is refused with 413. What is stored already stays.',
  parts: quotas('X-Container-Meta-Quota-Bytes', 'X-Container-Meta-Quota-Count'),
};

function accountQuotas({ site, role }) {
  const [bytesHeader, countHeader] = site.isBefore(34) ? ['X-Account-Meta-Quota-Bytes'] : ['X-Account-Quota-Bytes', 'X-Account-Quota-Count'];
  return {
    title: 'Quotas',
    intro: 'An upload that would pass a quota is refused with 413. Only a reseller can change an account’s quotas, and is not bound by them.',
    parts: quotas(bytesHeader, countHeader, role !== undefined && role !== 'reseller'),
  };
}

/** Returns the ways to keep versions that the cluster has, as [header, label, meaning]. */
function versioningModes(site) {
  const flags = site.cluster.versioned_writes?.allowed_flags ?? [];
  return [
    ['', 'Off', 'An upload replaces the object, and a delete is final. Versions from before stay until you delete them.'],
    site.has('object_versioning') && ['X-Versions-Enabled', 'Keep versions here', 'Each upload and each delete adds a version. `?versions` lists them, and `?version-id=` reads one.'],
    flags.includes('x-history-location') && ['X-History-Location', 'Keep a history in another container', 'An object that is replaced or deleted moves there.'],
    flags.includes('x-versions-location') && ['X-Versions-Location', 'Keep a stack in another container', 'An object that is replaced moves there, and a delete brings the one before back.'],
  ].filter(Boolean);
}

function versioning(container) {
  const modes = versioningModes(container.session.site);
  const isArchive = (header) => header.endsWith('-Location');

  function part(headers) {
    const [was] = modes.find(([header]) => header && headers.has(header) && (isArchive(header) || headers.get(header) === 'True')) ?? [''];
    const wasArchive = isArchive(was) ? unquote(headers.get(was)) : '';
    const choice = select('versioning', modes);
    const archive = input('archive', { value: wasArchive || `${container.name}-versions` });
    const [name, meaning] = [h('span'), h('span')];
    const archiveField = explained('Container for old versions', null, archive, 'It is created if it does not exist.');
    choice.value = was;
    choice.onchange = () => {
      fill(name, choice.value);
      fill(meaning, prose(modes[choice.selectedIndex][2]));
      archiveField.hidden = !isArchive(choice.value);
    };
    choice.onchange();

    /** Swift takes one mode at a time, so the old one ends in a request of its own. */
    async function prepare() {
      if (isArchive(choice.value) && changes()[choice.value]) await container.account.child(archive.value.trim()).send('PUT');
      if (was && choice.value && isArchive(was) !== isArchive(choice.value)) await container.send('POST', { headers: off() });
    }

    const off = () => ({ [was]: isArchive(was) ? '' : 'false' });

    function changes() {
      if (!isArchive(choice.value)) return choice.value === was ? {} : (choice.value ? { [choice.value]: 'true' } : off());
      const { name: target } = container.account.child(archive.value.trim());
      if (target === container.name) throw new Error('Old versions need a container of their own.');
      return choice.value === was && target === wasArchive ? {} : { [choice.value]: quote(target) };
    }

    return { element: [explained('Mode', name, choice, meaning), archiveField], prepare, changes };
  }

  return { title: 'Versioning', intro: 'Keeps what an upload or a delete would otherwise destroy.', parts: (headers) => [part(headers)] };
}

function metadata({ kind, session: { site } }) {
  const prefix = `X-${kind}-Meta-`;
  const isContainer = kind === 'Container';
  const isElsewhere = (name) => /^temp-url-key(-2)?$/.test(name)
    || (isContainer && /^access-control-(allow-origin|expose-headers|max-age)$/.test(name))
    || (isContainer ? site.has('container_quotas') && /^quota-(bytes|count)$/.test(name) : site.has('account_quotas') && site.isBefore(34) && name === 'quota-bytes');
  return {
    title: 'Metadata',
    intro: `Names and values of your own. Each is the header \`${prefix}NAME\`.`,
    parts: (headers) => [metadataTable(headers, prefix, isElsewhere)],
  };
}
