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

export function go(route) {
  location.hash = href(route);
}
