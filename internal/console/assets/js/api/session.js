import { RequestError, isRead, send, serverTime } from './http.js';
import { byKeystone, byTempauth, loginName } from './logins.js';
import { Site } from './site.js';

/** A login. Its key and token are in these private fields and nowhere else. */
export class Session {
  #fields;
  #token;
  #expires;
  #renewal;

  /** Logs in with the login form's fields. */
  static async open(site, fields) {
    const session = new Session();
    session.site = site;
    session.user = loginName(fields);
    session.#fields = fields;
    const { storageURL, rights } = await session.#logIn();
    const [, origin, path] = storageURL.match(/^(\w+:\/\/[^/]+)(.*)/);
    const apiAt = path.lastIndexOf(site.apiPath);
    session.storageURL = storageURL;
    /** What starts a URL that is given to others. A signed path follows it. */
    session.publicURL = origin + path.slice(0, apiAt);
    /** The user's account as it stands in a path, or "" if paths name none. */
    session.account = decodeURIComponent(path.slice(apiAt + site.apiPath.length + 1));
    /** "owner", "member" or "reseller", and the right to the control API. tempauth tells neither. */
    ({ role: session.role, controls: session.controls } = rights ?? site.publicLogin(fields) ?? {});
    return session;
  }

  async #logIn() {
    const login = await (this.site.keystone ? byKeystone : byTempauth)(this.#fields);
    this.#token = login.token;
    this.#expires = login.expires ?? Infinity;
    return login;
  }

  /** Sends a request with the token. If that has ended, as when the clock moves or the server restarts, it logs in again and retries. */
  async send(method, path, options = {}) {
    const attempt = () => send(method, path, { ...options, headers: { ...options.headers, 'X-Auth-Token': this.#token } });
    const [used, expires] = [this.#token, this.#expires];
    let response;
    try {
      response = await attempt();
    } catch (error) {
      if (error.status !== 401) throw error;
      if (this.#token === used) await this.#renew();
      if (this.#token === used) throw error;
      return attempt();
    }
    // Behind Keystone, an expired token reads a public container as a stranger does, and sees none of its settings.
    if (!isRead(method) || !(serverTime(response) >= expires)) return response;
    if (this.#token === used) await this.#renew();
    return attempt();
  }

  async #renew() {
    try {
      await (this.#renewal ??= this.#followRestart().then(() => this.#logIn()));
    } catch (error) {
      throw new RequestError(error.status, `The token was refused, and logging in again failed. ${error.message}`);
    } finally {
      this.#renewal = undefined;
    }
  }

  /** A server that came back with other flags needs other pages, and perhaps another login. */
  async #followRestart() {
    if (JSON.stringify(await Site.load()) !== JSON.stringify(this.site)) location.reload();
  }
}
