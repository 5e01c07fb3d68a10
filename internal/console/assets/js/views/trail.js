import { href, routeOf } from '../route.js';

/** Returns a [label, href] for the account, the container if there is one, and each part of a folder in that. */
export function trail(resource, folder = '') {
  const steps = [resource.parent, resource].filter(Boolean).map((each) => [each.name, href(routeOf(each))]);
  let path = '';
  for (const segment of folder.match(/[^/]*\/|[^/]+/g) ?? []) {
    path += segment;
    steps.push([segment.replace(/(?<=.)\/$/s, ''), href({ ...routeOf(resource), folder: path })]);
  }
  return steps;
}
