// The two ways to log in. Each takes the login form's fields, and returns { token, storageURL },
// with the token's expiry and the user's rights if the server tells them.

import { toHeader } from './bytes.js';
import { send } from './http.js';

export async function byTempauth({ user, key }) {
  const { headers } = await send('GET', '/auth/v1.0', { headers: { 'X-Auth-User': toHeader(user), 'X-Auth-Key': toHeader(key) } });
  return { token: headers.get('X-Auth-Token'), storageURL: headers.get('X-Storage-Url') };
}

export async function byKeystone({ user, key, project, userDomain, projectDomain }) {
  const auth = {
    identity: { methods: ['password'], password: { user: { name: user, domain: { name: userDomain }, password: key } } },
    scope: { project: { name: project, domain: { name: projectDomain } } },
  };
  const response = await send('POST', '/v3/auth/tokens', { headers: { 'Content-Type': 'application/json' }, body: JSON.stringify({ auth }) });
  const { token } = await response.json();
  const { endpoints } = token.catalog.find(({ type }) => type === 'object-store');
  return {
    token: response.headers.get('X-Subject-Token'),
    storageURL: endpoints.find((endpoint) => endpoint.interface === 'public').url,
    expires: Date.parse(token.expires_at) / 1000,
    rights: rightsOf(token),
  };
}

/** These only decide what the console offers. The server checks each request. */
function rightsOf({ roles, project }) {
  const has = (role) => roles.some(({ name }) => name.toLowerCase() === role);
  if (has('reselleradmin')) return { role: 'reseller', controls: true };
  return {
    role: has('admin') || has('swiftoperator') ? 'owner' : 'member',
    controls: has('admin') && project.name === 'admin' && project.domain.id === 'default',
  };
}

/** Spells a login as "project:user", which is also how the journal does. */
export const loginName = ({ project, user }) => (project ? `${project}:${user}` : user);
