// The one thing that the console keeps in the browser: which default user is logged in.
// Uploaded pages can read and write it, so it is only a name from the server's public list.

import { loginName } from './logins.js';

const item = 'objstore-login';

/** Remembers one of site.logins or, given none, forgets. */
export function remember(publicLogin) {
  withStorage((storage) => (publicLogin ? storage.setItem(item, loginName(publicLogin)) : storage.removeItem(item)));
}

export function recall(site) {
  const name = withStorage((storage) => storage.getItem(item));
  return site.logins.find((login) => loginName(login) === name);
}

/** A browser that blocks cookies throws at any use of its storage. */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}
