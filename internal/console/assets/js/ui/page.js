// The parts that pages are laid out with.

import { iconButton } from './controls.js';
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

/** The panel beside a list, about the chosen row. */
export function panel({ label, title, subtitle, close }, ...content) {
  return h('aside.card.stack', { tabindex: -1, 'aria-label': label, onkeydown: ({ key }) => key === 'Escape' && close() },
    h('header', h('div', h('h2.name', title), h('p.subtitle', subtitle)), iconButton('Close', 'close', close)), content);
}

export const section = (title, ...content) => h('section.part', { 'aria-label': title }, h('h3', title), content);

/** A list of [name, value] pairs. Its kind is "facts" or, for exact text, "headers". Pairs that are false are left out. */
export const pairs = (kind, list) => h(`dl.pairs.${kind}`, list.filter(Boolean).map(([name, value]) => h('div', h('dt', name), h('dd', value))));

/** The text of a link's or a form's signature, with its newlines drawn. */
export const signedText = (text) => h('pre.signed', text.split(/(?<=\n)/).map((line) => h(line.endsWith('\n') ? 'span.ended' : 'span', line)));
