import { toHeader } from './bytes.js';
import { RequestError, send } from './http.js';

/** A login. Its key and token are in these private fields and nowhere else. */
export class Session {
  #key;
  #token;
  #renewal;

  static async open(user, key) {
    const session = new Session();
    session.user = user;
    session.#key = key;
    const storageURL = await session.#logIn();
    const [, publicURL, apiPath, account] = storageURL.match(/^(.+?)((?:\/swift)?\/v1)(?:\/([^/]+))?$/);
    /** What starts a URL that is given to others. */
    session.publicURL = publicURL;
    /** "/v1", or radosgw's "/swift/v1". */
    session.apiPath = apiPath;
    /** The user's account as it stands in a path, or "" if paths name none. */
    session.account = decodeURIComponent(account ?? '');
    return session;
  }

  get isRadosgw() {
    return this.apiPath !== '/v1';
  }

  async #logIn() {
    const { headers } = await send('GET', '/auth/v1.0', {
      headers: { 'X-Auth-User': toHeader(this.user), 'X-Auth-Key': toHeader(this.#key) },
    });
    this.#token = headers.get('X-Auth-Token');
    return headers.get('X-Storage-Url');
  }

  /** Sends a request with the token. If that has expired, as when the clock moves, it logs in again and retries. */
  async send(method, path, options = {}) {
    const attempt = () => send(method, path, { ...options, headers: { ...options.headers, 'X-Auth-Token': this.#token } });
    const used = this.#token;
    try {
      return await attempt();
    } catch (error) {
      if (error.status !== 401) throw error;
      if (this.#token === used) await this.#renew();
      if (this.#token === used) throw error;
      return attempt();
    }
  }

  async #renew() {
    try {
      await (this.#renewal ??= this.#logIn());
    } catch (error) {
      throw new RequestError(error.status, `The token was refused, and logging in again failed. ${error.message}`);
    } finally {
      this.#renewal = undefined;
    }
  }

  /** Returns the server's description of itself. */
  async info() {
    return (await send('GET', this.apiPath.replace(/v1$/, 'info'))).json();
  }
}
