import { serverTime } from './http.js';

/** The names of the two temp URL keys that an account or a container can have. */
export const keyNames = ['Temp-URL-Key', 'Temp-URL-Key-2'];

/** An account, a container or an object in the Swift API. */
export class Resource {
  /** Returns the account of this name or, with none, the user's own. */
  static account(session, name = session.account) {
    if (name.includes('/')) throw new Error('An account’s name cannot have a slash in it.');
    const account = new Resource(session, 'Account', name || session.user.split(':')[0], session.site.apiPath + (name && `/${name}`));
    /** Its name in paths and in the journal, or "" if paths name no account. */
    account.id = name;
    return account;
  }

  constructor(session, kind, name, path, parent) {
    Object.assign(this, { session, kind, name, path, parent, isInBackground: parent?.isInBackground });
  }

  get account() {
    return this.parent?.account ?? this;
  }

  /** Returns the same resource, for reads that the user did not ask for. */
  inBackground() {
    return Object.assign(new Resource(), this, { parent: this.parent?.inBackground(), isInBackground: true });
  }

  /** Returns a container of this account, or an object of this container. */
  child(name) {
    // Either would name something other than what was asked for.
    if (name === '') throw new Error('Give a name.');
    if (!this.parent && name.includes('/')) throw new Error('A container’s name cannot have a slash in it.');
    return new Resource(this.session, this.parent ? 'Object' : 'Container', name, `${this.path}/${name}`, this);
  }

  /** Returns this account's object at "container/object". */
  find(path) {
    const [, container, object] = path.match(/^([^/]*)\/?(.*)/s);
    return this.child(container).child(object);
  }

  send(method, options) {
    return this.session.send(method, this.session.site.pathPrefix + this.path, { ...options, inBackground: this.isInBackground });
  }

  /** The most names that the cluster gives in one listing of this. */
  get listingLimit() {
    return this.session.site.limits[`${this.kind.toLowerCase()}_listing_limit`];
  }

  /** Returns up to query.limit items, in as many requests as the cluster's limit makes that, and the first answer's headers. */
  async list({ limit, ...query }, signal) {
    const items = [];
    let headers;
    for await (const page of this.#pages(query, limit, signal)) {
      headers ??= page.headers;
      if (items.push(...page.items) >= limit) break;
    }
    return { headers, items: items.slice(0, limit) };
  }

  /** Yields every item of a listing, and reads no further than the caller does. */
  async* items(query, signal) {
    for await (const page of this.#pages(query, 1000, signal)) yield* page.items;
  }

  async* #pages(query, size, signal) {
    const limit = Math.min(size, this.listingLimit);
    for (let cursor = {}; ;) {
      const response = await this.send('GET', { query: { ...query, ...cursor, limit, format: 'json' }, signal });
      const items = response.status === 204 ? [] : await response.json();
      yield { headers: response.headers, items };
      if (items.length < limit) return;
      const { subdir, name, version_id: version } = items.at(-1);
      cursor = { marker: subdir ?? name, ...version && { version_marker: version } };
    }
  }

  /** Returns the temp URL keys as byte strings, "" where unset, and the server's time. */
  async keys() {
    const response = await this.send('HEAD');
    return { keys: keyNames.map((name) => response.headers.get(this.#meta(name)) ?? ''), now: serverTime(response) };
  }

  /** Sets the temp URL keys, in the order of keyNames. "" removes one, and undefined leaves it. */
  setKeys(keys) {
    const headers = keyNames.map((name, i) => [this.#meta(name), keys[i]]).filter(([, key]) => key !== undefined);
    return this.send('POST', { headers: Object.fromEntries(headers) });
  }

  #meta(name) {
    return `X-${this.kind}-Meta-${name}`;
  }
}

/** Returns up to limit of what an async generator yields. */
export async function take(generator, limit) {
  const taken = [];
  for await (const value of generator) if (taken.push(value) === limit) break;
  return taken;
}
