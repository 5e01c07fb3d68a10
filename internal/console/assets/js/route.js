// A route is a page and its parameters, kept in the URL's fragment:
// #/storage?container=photos&folder=2030/. It holds no secret.

export function currentRoute() {
  const [, page, query] = location.hash.match(/^#\/(\w+)\??(.*)/) ?? [];
  return { ...Object.fromEntries(new URLSearchParams(query)), page: page ?? 'storage' };
}

/** Returns the address of a route, without its empty parameters. */
export function href({ page, ...params }) {
  const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value));
  query.sort();
  return `#/${page}${query.size ? '?' : ''}${query}`.replaceAll('%2F', '/');
}

/** Returns the route of an account, a container, or an object within its folder. */
export function routeOf(resource) {
  const { account, session, kind, name } = resource;
  const route = { page: 'storage', account: account.id === session.account ? '' : account.id };
  if (kind === 'Object') return { ...route, container: resource.parent.name, folder: name.slice(0, name.lastIndexOf('/') + 1), object: name };
  return kind === 'Container' ? { ...route, container: name } : route;
}

export function go(route) {
  location.hash = href(route);
}
