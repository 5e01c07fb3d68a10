// Line drawings on a grid of 24.
const paths = {
  account: 'M8 8a4 4 0 1 0 8 0 4 4 0 0 0-8 0M4 21c0-4 4-6 8-6s8 2 8 6',
  alert: 'M12 3l10 18H2zM12 10v5M12 18v.01',
  clock: 'M3 12a9 9 0 1 0 18 0 9 9 0 0 0-18 0M12 7v5l3 2',
  close: 'M6 6l12 12M18 6L6 18',
  cluster: 'M3 4h18v7H3zM3 13h18v7H3zM7 7.5v.01M7 16.5v.01',
  container: 'M3 4h18v5H3zM5 9v11h14V9M10 13h4',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  download: 'M12 4v11M7 10l5 5 5-5M4 16v4h16v-4',
  edit: 'M4 20l1-5L16 4l4 4L9 19zM14 6l4 4',
  fault: 'M13 2L4 14h7l-1 8 10-12h-7z',
  file: 'M6 3h8l5 5v13H6zM14 3v5h5',
  folder: 'M3 5h6l2 3h10v11H3z',
  form: 'M4 4h16v16H4zM8 9h8M8 13h8M8 17h3',
  history: 'M4 12a8 8 0 1 0 3-6.2L4 9M4 4v5h5M12 8v4l3 2',
  image: 'M4 4h16v16H4zM4 17l5-5 4 4 2-2 5 5M15 9v.01',
  key: 'M3 16a5 5 0 1 0 10 0 5 5 0 0 0-10 0M12 12l9-9M17 7l3 3',
  link: 'M9 15l6-6M11 6l1-1a5 5 0 0 1 7 7l-1 1M13 18l-1 1a5 5 0 0 1-7-7l1-1',
  logout: 'M10 4H4v16h6M10 12h11M17 8l4 4-4 4',
  plus: 'M12 5v14M5 12h14',
  refresh: 'M20 12a8 8 0 1 1-3-6.2L20 9M20 4v5h-5',
  requests: 'M2 12h4l3-8 6 16 3-8h4',
  search: 'M4 11a7 7 0 1 0 14 0 7 7 0 0 0-14 0M16 16l5 5',
  settings: 'M4 7h9M17 7h3M4 17h3M11 17h9M13 7a2 2 0 1 0 4 0 2 2 0 0 0-4 0M7 17a2 2 0 1 0 4 0 2 2 0 0 0-4 0',
  trash: 'M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5',
  upload: 'M12 15V4M7 9l5-5 5 5M4 16v4h16v-4',
};

export function icon(name) {
  const [svg, path] = ['svg', 'path'].map((tag) => document.createElementNS('http://www.w3.org/2000/svg', tag));
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.setAttribute('class', `icon icon-${name}`);
  svg.setAttribute('aria-hidden', 'true');
  path.setAttribute('d', paths[name]);
  svg.append(path);
  return svg;
}
