// Old versions, in Swift's two designs: kept within the container, or moved to another.
//
// A version is { object, when, bytes, isCurrent, isDeletion }, and its source and query
// are the request that reads or deletes it. Its cursor continues a listing after it.

import { utf8 } from './bytes.js';
import { quote } from './http.js';
import { asStored, unquote } from './objects.js';

/** Returns the versions of a container that has these headers, or undefined if it keeps none. */
export function versionsOf(container, headers) {
  const { site } = container.session;
  const archive = headers.get('X-Versions-Location') ?? headers.get('X-History-Location');
  if (archive && site.has('versioned_writes')) return new Archive(container, unquote(archive), headers.has('X-History-Location'));
  const enabled = headers.get('X-Versions-Enabled');
  return enabled && site.has('object_versioning') ? new KeptVersions(container, enabled === 'True') : undefined;
}

const isDeletion = (item) => item.content_type.startsWith('application/x-deleted');

/** X-Versions-Enabled. */
class KeptVersions {
  constructor(container, isOn) {
    this.container = container;
    this.onDelete = isOn ? 'The container keeps versions, so what you delete can be restored.' : undefined;
    this.onRestore = isOn ? 'The current version is kept too.' : 'Versioning is off, so an object that was written since then is lost.';
  }

  /** Yields the versions of the names that start with prefix, by name and then newest first. */
  async* all(prefix, cursor, signal) {
    for await (const item of this.container.items({ versions: '', prefix, ...cursor }, signal)) {
      const object = this.container.child(item.name);
      yield {
        object, source: object, query: { 'version-id': item.version_id }, cursor: { marker: item.name, version_marker: item.version_id },
        when: item.last_modified, bytes: item.bytes, isCurrent: item.is_latest && !isDeletion(item), isDeletion: isDeletion(item),
      };
    }
  }

  /** Yields one object's versions, newest first. */
  async* of(name, signal) {
    for await (const version of this.all(name, {}, signal)) {
      if (version.object.name !== name) return;
      yield version;
    }
  }

  restore({ object, query }) {
    return object.send('PUT', { query });
  }
}

/** X-Versions-Location and X-History-Location. There, a version of "cat.jpg" is "007cat.jpg/" and its timestamp. */
class Archive {
  onRestore = 'The current object becomes an old version.';

  constructor(container, name, keepsHistory) {
    this.container = container;
    this.archive = container.account.child(name.split('/')[0]);
    this.onDelete = keepsHistory
      ? 'The container keeps a history, so what you delete can be restored.'
      : 'The container keeps a stack of versions: the current one is lost, and the one before takes its place.';
  }

  /** The archive sorts names by their length first, so a prefix cannot narrow its listing. */
  async* all(prefix, cursor, signal) {
    for await (const version of this.#list(cursor, signal)) if (version.object.name.startsWith(prefix)) yield version;
  }

  of(name, signal) {
    return this.#list({ prefix: archivePrefix(name), reverse: 'true' }, signal);
  }

  async* #list(query, signal) {
    for await (const item of this.archive.items(query, signal)) {
      const [, name, stamp] = item.name.match(/^[0-9a-f]{3}(.+)\/(\d{1,10}\.\d+)$/s) ?? [];
      if (!name || !item.name.startsWith(archivePrefix(name))) continue;
      yield {
        object: this.container.child(name), source: this.archive.child(item.name), cursor: { marker: item.name },
        when: new Date(stamp * 1000).toISOString(), bytes: item.bytes, isCurrent: false, isDeletion: isDeletion(item),
      };
    }
  }

  restore({ object, source }) {
    return object.send('PUT', { query: asStored(object.session.site), headers: { 'X-Copy-From': [this.archive.name, source.name].map(quote).join('/') } });
  }
}

const archivePrefix = (name) => `${utf8(name).length.toString(16).padStart(3, '0')}${name}/`;
