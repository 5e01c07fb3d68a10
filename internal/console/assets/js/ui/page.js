// The parts that pages are laid out with.

import { h } from './dom.js';

export function pageHeader(title, subtitle, ...actions) {
  return h('header.page-header', h('div', h('h1', title), h('p.subtitle', subtitle)), h('div.actions', actions));
}

/** The way to a page, as [label, href] pairs. */
export function breadcrumbs(steps) {
  return h('nav.breadcrumbs', { 'aria-label': 'Path' }, steps.map(([label, href]) => h('a', { href }, label)));
}

/** A table. Each column is [heading, class]; the style sheet gives a class its width, or hides it for want of room. */
export function table(columns, body) {
  return h('table', h('thead', h('tr', columns.map(([heading, kind]) => h('th', { scope: 'col', class: kind }, heading)))), body);
}

export const row = (columns, ...cells) => h('tr', cells.map((cell, i) => h('td', { class: columns[i][1] }, cell)));

export const card = (title, ...content) => h('section.card.stack', h('h2', title), content);
