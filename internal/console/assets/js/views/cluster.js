import { number, size } from '../format.js';
import { h } from '../ui/dom.js';
import { card, pageHeader, pairs } from '../ui/page.js';
import { caution } from '../ui/states.js';

/** What the keys of /info's "swift" section mean. */
const limits = {
  max_file_size: 'Bytes in one upload',
  max_object_name_length: 'Bytes in an object’s name',
  max_container_name_length: 'Bytes in a container’s name',
  max_account_name_length: 'Bytes in an account’s name',
  container_listing_limit: 'Objects in one listing',
  account_listing_limit: 'Containers in one listing',
  max_meta_count: 'Metadata items',
  max_meta_name_length: 'Bytes in a metadata name',
  max_meta_value_length: 'Bytes in a metadata value',
  max_meta_overall_size: 'Bytes of metadata in all',
  max_header_size: 'Bytes in a header line',
  max_request_line: 'Bytes in a request line',
  extra_header_count: 'Headers beyond the usual number',
  strict_cors_mode: 'CORS headers go only to allowed origins',
  account_autocreate: 'An account is made by its first write',
  allow_account_management: 'Resellers may create and delete accounts',
  allow_open_expired: 'Expired objects can still be opened',
};

/** What the other sections of /info stand for. */
const filters = {
  tempauth: 'Swift’s own login',
  tempurl: 'Signed links that need no token',
  formpost: 'Signed upload forms',
  slo: 'Large objects, joined from a list of segments',
  bulk_delete: 'Many deletes in one request',
  bulk_upload: 'Archives that are unpacked on upload',
  symlink: 'Objects that point to others',
  object_versioning: 'Old versions, kept in the same container',
  versioned_writes: 'Old versions, moved to another container',
  account_quotas: 'Limits on what an account holds',
  container_quotas: 'Limits on what a container holds',
  staticweb: 'Containers served as web sites',
  crossdomain: 'The file /crossdomain.xml',
  etag_quoter: 'ETags in quotes',
  domain_remap: 'Accounts and containers as host names',
};

/** The cluster that the server stands in for, beside the default one. */
export function clusterPage({ session }) {
  const { site } = session;
  const { cluster, defaultCluster: usual } = site;
  const content = [
    site.gaps.length > 0 && caution(h('b', 'objstore cannot imitate all of this cluster. '), `It leaves out: ${site.gaps.join('; ')}.`),
    card('Server', pairs('facts', [
      ['Version', compared(cluster.swift.version, usual.swift.version)],
      ['Auth', compared(site.keystone ? 'Keystone' : 'tempauth', 'tempauth')],
      ['Dialect', compared(site.radosgw ? 'radosgw' : 'Swift', 'Swift')],
      ['Auth URL', h('code', new URL(session.storageURL).origin + (site.keystone ? '/v3' : '/auth/v1.0'))],
      ['Your storage URL', h('code', session.storageURL)],
      site.keystone && ['Regions', compared(site.regions, ['RegionOne'])],
      site.pathPrefix && ['Path prefix', compared(site.pathPrefix, [])],
      site.storageDomain && ['Storage domain', compared(site.storageDomain, [])],
    ])),
    card('Storage policies',
      h('p.hint', 'A container gets its policy when it is created. On a real cluster, the policy decides where and how the data is kept.'),
      pairs('facts', cluster.swift.policies.map((policy) => policyRow(policy, cluster.swift.policies.length === 1, usual.swift.policies)))),
    card('Limits', pairs('facts', Object.entries(limits).map(([key, meaning]) => [term(meaning, key), compared(cluster.swift[key], usual.swift[key], key)]))),
    card('Filters',
      h('p.hint', 'Swift’s optional features. A request for one that is off is seldom refused: it just has no effect.'),
      pairs('facts', Object.entries(filters).map(([name, meaning]) => [term(meaning, name), filterState(cluster[name], usual[name])]))),
  ];
  const page = h('div.page.flowing.cluster', content);
  const summary = page.querySelector('.differs') ? 'What differs from the default cluster is marked.' : 'It is the default one. Start with --like to stand in for your own.';
  page.prepend(pageHeader('Cluster', `The Swift that this server stands in for. ${summary}`));
  return { title: 'Cluster', element: page };
}

const term = (meaning, key) => [meaning, h('code', key)];

const differs = (text) => h('span.badge.differs', text);

function spell(value, key) {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'number') return number(value) + (key?.endsWith('_size') && value >= 2 ** 20 ? ` (${size(value)})` : '');
  return [value ?? []].flat().join(', ') || 'none';
}

/** Spells a value and, if that is another, the default one. The order of a list does not count. */
function compared(value, usual, key) {
  const isSame = String([value].flat().sort()) === String([usual].flat().sort());
  return [spell(value, key), !isSame && [' ', differs(`default: ${spell(usual, key)}`)]];
}

function filterState(own, usual) {
  const settings = Object.entries(own ?? {}).filter(([key]) => key !== 'deprecated_digests');
  return [
    h(`span.badge${own ? '.good' : ''}`, own ? 'on' : 'off'),
    Boolean(own) !== Boolean(usual) && [' ', differs(`default: ${usual ? 'on' : 'off'}`)],
    settings.map(([key, value]) => h('p.setting', h('code', key), ' ', compared(value, (usual ?? own)[key], key))),
  ];
}

function policyRow({ name, aliases = '', default: isDefault }, isOnly, usualPolicies) {
  const others = aliases.split(/[, ]+/).filter((alias) => alias && alias !== name);
  const isUsual = usualPolicies.some((policy) => policy.name === name);
  return [h('b', name), [
    isDefault || isOnly ? 'New containers get it' : 'By X-Storage-Policy only',
    !isUsual && [' ', differs('not in the default cluster')],
    others.length > 0 && h('p', 'Also called ', compared(others, isUsual ? [] : others)),
  ]];
}
