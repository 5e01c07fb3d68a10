import { serverTime } from './http.js';

/** The names of the two temp URL keys that an account or a container can have. */
export const keyNames = ['Temp-URL-Key', 'Temp-URL-Key-2'];

/** An account, a container or an object in the Swift API. */
export class Resource {
  /** Returns the account of this name or, with none, the user's own. */
  static account(session, name = session.account) {
    if (name.includes('/')) throw new Error('An account’s name cannot have a slash in it.');
    return new Resource(session, 'Account', name || session.user.split(':')[0], session.apiPath + (name && `/${name}`));
  }

  constructor(session, kind, name, path, parent) {
    Object.assign(this, { session, kind, name, path, parent });
  }

  /** Returns a container of this account, or an object of this container. */
  child(name) {
    // Either would name something other than what was asked for.
    if (name === '') throw new Error('Give a name.');
    if (!this.parent && name.includes('/')) throw new Error('A container’s name cannot have a slash in it.');
    return new Resource(this.session, this.parent ? 'Object' : 'Container', name, `${this.path}/${name}`, this);
  }

  send(method, options) {
    return this.session.send(method, this.path, options);
  }

  async list(query, signal) {
    const response = await this.send('GET', { query: { ...query, format: 'json' }, signal });
    return { headers: response.headers, items: response.status === 204 ? [] : await response.json() };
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
