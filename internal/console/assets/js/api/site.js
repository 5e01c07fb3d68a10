import { send } from './http.js';

/** What the server says of itself to anyone. Its fields are those of siteDocument in site.go. */
export class Site {
  static async load() {
    return Object.assign(new Site(), await (await send('GET', '/_objstore/site.json')).json());
  }

  /** What starts a signed path. Requests have pathPrefix before it. */
  get apiPath() {
    return this.radosgw ? '/swift/v1' : '/v1';
  }

  get limits() {
    return this.cluster.swift;
  }

  /** Reports whether the cluster has a filter, by its name in /info. */
  has(filter) {
    return filter in this.cluster;
  }

  /** Reports whether the cluster is older than Swift 2.minor. */
  isBefore(minor) {
    const version = this.limits.version.split('.').map((part) => parseInt(part, 10));
    return version[0] < 2 || (version[0] === 2 && version[1] < minor);
  }

  get signs() {
    return this.has('tempurl') || this.has('formpost');
  }

  get honoursContainerKeys() {
    return !this.radosgw && !this.isBefore(3);
  }

  /** Returns the digests that "tempurl" or "formpost" takes in hex, best first. */
  digests(filter) {
    const allowed = ['sha256', 'sha512', 'sha1'].filter((digest) => this.cluster[filter].allowed_digests.includes(digest));
    const needsBase64 = filter === 'tempurl' && this.isBefore(30) && allowed.length > 1;
    return allowed.filter((digest) => !(needsBase64 && digest === 'sha512'));
  }

  /** Returns the default user's login that these fields spell, if there is one. */
  publicLogin(fields) {
    return this.logins.find((login) => ['user', 'key', 'project', 'userDomain', 'projectDomain'].every((name) => login[name] === fields[name]));
  }
}
