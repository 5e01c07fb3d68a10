// What an object is made of, and how to change or delete it without losing a part.

import { fromHeader } from './bytes.js';
import { Resource } from './resource.js';

/** A POST to an object drops each of these that it does not send again, along with the metadata. */
const droppedByPost = /^(x-object-meta-.*|cache-control|content-(disposition|encoding|language)|expires|x-robots-tag|x-delete-at|x-object-manifest)$/;

/** Returns the query that names an object as it is stored, not what it points to or joins. */
export const asStored = (site) => ({ 'multipart-manifest': 'get', ...site.has('symlink') && { symlink: 'get' } });

/** Decodes a path in a header as Swift does, which leaves a stray "%" alone. */
export const unquote = (value) => fromHeader(value.replace(/%([0-9a-f]{2})/gi, (_, byte) => String.fromCharCode(parseInt(byte, 16))));

/** Returns an object's own headers: a symlink's and not its target's, a manifest's and not its segments'. */
export async function ownHeaders(object, signal) {
  const head = async (query) => new Headers((await object.send('HEAD', { query, signal })).headers);
  const query = asStored(object.session.site);
  const own = await head(query);
  const [, version] = own.get('X-Symlink-Target')?.match(/\?version-id=(.*)/) ?? [];
  if (!version) return own;
  // With versioning on, the name is a link to the current version, and only that link has the expiry.
  const stored = await head({ ...query, 'version-id': version }).catch(async (error) => {
    if (error.status !== 403) throw error;
    // A container's ACLs do not reach a version by its id. Following the link does, but goes on past a version that is a symlink.
    const followed = await head({ 'multipart-manifest': 'get' });
    return followed.get('Content-Location')?.endsWith(`?version-id=${version}`) ? followed : own;
  });
  if (own.has('X-Delete-At')) stored.set('X-Delete-At', own.get('X-Delete-At'));
  return stored;
}

/** Changes some of an object's headers, and keeps the rest. "" removes one. */
export async function changeObject(object, changes) {
  const headers = new Headers([...await ownHeaders(object)].filter(([name]) => droppedByPost.test(name)));
  for (const [name, value] of Object.entries(changes)) {
    if (value === '') headers.delete(name);
    else headers.set(name, value);
  }
  await object.send('POST', { headers: Object.fromEntries(headers) });
}

/** Returns the object that a symlink with these headers points to, or undefined if it is no symlink. */
export function linkTarget(object, headers) {
  if (!headers.has('X-Symlink-Target')) return undefined;
  const name = headers.get('X-Symlink-Target-Account');
  const account = name && object.session.account ? Resource.account(object.session, unquote(name)) : object.account;
  return account.find(unquote(headers.get('X-Symlink-Target')));
}

/** Returns "static" or "dynamic" for the headers of a large object, and otherwise undefined. */
export function largeKind(headers) {
  if (headers.get('X-Static-Large-Object')?.toLowerCase() === 'true') return 'static';
  return headers.has('X-Object-Manifest') ? 'dynamic' : undefined;
}

/** Yields a large object's segments as { object, bytes, range }. Data that is inside a manifest has no object. */
export async function* segmentsOf(object, headers, signal) {
  if (largeKind(headers) === 'static') {
    const manifest = await (await object.send('GET', { query: { 'multipart-manifest': 'get' }, signal })).json();
    for (const { name, bytes, range, data } of manifest) yield name ? { object: object.account.find(name.slice(1)), bytes, range } : { bytes: atob(data).length };
    return;
  }
  const [, name, prefix] = unquote(headers.get('X-Object-Manifest')).match(/^([^/]*)\/?(.*)/s);
  const container = object.account.child(name);
  try {
    for await (const item of container.items({ prefix }, signal)) yield { object: container.child(item.name), bytes: item.bytes };
  } catch (error) {
    if (error.status !== 404) throw error;
  }
}

/** Deletes an object and, if asked, its segments. One that has gone already counts as deleted. */
export async function deleteObject(object, { withSegments }) {
  try {
    const headers = withSegments ? await ownHeaders(object) : new Headers();
    if (largeKind(headers) === 'static') {
      await deleteStatic(object);
      return;
    }
    if (largeKind(headers) === 'dynamic') {
      // The manifest goes last, so that it can be tried again if a segment fails. It may be among its own segments.
      for await (const segment of segmentsOf(object, headers)) if (segment.object.path !== object.path) await deleteObject(segment.object, {});
    }
    await object.send('DELETE');
  } catch (error) {
    if (error.status !== 404) throw error;
  }
}

/** Swift answers 200, and tells the outcome in a report. */
async function deleteStatic(object) {
  const response = await object.send('DELETE', { query: { 'multipart-manifest': 'delete' }, headers: { Accept: 'application/json' } });
  const { 'Response Status': status, 'Response Body': text, Errors: errors } = await response.json();
  if (!status.startsWith('2')) throw new Error(`Not all of it was deleted. ${errors[0]?.join(': ') ?? `${status} ${text}`}`);
}
